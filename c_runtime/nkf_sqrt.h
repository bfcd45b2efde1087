/* The square root, correctly rounded (error at most 0.5 ulp), without libm's check for errno. */
#ifndef NKF_SQRT_H
#define NKF_SQRT_H

#include "nkf_real.h"
#include "nkf_bits.h"
#include "nkf_fixed.h"

#if NKF_SOFT_FLOAT && NKF_PRODUCT_BITS == 64

/* The product of two numbers that have 30 bits after the point. */
NKF_INLINE uint32_t nkf_q30_multiply(uint32_t a, uint32_t b)
{
    return (uint32_t)((uint64_t)a * b >> 30);
}

/* Within a few units of nkf_integer_root(m). */
NKF_INLINE nkf_word nkf_estimate_root(nkf_word m)
{
    const uint32_t one = (uint32_t)1 << 30;
    const uint32_t a = (uint32_t)(m << (NKF_SPARE_BITS - 1) >> (NKF_WORD_BITS - 30));

    /* Newton's method for 1/sqrt(a) on [1/4, 1), from a straight line that is within 13% of it. */
    uint32_t inverse = 2 * one + one / 8 - a - a / 4;
    for (int step = 0; step < 4; step++) {
        const uint32_t nearly_one = nkf_q30_multiply(nkf_q30_multiply(a, inverse), inverse);
        inverse = nkf_q30_multiply(inverse, (3 * one - nearly_one) / 2);
    }
    const uint32_t root = nkf_q30_multiply(a, inverse);
#if NKF_SINGLE
    return root >> 6;
#else
    /* One more step doubles the precision. It starts from below, so the residual is positive. */
    const uint32_t below = root - 4;
    const uint32_t residual = (uint32_t)(m - ((uint64_t)below * below >> 6));
    return ((uint64_t)below << 23) + ((uint64_t)residual * inverse >> 32);
#endif
}

/* The integer nearest to sqrt(m * NKF_HIDDEN_BIT), for 1 <= m / NKF_HIDDEN_BIT < 4. */
NKF_INLINE nkf_word nkf_integer_root(nkf_word m)
{
    /* The root is the nearest if 0 < m * NKF_HIDDEN_BIT - root (root - 1) <= 2 root. The terms
     * overflow, but their difference is small, so it is right and its top bit is its sign. */
    nkf_word root = nkf_estimate_root(m);
    nkf_word slack = (m << NKF_FRACTION_BITS) - root * (root - 1) - 1;
    while (slack >= NKF_TOP_BIT) {
        root--;
        slack += 2 * root;
    }
    while (slack >= 2 * root) {
        slack -= 2 * root;
        root++;
    }
    return root;
}

NKF_OUTLINE nkf_real nkf_sqrt(nkf_real x)
{
    const nkf_word bits = nkf_to_bits(x);
    if (nkf_magnitude_bits(x) == 0 || bits == NKF_INFINITY_BITS) {
        return x;
    }
    if (bits > NKF_INFINITY_BITS) {
        return nkf_from_bits(NKF_NAN_BITS);
    }
    /* Halve the exponent, and give its odd bit to the mantissa. */
    const nkf_scaled square = nkf_unpack(bits);
    const unsigned exponent = (unsigned)(square.exponent + 2 * NKF_EXPONENT_BIAS - 3);
    const nkf_word mantissa = square.fraction >> NKF_SPARE_BITS;
    const nkf_word root = nkf_integer_root(exponent % 2 ? mantissa << 1 : mantissa);
    return nkf_from_bits(((nkf_word)(exponent / 2) << NKF_FRACTION_BITS) + root);
}

#else

/* The instruction for each target and precision, and the class of its registers. */
#if defined(__aarch64__) && defined(__ARM_FP)
#define NKF_SQRT_FLOAT "fsqrt %s0, %s1"
#define NKF_SQRT_DOUBLE "fsqrt %d0, %d1"
#define NKF_SQRT_REGISTER "w"
#elif defined(__ARM_FP) && NKF_SINGLE
#define NKF_SQRT_FLOAT "vsqrt.f32 %0, %1"
#define NKF_SQRT_REGISTER "t"
#elif defined(__ARM_FP)
#define NKF_SQRT_DOUBLE "vsqrt.f64 %P0, %P1"
#define NKF_SQRT_REGISTER "w"
#elif defined(__riscv_fsqrt) && defined(__riscv_flen)
#define NKF_SQRT_FLOAT "fsqrt.s %0, %1"
#define NKF_SQRT_DOUBLE "fsqrt.d %0, %1"
#define NKF_SQRT_REGISTER "f"
#elif defined(__x86_64__) && defined(__AVX__)
#define NKF_SQRT_FLOAT "vsqrtss {%1, %1, %0|%0, %1, %1}"
#define NKF_SQRT_DOUBLE "vsqrtsd {%1, %1, %0|%0, %1, %1}"
#define NKF_SQRT_REGISTER "x"
#elif defined(__x86_64__) && defined(__SSE2__)
#define NKF_SQRT_FLOAT "sqrtss {%1, %0|%0, %1}"
#define NKF_SQRT_DOUBLE "sqrtsd {%1, %0|%0, %1}"
#define NKF_SQRT_REGISTER "x"
#endif

/* Inline under NKF_COMPACT too, since the instruction is smaller than a call. */
NKF_INLINE nkf_real nkf_sqrt(nkf_real x)
{
    nkf_real root;
#if NKF_SOFT_FLOAT || !defined(__GNUC__) || !defined(NKF_SQRT_REGISTER)
    root = NKF_LIBM(sqrt)(x);
#elif NKF_SINGLE
    __asm__(NKF_SQRT_FLOAT : "=" NKF_SQRT_REGISTER(root) : NKF_SQRT_REGISTER(x));
#else
    __asm__(NKF_SQRT_DOUBLE : "=" NKF_SQRT_REGISTER(root) : NKF_SQRT_REGISTER(x));
#endif
    return root;
}

#endif

#endif
