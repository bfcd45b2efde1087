/* The tests with which a filter keeps infinities and NaN out of its state. */
#ifndef NKF_GUARD_H
#define NKF_GUARD_H

#include "nkf_real.h"

#if NKF_SOFT_FLOAT

/* Without hardware, the exponent bits are far cheaper to look at than a sum is to make. */
#if NKF_SINGLE
typedef uint32_t nkf_guard_word;
#define NKF_EXPONENT_SHIFT 23
#define NKF_EXPONENT_MASK 0xffu
#else
typedef uint64_t nkf_guard_word;
#define NKF_EXPONENT_SHIFT 52
#define NKF_EXPONENT_MASK 0x7ffu
#endif

NKF_INLINE int nkf_is_finite(nkf_real x)
{
    union {
        nkf_real number;
        nkf_guard_word bits;
    } view;
    view.number = x;
    return (~(uint32_t)(view.bits >> NKF_EXPONENT_SHIFT) & NKF_EXPONENT_MASK) != 0;
}

/* A number that is finite only if both of these are. */
NKF_INLINE nkf_real nkf_tally(nkf_real a, nkf_real b)
{
    return nkf_is_finite(b) ? a : b;
}

#else

NKF_INLINE int nkf_is_finite(nkf_real x)
{
    const nkf_real zero_or_nan = x - x;
    return zero_or_nan == zero_or_nan;
}

NKF_INLINE nkf_real nkf_tally(nkf_real a, nkf_real b)
{
    return a + b;
}

#endif

/* Whether an n by n matrix is finite and symmetric, with variances that are not negative and
 * correlations that are at most 1. The tests leave room for a matrix that was rounded. */
NKF_OUTLINE int nkf_is_covariance(const nkf_real *matrix, int n)
{
    for (int i = 0; i < n; i++) {
        for (int j = 0; j <= i; j++) {
            const nkf_real variance = matrix[i * n + i];
            const nkf_real entry = matrix[i * n + j];
            const nkf_real skew = NKF_REAL(100.0) * (entry - matrix[j * n + i]);
            const nkf_real bound = NKF_REAL(1.01) * variance * matrix[j * n + j];
            if (!(nkf_is_finite(skew) && variance >= 0 && entry * entry + skew * skew <= bound)) {
                return 0;
            }
        }
    }
    return 1;
}

#endif
