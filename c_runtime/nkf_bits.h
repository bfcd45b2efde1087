/* The IEEE 754 layout of nkf_real, and how the elementary functions are to be compiled. */
#ifndef NKF_BITS_H
#define NKF_BITS_H

#include "nkf_real.h"

#include <string.h>

#if NKF_SINGLE
typedef uint32_t nkf_word;
#define NKF_WORD_BITS 32
#define NKF_FRACTION_BITS 23
#define NKF_EXPONENT_BIAS 127
#elif !defined(DBL_MANT_DIG) || DBL_MANT_DIG == 53
typedef uint64_t nkf_word;
#define NKF_WORD_BITS 64
#define NKF_FRACTION_BITS 52
#define NKF_EXPONENT_BIAS 1023
#else
#error "double is not 64 bits wide on this target. Generate the filter with --precision f32."
#endif

#define NKF_SPARE_BITS (NKF_WORD_BITS - 1 - NKF_FRACTION_BITS)
#define NKF_TOP_BIT ((nkf_word)1 << (NKF_WORD_BITS - 1))
#define NKF_HIDDEN_BIT ((nkf_word)1 << NKF_FRACTION_BITS)
#define NKF_INFINITY_BITS (NKF_TOP_BIT - NKF_HIDDEN_BIT)
#define NKF_NAN_BITS (NKF_INFINITY_BITS | NKF_HIDDEN_BIT >> 1)

/* Define NKF_COMPACT as 1 to share one copy of each function among its calls. */
#if defined(NKF_COMPACT) && NKF_COMPACT
#define NKF_ELEMENTARY NKF_OUTLINE
#else
#define NKF_ELEMENTARY NKF_INLINE
#endif

/* For rare arguments: compiled for size, and kept out of the caller's usual path. */
#if defined(__GNUC__)
#define NKF_COLD NKF_OUTLINE __attribute__((cold))
#else
#define NKF_COLD NKF_OUTLINE
#endif

/* RISC-V builds the address of each constant anew, unless it cannot see into their table. */
#if defined(__GNUC__) && defined(__riscv)
#define NKF_ADDRESS_ONCE(pointer) __asm__("" : "+r"(pointer))
#else
#define NKF_ADDRESS_ONCE(pointer) (void)(pointer)
#endif

/* These stay single instructions under -ffreestanding and -fno-builtin. */
#if defined(__GNUC__)
#define NKF_MEMCPY __builtin_memcpy
#define NKF_FABS NKF_LIBM(__builtin_fabs)
#define NKF_COPYSIGN NKF_LIBM(__builtin_copysign)
#else
#define NKF_MEMCPY memcpy
#define NKF_FABS NKF_LIBM(fabs)
#define NKF_COPYSIGN NKF_LIBM(copysign)
#endif

NKF_INLINE nkf_word nkf_to_bits(nkf_real x)
{
    nkf_word bits;
    NKF_MEMCPY(&bits, &x, sizeof bits);
    return bits;
}

NKF_INLINE nkf_real nkf_from_bits(nkf_word bits)
{
    nkf_real x;
    NKF_MEMCPY(&x, &bits, sizeof x);
    return x;
}

/* The bits of |x|. They sort as the magnitudes do, with NaN above infinity. */
NKF_INLINE nkf_word nkf_magnitude_bits(nkf_real x)
{
    return nkf_to_bits(x) & ~NKF_TOP_BIT;
}

NKF_INLINE nkf_word nkf_sign_bit(nkf_real x)
{
    return nkf_to_bits(x) & NKF_TOP_BIT;
}

/* For x other than zero and NaN. On ARM, a comparison would have to fetch its flags too. */
NKF_INLINE int nkf_is_negative(nkf_real x)
{
#if defined(__arm__)
    return nkf_sign_bit(x) != 0;
#else
    return x < 0;
#endif
}

/* copysign, for a size whose sign is clear. On ARM, copysign itself would clear it again. */
NKF_INLINE nkf_real nkf_with_sign(nkf_real size, nkf_real sign)
{
#if defined(__arm__)
    return nkf_sign_bit(sign) ? -size : size;
#else
    return NKF_COPYSIGN(size, sign);
#endif
}

#endif
