/* The remainder of an angle of any size after whole turns or quadrants: Payne and Hanek's method. */
#ifndef NKF_REDUCE_H
#define NKF_REDUCE_H

#include "nkf_real.h"
#include "nkf_coefficients.h"
#include "nkf_fixed.h"

/* Base-2 logarithms of the number of periods in a turn. */
#define NKF_WHOLE_TURNS 0
#define NKF_QUARTER_TURNS 2

typedef struct {
    nkf_scaled size;   /* in radians, at most half a period */
    nkf_word sign_bit; /* set if the angle falls short of the nearest multiple of the period */
    unsigned quadrant; /* the nearest multiple of pi/2, modulo 4 */
} nkf_remainder;

/* Takes the bits of a finite angle of at least 1/2. */
NKF_INLINE nkf_remainder nkf_reduce(nkf_word angle, int log_periods)
{
    static const nkf_word turns_per_radian[] = NKF_FIXED_TURNS_PER_RADIAN;
    const nkf_word mantissa = angle << NKF_SPARE_BITS | NKF_TOP_BIT;
    const unsigned exponent = (unsigned)(angle >> NKF_FRACTION_BITS) - (NKF_EXPONENT_BIAS - 1);
    const nkf_word *const window = turns_per_radian + exponent / NKF_WORD_BITS;
    const unsigned shift = exponent % NKF_WORD_BITS;

    /* Bits of 1/(2 pi) before the window give whole turns, and those after it are negligible.
     * Two words of the product leave a full mantissa for the angle closest to a multiple. */
    nkf_word high = 0, low = 0, carry = 0;
    for (int i = 2; i >= 0; i--) {
        const nkf_word factor = window[i] << shift | window[i + 1] >> 1 >> (NKF_WORD_BITS - 1 - shift);
        low = high;
        high = mantissa * factor + carry;
        carry = nkf_fixed_multiply(mantissa, factor) + (high < carry);
    }

    nkf_remainder rest;
    rest.quadrant = (unsigned)((high + (NKF_TOP_BIT >> 2)) >> (NKF_WORD_BITS - 2));
    rest.sign_bit = (high << log_periods) & NKF_TOP_BIT;
    if (rest.sign_bit) {
        high = ~high;
        low = ~low;
    }
    high &= ~(nkf_word)0 >> log_periods;

    /* A turn is pi/4 * 2^3. The loop ends because pi is irrational. */
    for (rest.size.exponent = 3; high < NKF_TOP_BIT; rest.size.exponent--) {
        high = high << 1 | low >> (NKF_WORD_BITS - 1);
        low <<= 1;
    }
    rest.size.fraction = nkf_fixed_multiply(high, NKF_FIXED_QUARTER_PI);
    return rest;
}

#endif
