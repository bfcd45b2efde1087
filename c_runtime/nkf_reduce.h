/* The remainder of an angle of any size after whole quadrants (Payne-Hanek reduction). */
#ifndef NKF_REDUCE_H
#define NKF_REDUCE_H

#include "nkf_real.h"
#include "nkf_coefficients.h"
#include "nkf_fixed.h"

typedef struct {
    nkf_scaled size;   /* in radians, at most pi/4 */
    nkf_word sign_bit; /* set if the angle falls short of the nearest multiple of pi/2 */
    unsigned quadrant; /* the nearest multiple of pi/2, modulo 4 */
} nkf_remainder;

#define NKF_WORD_LIMBS (NKF_WORD_BITS / 32)

/* Joins 32-bit limbs, the most significant first. */
NKF_INLINE nkf_word nkf_join_limbs(const uint32_t *limbs)
{
#if NKF_SINGLE
    return limbs[0];
#else
    return (nkf_word)limbs[0] << 32 | limbs[1];
#endif
}

/* The first three words after the point of angle / (2 pi). The bits of 1/(2 pi) before the window
 * would add only whole turns, and those after it would change only the third word. */
NKF_INLINE void nkf_to_turns(nkf_word angle, uint32_t turns[3 * NKF_WORD_LIMBS])
{
    static const uint32_t turns_per_radian[] = NKF_FIXED_TURNS_PER_RADIAN;
    const uint64_t mantissa = (nkf_word)(angle << NKF_SPARE_BITS | NKF_TOP_BIT);
    const unsigned exponent = (unsigned)(angle >> NKF_FRACTION_BITS) - (NKF_EXPONENT_BIAS - 1);
    const uint32_t *const window = turns_per_radian + exponent / 32;
    const unsigned shift = exponent % 32;
    uint64_t carry = 0;
    for (int i = 3 * NKF_WORD_LIMBS - 1; i >= 0; i--) {
        const uint32_t limb = window[i] << shift | window[i + 1] >> 1 >> (31 - shift);
        const uint64_t lower = (uint64_t)(uint32_t)mantissa * limb + (uint32_t)carry;
        turns[i] = (uint32_t)lower;
        carry = (mantissa >> 32) * limb + (carry >> 32) + (lower >> 32);
    }
}

/* Takes the bits of a finite angle of at least 1/2. */
NKF_INLINE nkf_remainder nkf_reduce(nkf_word angle)
{
    /* Two words leave enough bits even for the angle that comes closest to a multiple of pi/2. */
    uint32_t turns[3 * NKF_WORD_LIMBS];
    nkf_to_turns(angle, turns);
    nkf_word high = nkf_join_limbs(turns);
    nkf_word low = nkf_join_limbs(turns + NKF_WORD_LIMBS);

    nkf_remainder rest;
    rest.quadrant = (unsigned)((high + (NKF_TOP_BIT >> 2)) >> (NKF_WORD_BITS - 2));
    rest.sign_bit = (high << 2) & NKF_TOP_BIT;
    if (rest.sign_bit) {
        high = ~high;
        low = ~low;
    }
    high &= ~(nkf_word)0 >> 2;

    /* A turn is pi/4 * 2^3. The loop ends because pi is irrational. */
    for (rest.size.exponent = 3; high < NKF_TOP_BIT; rest.size.exponent--) {
        high = high << 1 | low >> (NKF_WORD_BITS - 1);
        low <<= 1;
    }
    rest.size.fraction = nkf_fixed_multiply(high, NKF_FIXED_QUARTER_PI);
    return rest;
}

#endif
