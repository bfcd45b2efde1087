/* The kernels of nkf_kernels.h in plain C. Include that header, not this one. */
#ifndef NKF_KERNELS_PORTABLE_H
#define NKF_KERNELS_PORTABLE_H

#include "nkf_fma.h"

NKF_INLINE nkf_real nkf_inverse_or_zero(nkf_real pivot)
{
    return pivot > 0 ? 1 / pivot : 0;
}

NKF_SELDOM NKF_KERNEL void nkf_fill(nkf_real *out, nkf_real value, int count)
{
    while (count-- > 0) {
        *out++ = value;
    }
}

NKF_SELDOM NKF_KERNEL void nkf_copy(nkf_real *out, const nkf_real *a, int count)
{
    for (int i = 0; i < count; i++) {
        out[i] = a[i];
    }
}

NKF_KERNEL void nkf_add(nkf_real *out, nkf_real scale, const nkf_real *a, int count)
{
    for (int i = 0; i < count; i++) {
        out[i] = nkf_fma(scale, a[i], out[i]);
    }
}

NKF_KERNEL void nkf_multiply(nkf_real *out, nkf_real scale, const nkf_real *a, const nkf_real *b,
                             int rows, int inner, int columns, int transposed)
{
    const int down = transposed ? 1 : columns;
    const int across = transposed ? inner : 1;
    for (int i = 0; i < rows; i++) {
        for (int k = 0; k < inner; k++) {
            const nkf_real factor = scale * a[i * inner + k];
            if (factor == 0) {
                continue;
            }
            for (int j = 0; j < columns; j++) {
                nkf_real *sum = &out[i * columns + j];
                *sum = nkf_fma(factor, b[k * down + j * across], *sum);
            }
        }
    }
}

NKF_KERNEL void nkf_ldl(nkf_real *matrix, nkf_real *d, int n)
{
    for (int j = 0; j < n; j++) {
        const nkf_real inverse = nkf_inverse_or_zero(matrix[j * n + j]);
        d[j] = matrix[j * n + j];
        /* From the last row up, so that the rows above still hold their unscaled entries. */
        for (int i = n - 1; i > j; i--) {
            const nkf_real factor = matrix[i * n + j] * inverse;
            for (int k = j + 1; k <= i; k++) {
                matrix[i * n + k] = nkf_fma(-factor, matrix[k * n + j], matrix[i * n + k]);
            }
            matrix[i * n + j] = factor;
            matrix[j * n + i] = 0;
        }
        matrix[j * n + j] = 1;
    }
}

NKF_KERNEL void nkf_solve(nkf_real *b, const nkf_real *lower, int n, int columns)
{
    for (int i = 1; i < n; i++) {
        for (int k = 0; k < i; k++) {
            nkf_add(&b[i * columns], -lower[i * n + k], &b[k * columns], columns);
        }
    }
}

NKF_INLINE nkf_real nkf_weighted_dot(const nkf_real *a, const nkf_real *b, const nkf_real *weights,
                                     int count)
{
    nkf_real sum = 0;
    for (int k = 0; k < count; k++) {
        sum = nkf_fma(a[k], b[k] * weights[k], sum);
    }
    return sum;
}

NKF_KERNEL void nkf_orthogonalize(nkf_real *lower, nkf_real *d, nkf_real *w,
                                  const nkf_real *weights, int n, int columns)
{
    for (int j = 0; j < n; j++) {
        const nkf_real *pivot_row = &w[j * columns];
        d[j] = nkf_weighted_dot(pivot_row, pivot_row, weights, columns);
        const nkf_real inverse = nkf_inverse_or_zero(d[j]);
        lower[j * n + j] = 1;
        for (int i = j + 1; i < n; i++) {
            nkf_real *row = &w[i * columns];
            lower[i * n + j] = nkf_weighted_dot(row, pivot_row, weights, columns) * inverse;
            lower[j * n + i] = 0;
            nkf_add(row, -lower[i * n + j], pivot_row, columns);
        }
    }
}

NKF_KERNEL void nkf_downdate(nkf_real *lower, nkf_real *d, nkf_real *products, const nkf_real *h,
                             nkf_real r, int n)
{
    nkf_real total = r;
    nkf_real inverse = nkf_inverse_or_zero(total);
    for (int j = n - 1; j >= 0; j--) {
        const nkf_real before = total;
        nkf_real f = h[j];
        for (int i = j + 1; i < n; i++) {
            f = nkf_fma(h[i], lower[i * n + j], f);
        }
        products[j] = d[j] * f;
        for (int i = j + 1; i < n; i++) {
            const nkf_real entry = lower[i * n + j];
            lower[i * n + j] = nkf_fma(-(f * inverse), products[i], entry);
            products[i] = nkf_fma(entry, products[j], products[i]);
        }
        total = nkf_fma(f, products[j], total);
        inverse = nkf_inverse_or_zero(total);
        if (total > 0) {
            d[j] *= before * inverse;
        }
    }
    products[n] = total;
}

#endif
