/* The linear algebra of a filter that is built for size.
 *
 * Matrices are dense and stored by rows. No output overlaps an input.
 *
 * To use a library of your own, compile the filter with -DNKF_EXTERNAL_KERNELS, and define the
 * functions that it calls in a file that sets NKF_EXTERNAL_KERNELS and NKF_SINGLE (1 for float,
 * 0 for double) and includes this header. Their symbols end in _f32 or _f64, so that filters of
 * both precisions link into one program. */
#ifndef NKF_KERNELS_H
#define NKF_KERNELS_H

#include "nkf_real.h"

#ifndef NKF_EXTERNAL_KERNELS
#define NKF_KERNEL NKF_OUTLINE
#elif defined(__cplusplus)
#define NKF_KERNEL extern "C"
#else
#define NKF_KERNEL extern
#endif

#if NKF_SINGLE
#define NKF_KERNEL_NAME(name) name##_f32
#else
#define NKF_KERNEL_NAME(name) name##_f64
#endif

/* out = value, for count numbers. */
#define nkf_fill NKF_KERNEL_NAME(nkf_fill)
NKF_KERNEL void nkf_fill(nkf_real *out, nkf_real value, int count);

/* out = a, for count numbers. */
#define nkf_copy NKF_KERNEL_NAME(nkf_copy)
NKF_KERNEL void nkf_copy(nkf_real *out, const nkf_real *a, int count);

/* out += scale * a, for count numbers. */
#define nkf_add NKF_KERNEL_NAME(nkf_add)
NKF_KERNEL void nkf_add(nkf_real *out, nkf_real scale, const nkf_real *a, int count);

/* out += scale * A * B. A is rows by inner, and often mostly zero. B is inner by columns or, if
 * transposed is 1, the transpose of the columns by inner matrix that is passed. */
#define nkf_multiply NKF_KERNEL_NAME(nkf_multiply)
NKF_KERNEL void nkf_multiply(nkf_real *out, nkf_real scale, const nkf_real *a, const nkf_real *b,
                             int rows, int inner, int columns, int transposed);

/* Overwrites the symmetric n by n matrix with the unit lower triangular L of L diag(d) L'.
 * Where a pivot d is not positive, the column of L below it is zero. */
#define nkf_ldl NKF_KERNEL_NAME(nkf_ldl)
NKF_KERNEL void nkf_ldl(nkf_real *matrix, nkf_real *d, int n);

/* Overwrites B, which is n by columns, with the X of L X = B. L is unit lower triangular. */
#define nkf_solve NKF_KERNEL_NAME(nkf_solve)
NKF_KERNEL void nkf_solve(nkf_real *b, const nkf_real *lower, int n, int columns);

/* L diag(d) L' = W diag(weights) W', where W is n by columns and is destroyed. */
#define nkf_orthogonalize NKF_KERNEL_NAME(nkf_orthogonalize)
NKF_KERNEL void nkf_orthogonalize(nkf_real *lower, nkf_real *d, nkf_real *w,
                                  const nkf_real *weights, int n, int columns);

/* Turns the factors of P = L diag(d) L' into those of P - u' u / s, where u = h P and
 * s = u h' + r. Writes the n + 1 numbers u and s to products. */
#define nkf_downdate NKF_KERNEL_NAME(nkf_downdate)
NKF_KERNEL void nkf_downdate(nkf_real *lower, nkf_real *d, nkf_real *products, const nkf_real *h,
                             nkf_real r, int n);

#ifndef NKF_EXTERNAL_KERNELS
#include "nkf_kernels_portable.h"
#endif

#endif
