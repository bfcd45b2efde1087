/* The tests with which a filter keeps infinities and NaN out of its state. */
#ifndef NKF_GUARD_H
#define NKF_GUARD_H

#include "nkf_real.h"
#include "nkf_bits.h"
#include "nkf_fma.h"

#if NKF_SOFT_FLOAT

/* Without hardware, the bits of a number are far cheaper to look at than a sum is to make. */
NKF_INLINE int nkf_is_finite(nkf_real x)
{
    return nkf_magnitude_bits(x) < NKF_INFINITY_BITS;
}

NKF_INLINE nkf_real nkf_residue(nkf_real x)
{
    return nkf_is_finite(x) ? 0 : nkf_from_bits(NKF_NAN_BITS);
}

NKF_INLINE nkf_real nkf_tally(nkf_real a, nkf_real b)
{
    return nkf_is_finite(b) ? a : b;
}

#else

/* Zero if x is finite, and else NaN, which makes any comparison with it false. */
NKF_INLINE nkf_real nkf_residue(nkf_real x)
{
    return x - x;
}

NKF_INLINE int nkf_is_finite(nkf_real x)
{
    return !isnan(nkf_residue(x));
}

/* A number that is finite only if both of these are. */
NKF_INLINE nkf_real nkf_tally(nkf_real a, nkf_real b)
{
    return a + b;
}

#endif

NKF_SELDOM NKF_OUTLINE int nkf_has_infinity(const nkf_real *numbers, int count)
{
    for (const nkf_real *end = numbers + count; numbers != end; numbers++) {
        if (nkf_magnitude_bits(*numbers) == NKF_INFINITY_BITS) {
            return 1;
        }
    }
    return 0;
}

/* Whether the lower triangle of an n by n matrix is finite, with no negative variance. */
NKF_OUTLINE int nkf_is_noise(const nkf_real *matrix, int n)
{
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            if (!nkf_is_finite(matrix[i * n + j]) || (i == j && matrix[i * n + j] < 0)) {
                return 0;
            }
        }
    }
    return 1;
}

/* Whether an n by n matrix is finite and symmetric, with variances that are not negative and
 * correlations that are at most 1. The test leaves room for a matrix that was rounded. */
NKF_INLINE int nkf_is_covariance(const nkf_real *matrix, int n)
{
    for (int i = 0; i < n; i++) {
        const nkf_real variance = matrix[i * n + i];
        for (int j = 0; j < n; j++) {
            const nkf_real entry = matrix[i * n + j];
            const nkf_real skew = NKF_REAL(128.0) * (entry - matrix[j * n + i]);
            const nkf_real square = nkf_fma(skew, skew, entry * entry * NKF_REAL(0.984375));
            if (!(variance >= 0 && variance * matrix[j * n + j] >= square)) {
                return 0;
            }
        }
    }
    return 1;
}

#endif
