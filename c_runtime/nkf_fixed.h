/* Fixed-point arithmetic, in which an nkf_word is a fraction in [0, 1). A word has 8 bits more
 * than the mantissa of a float, or 11 more than that of a double, to absorb truncation errors. */
#ifndef NKF_FIXED_H
#define NKF_FIXED_H

#include "nkf_real.h"
#include "nkf_bits.h"

#define NKF_TERMS(series) ((int)(sizeof(series) / sizeof((series)[0])))

/* The number fraction * 2^exponent. */
typedef struct {
    nkf_word fraction;
    int exponent;
} nkf_scaled;

/* The bits of a positive finite number, as a fraction in [1/2, 1) and an exponent. */
NKF_INLINE nkf_scaled nkf_unpack(nkf_word bits)
{
    nkf_scaled x;
    x.fraction = bits << NKF_SPARE_BITS;
    x.exponent = (int)(bits >> NKF_FRACTION_BITS) - (NKF_EXPONENT_BIAS - 1);
    if (NKF_LIKELY(bits >= NKF_HIDDEN_BIT)) {
        x.fraction |= NKF_TOP_BIT;
    } else {
        for (x.fraction <<= 1; x.fraction < NKF_TOP_BIT; x.fraction <<= 1) {
            x.exponent--;
        }
    }
    return x;
}

/* The bits of the nkf_real nearest to fraction * 2^exponent, which must be a normal number. */
NKF_OUTLINE nkf_word nkf_pack(nkf_word fraction, int exponent)
{
    for (; fraction < NKF_TOP_BIT; fraction <<= 1) {
        exponent--;
    }
    /* The leading bit, and any carry from rounding, add to the exponent field. */
    const nkf_word mantissa = ((fraction >> (NKF_SPARE_BITS - 1)) + 1) >> 1;
    return ((nkf_word)(exponent + NKF_EXPONENT_BIAS - 2) << NKF_FRACTION_BITS) + mantissa;
}

/* a * b, rounded down. */
#if NKF_SINGLE
NKF_INLINE nkf_word nkf_fixed_multiply(nkf_word a, nkf_word b)
{
    return (nkf_word)((uint64_t)a * b >> 32);
}
#else
NKF_OUTLINE nkf_word nkf_fixed_multiply(nkf_word a, nkf_word b)
{
    const uint32_t a_high = (uint32_t)(a >> 32), a_low = (uint32_t)a;
    const uint32_t b_high = (uint32_t)(b >> 32), b_low = (uint32_t)b;
    const uint64_t first = (uint64_t)a_high * b_low + ((uint64_t)a_low * b_low >> 32);
    const uint64_t second = (uint64_t)a_low * b_high + (uint32_t)first;
    return (uint64_t)a_high * b_high + (first >> 32) + (second >> 32);
}
#endif

/* a / b, for a < b and b >= 1/2. With e = 1 - b, this is a (1 + e) (1 + e^2) (1 + e^4) ... */
NKF_INLINE nkf_word nkf_fixed_divide(nkf_word a, nkf_word b)
{
    for (nkf_word e = 0 - b; e != 0; e = nkf_fixed_multiply(e, e)) {
        a += nkf_fixed_multiply(a, e);
    }
    return a;
}

/* a / 2^count, for any count >= 0. */
NKF_INLINE nkf_word nkf_fixed_shift(nkf_word a, int count)
{
    return count < NKF_WORD_BITS ? a >> count : 0;
}

/* x^2, for x.exponent <= 0. */
NKF_INLINE nkf_word nkf_fixed_square(nkf_scaled x)
{
    return nkf_fixed_shift(nkf_fixed_multiply(x.fraction, x.fraction), -2 * x.exponent);
}

/* 1 - c0 x^2 + c1 x^4 - ..., given x^2. It is one unit low, so that it fits when x is 0. */
NKF_OUTLINE nkf_word nkf_fixed_series(nkf_word square, const nkf_word *series, int terms)
{
    nkf_word sum = 0;
    do {
        sum = nkf_fixed_multiply(series[--terms] - sum, square);
    } while (terms > 0);
    return ~sum;
}

#endif
