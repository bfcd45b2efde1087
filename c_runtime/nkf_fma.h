/* A product and a sum in one step: by an instruction, or in integers where there is no FPU. */
#ifndef NKF_FMA_H
#define NKF_FMA_H

#include "nkf_real.h"
#include "nkf_bits.h"

/* Define it as 0 on a chip with a faster floating-point library of its own. */
#ifndef NKF_SOFT_FMA
#define NKF_SOFT_FMA NKF_SOFT_FLOAT
#endif

#if NKF_SOFT_FMA

NKF_INLINE uint64_t nkf_long_product(uint32_t a, uint32_t b)
{
#if NKF_PRODUCT_BITS == 32
    const uint32_t a_high = a >> 16, a_low = a & 0xffff, b_high = b >> 16, b_low = b & 0xffff;
    const uint32_t first = a_high * b_low + (a_low * b_low >> 16);
    const uint32_t second = a_low * b_high + (first & 0xffff);
    return (uint64_t)(a_high * b_high + (first >> 16) + (second >> 16)) << 32 | (uint32_t)(a * b);
#else
    return (uint64_t)a * b;
#endif
}

/* Long multiplication by the lowest `count` binary digits, keeping the upper word. */
NKF_INLINE nkf_word nkf_shift_and_add(nkf_word product, nkf_word b, uint32_t digits, int count)
{
    for (; count > 0; count--, digits >>= 1) {
        if (digits & 1) {
            product += b;
        }
        product >>= 1;
    }
    return product;
}

/* The upper word of a * b, less than 3 units low. a is a mantissa, and b's top bit is clear. */
NKF_INLINE nkf_word nkf_mantissa_product(nkf_word a, nkf_word b)
{
#if NKF_PRODUCT_BITS == 0
    const uint32_t low_digits = (uint32_t)a >> NKF_SPARE_BITS;
    const nkf_word low = nkf_shift_and_add(0, b, low_digits, 32 - NKF_SPARE_BITS);
    return NKF_SINGLE ? low : nkf_shift_and_add(low, b, (uint32_t)((uint64_t)a >> 32), 32);
#elif NKF_SINGLE
    return (nkf_word)(nkf_long_product(a, b) >> 32);
#else
    const uint32_t a_high = (uint32_t)(a >> 32), b_high = (uint32_t)(b >> 32);
    return nkf_long_product(a_high, b_high) + (nkf_long_product(a_high, (uint32_t)b) >> 32) +
           (nkf_long_product((uint32_t)a, b_high) >> 32);
#endif
}

NKF_INLINE int32_t nkf_exponent_field(nkf_word bits)
{
    return (int32_t)((uint32_t)(bits >> (NKF_WORD_BITS - 32)) << 1 >> (32 - NKF_SPARE_BITS));
}

/* Whether a field is from `margin` above that of zero to `margin` below that of infinity. */
NKF_INLINE int nkf_is_inside(int32_t field, int32_t margin)
{
    return (uint32_t)(field - margin) <= (uint32_t)(2 * NKF_EXPONENT_BIAS + 1 - 2 * margin);
}

NKF_OUTLINE nkf_real nkf_unfused(nkf_real a, nkf_real b, nkf_real c)
{
    return a * b + c;
}

/* The operands are unpacked once, and only the sum is rounded. */
NKF_OUTLINE nkf_real nkf_soft_fma(nkf_real a, nkf_real b, nkf_real c)
{
    const nkf_word a_bits = nkf_to_bits(a), b_bits = nkf_to_bits(b), c_bits = nkf_to_bits(c);
    const int32_t a_field = nkf_exponent_field(a_bits), b_field = nkf_exponent_field(b_bits);
    const int32_t c_field = nkf_exponent_field(c_bits);
    int32_t field = a_field + b_field - (NKF_EXPONENT_BIAS - 1);
    /* The library takes zeros, special values, and sums that could overflow or be subnormal. */
    if (!NKF_LIKELY(nkf_is_inside(a_field, 1) && nkf_is_inside(b_field, 1) &&
                    nkf_is_inside(field, NKF_WORD_BITS) && nkf_is_inside(c_field, NKF_WORD_BITS))) {
        return nkf_unfused(a, b, c);
    }

    /* Both terms leave the top bit free for a carry. */
    nkf_word sum = nkf_mantissa_product(a_bits << NKF_SPARE_BITS | NKF_TOP_BIT,
                                        (b_bits << NKF_SPARE_BITS | NKF_TOP_BIT) >> 1);
    nkf_word term = (c_bits << NKF_SPARE_BITS | NKF_TOP_BIT) >> 1;
    int32_t gap = field - c_field;
    nkf_word sign = a_bits ^ b_bits;
    const int subtracts = (sign ^ c_bits) >= NKF_TOP_BIT;
    if (gap < 0) {
        const nkf_word product = sum;
        sum = term;
        term = product;
        sign = c_bits;
        field = c_field;
        gap = -gap;
    }
    if (gap < NKF_WORD_BITS) {
        term >>= gap;
        if (!subtracts) {
            sum += term;
        } else if (NKF_LIKELY(sum > term)) {
            sum -= term;
        } else if (sum == term) {
            return 0;
        } else {
            sum = term - sum;
            sign = ~sign;
        }
    }
    for (; sum < NKF_TOP_BIT; sum <<= 1) {
        field--;
    }

    /* To nearest, and ties to even. The leading bit, and any carry, add to the exponent field. */
    const nkf_word mantissa = sum >> NKF_SPARE_BITS;
    const uint32_t half = (uint32_t)1 << (NKF_SPARE_BITS - 1);
    const uint32_t rest = ((uint32_t)sum & (2 * half - 1)) + ((uint32_t)mantissa & 1);
    const nkf_word head = (sign & NKF_TOP_BIT) | (nkf_word)field << NKF_FRACTION_BITS;
    return nkf_from_bits(head + mantissa + (rest > half));
}

NKF_OUTLINE nkf_real nkf_soft_fms(nkf_real a, nkf_real b, nkf_real c)
{
    return nkf_soft_fma(-a, b, c);
}

#endif

/* a * b + c. ISO C modes turn contraction off, so the fused instruction is asked for by name. */
NKF_INLINE nkf_real nkf_fma(nkf_real a, nkf_real b, nkf_real c)
{
#if NKF_HAS_FMA
    return NKF_LIBM(__builtin_fma)(a, b, c);
#elif NKF_SOFT_FMA
    return nkf_soft_fma(a, b, c);
#else
    return a * b + c;
#endif
}

/* c - a * b. GCC would negate a in an instruction of its own, so the right one is named. */
NKF_INLINE nkf_real nkf_fms(nkf_real a, nkf_real b, nkf_real c)
{
#if NKF_HAS_FMA && NKF_SINGLE && defined(__arm__)
    __asm__("vfms.f32 %0, %1, %2" : "+t"(c) : "t"(a), "t"(b));
    return c;
#elif NKF_HAS_FMA && NKF_SINGLE && defined(__riscv)
    __asm__("fnmsub.s %0, %1, %2, %3" : "=f"(c) : "f"(a), "f"(b), "f"(c));
    return c;
#elif NKF_HAS_FMA && defined(__riscv)
    __asm__("fnmsub.d %0, %1, %2, %3" : "=f"(c) : "f"(a), "f"(b), "f"(c));
    return c;
#elif NKF_HAS_FMA
    return NKF_LIBM(__builtin_fma)(-a, b, c);
#elif NKF_SOFT_FMA
    return nkf_soft_fms(a, b, c);
#else
    return c - a * b;
#endif
}

#endif
