/* The number type of a generated filter, and the arithmetic that depends on the target.
 * Define NKF_SINGLE as 1 for float or 0 for double before including this. */
#ifndef NKF_REAL_H
#define NKF_REAL_H

#include <float.h>
#include <math.h>
#include <stdint.h>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "The filter's guards cannot work under -ffast-math. Compile this file with -fno-fast-math."
#endif

#if defined(__GNUC__)
#define NKF_INLINE static inline __attribute__((always_inline, unused))
#define NKF_OUTLINE static __attribute__((noinline, unused))
#define NKF_LIKELY(condition) __builtin_expect(!!(condition), 1)
#else
#define NKF_INLINE static inline
#define NKF_OUTLINE static
#define NKF_LIKELY(condition) (condition)
#endif

/* Clang, and GCC before 12, have no macro for some parts of -ffast-math. A compiler that knows any
 * of these values for every x would remove the guards too. Nothing calls the function. */
#if defined(__GNUC__) && defined(__has_attribute)
#if __has_attribute(error)
__attribute__((error("The filter's guards cannot work under these floating-point flags. "
                     "Compile this file with -fno-fast-math.")))
#endif
void nkf_compile_with_fno_fast_math(void);

static __attribute__((used)) void nkf_check_flags(float x)
{
    if (__builtin_constant_p(x - x >= 0) || __builtin_constant_p((x + 1) - x >= 1) ||
        __builtin_constant_p(__builtin_isinf(x))) {
        nkf_compile_with_fno_fast_math();
    }
}
#endif

/* NKF_REAL(0.5) is a literal of type nkf_real, and NKF_LIBM(sin) the libm function for it. */
#if NKF_SINGLE
typedef float nkf_real;
#define NKF_REAL_IS_FLOAT
#define NKF_REAL(literal) literal##f
#define NKF_LIBM(function) function##f
#define NKF_EPSILON FLT_EPSILON
#else
typedef double nkf_real;
#define NKF_REAL(literal) literal
#define NKF_LIBM(function) function
#define NKF_EPSILON DBL_EPSILON
/* An error here means that -fsingle-precision-constant would cut each constant to seven digits. */
typedef char nkf_needs_double_constants[sizeof 0.1 == sizeof(double) ? 1 : -1];
#endif

/* NKF_SOFT_FLOAT: every operation on nkf_real is a library call, so integer code is cheaper. */
#ifndef NKF_SOFT_FLOAT
#if (defined(__arm__) && !(defined(__ARM_FP) && (__ARM_FP & (NKF_SINGLE ? 4 : 8)))) || \
    (defined(__riscv) && !(defined(__riscv_flen) && __riscv_flen >= (NKF_SINGLE ? 32 : 64)))
#define NKF_SOFT_FLOAT 1
#else
#define NKF_SOFT_FLOAT 0
#endif
#endif

/* NKF_HAS_FMA: the target multiplies and adds in one instruction, with one rounding. */
#ifndef NKF_HAS_FMA
#if defined(__GNUC__) && !NKF_SOFT_FLOAT && \
    (defined(__ARM_FEATURE_FMA) || defined(__riscv_flen) || defined(__FMA__))
#define NKF_HAS_FMA 1
#else
#define NKF_HAS_FMA 0
#endif
#endif

/* NKF_PRODUCT_BITS: the widest integer product that needs no library call. */
#ifndef NKF_PRODUCT_BITS
#if defined(__riscv) && !defined(__riscv_mul)
#define NKF_PRODUCT_BITS 0
#elif defined(__thumb__) && !defined(__thumb2__)
#define NKF_PRODUCT_BITS 32
#else
#define NKF_PRODUCT_BITS 64
#endif
#endif

/* nkf orders the statements of a step, and spills to the stack, for 32 floating-point registers.
 * On a target that has them, these keep the C compiler from undoing that. They change no result. */
#if defined(__GNUC__) && !NKF_SOFT_FLOAT && \
    (defined(__riscv) || defined(__aarch64__) || (defined(__arm__) && NKF_SINGLE))
#define NKF_PINNED volatile
#else
#define NKF_PINNED
#endif
#define NKF_RELOAD(entry) (*(const NKF_PINNED nkf_real *)&(entry))

/* NKF_HOT keeps GCC from moving the statements of a step, and NKF_SELDOM asks it for small code.
 * Before version 12, this attribute resets unrelated options. */
#if defined(__GNUC__) && !defined(__clang__) && __GNUC__ >= 12 && defined(__OPTIMIZE__)
#define NKF_HOT                                                                              \
    __attribute__((optimize("no-schedule-insns", "no-tree-ter", "no-tree-sink", "no-tree-pre", \
                            "no-code-hoisting", "no-tree-slp-vectorize", "rename-registers",   \
                            "live-range-shrinkage")))
#define NKF_SELDOM __attribute__((optimize("Os", "no-tree-loop-distribute-patterns")))
#else
#define NKF_HOT
#define NKF_SELDOM
#endif

#elif NKF_SINGLE != defined(NKF_REAL_IS_FLOAT)
#error "An f32 filter and an f64 filter must be compiled as separate files."
#endif
