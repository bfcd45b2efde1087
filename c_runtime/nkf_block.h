/* nkf_load_N copies N numbers to an array that the C compiler keeps in registers, and nkf_store_N
 * copies them back. ARM has one instruction for each, which compilers do not find by themselves. */
#ifndef NKF_BLOCK_H
#define NKF_BLOCK_H

#include "nkf_real.h"

/* Each entry with its ARM register. The first four registers are left to the arguments. */
#define NKF_BLOCK_3(X) X(0, s4) X(1, s5) X(2, s6)
#define NKF_BLOCK_6(X) NKF_BLOCK_3(X) X(3, s7) X(4, s8) X(5, s9)
#define NKF_BLOCK_10(X) NKF_BLOCK_6(X) X(6, s10) X(7, s11) X(8, s12) X(9, s13)
#define NKF_BLOCK_15(X) NKF_BLOCK_10(X) X(10, s14) X(11, s15) X(12, s16) X(13, s17) X(14, s18)

#if defined(__GNUC__) && defined(__arm__) && NKF_SINGLE && !NKF_SOFT_FLOAT

#define NKF_BLOCK_DECLARE(index, name) register float name __asm__(#name);
#define NKF_BLOCK_OUTPUT(index, name) "=t"(name),
#define NKF_BLOCK_INPUT(index, name) "t"(name),
#define NKF_BLOCK_TAKE(index, name) to[index] = name;
#define NKF_BLOCK_GIVE(index, name) name = from[index];

#define NKF_BLOCK_LOAD(count, range)                                                  \
    NKF_BLOCK_##count(NKF_BLOCK_DECLARE)                                              \
    __asm__("vldmia %[from], " range                                                  \
            : NKF_BLOCK_##count(NKF_BLOCK_OUTPUT) "+m"(*(nkf_real(*)[count])from)     \
            : [from] "r"(from));                                                      \
    NKF_BLOCK_##count(NKF_BLOCK_TAKE)

#define NKF_BLOCK_STORE(count, range)                                                 \
    NKF_BLOCK_##count(NKF_BLOCK_DECLARE)                                              \
    NKF_BLOCK_##count(NKF_BLOCK_GIVE)                                                 \
    __asm__("vstmia %[to], " range                                                    \
            : "=m"(*(nkf_real(*)[count])to)                                           \
            : NKF_BLOCK_##count(NKF_BLOCK_INPUT) [to] "r"(to));

#else

#define NKF_BLOCK_COPY(index, name) to[index] = from[index];
#define NKF_BLOCK_LOAD(count, range) NKF_BLOCK_##count(NKF_BLOCK_COPY)
#define NKF_BLOCK_STORE(count, range) NKF_BLOCK_##count(NKF_BLOCK_COPY)

#endif

#define NKF_DEFINE_BLOCK(count, range)                                                \
    NKF_INLINE void nkf_load_##count(nkf_real *to, nkf_real *from)                    \
    {                                                                                 \
        NKF_BLOCK_LOAD(count, range)                                                  \
    }                                                                                 \
    NKF_INLINE void nkf_store_##count(nkf_real *to, const nkf_real *from)             \
    {                                                                                 \
        NKF_BLOCK_STORE(count, range)                                                 \
    }

NKF_DEFINE_BLOCK(3, "{s4-s6}")
NKF_DEFINE_BLOCK(6, "{s4-s9}")
NKF_DEFINE_BLOCK(10, "{s4-s13}")
NKF_DEFINE_BLOCK(15, "{s4-s18}")

#endif
