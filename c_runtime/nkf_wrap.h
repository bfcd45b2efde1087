/* An angle brought into (-pi, pi], where pi is rounded to nkf_real.
 * One that is in range is returned as it is. Any other is off by at most 2 ulp of the argument. */
#ifndef NKF_WRAP_H
#define NKF_WRAP_H

#include "nkf_real.h"
#include "nkf_bits.h"
#include "nkf_coefficients.h"
#include "nkf_fma.h"

NKF_INLINE int nkf_is_wrapped(nkf_real x)
{
#if NKF_SOFT_FLOAT
    return nkf_magnitude_bits(x) < nkf_to_bits(NKF_PI);
#else
    return NKF_FABS(x) < NKF_PI;
#endif
}

/* It makes no call, so the function that it is part of need not save its registers. */
NKF_ELEMENTARY nkf_real nkf_wrap(nkf_real x)
{
    if (!NKF_LIKELY(nkf_is_wrapped(x))) {
        /* Adding this and taking it away again rounds to a whole number. */
        const nkf_real rounder = NKF_REAL(1.5) / NKF_EPSILON;
        /* One round is enough, but for a huge angle, of which each takes off most of the digits. */
        do {
            const nkf_real shifted = x / (2 * NKF_PI) + rounder;
            x = nkf_fma(rounder - shifted, 2 * NKF_PI, x);
        } while (NKF_FABS(x) > NKF_PI);
        x = nkf_is_wrapped(x) ? x : NKF_FABS(x);
    }
    return x;
}

#endif
