/* Random numbers and resampling for the particle filter. */
#ifndef NKF_RANDOM_H
#define NKF_RANDOM_H

#include "nkf_real.h"

NKF_INLINE uint32_t nkf_rotate_left(uint32_t word, int bits)
{
    return (word << bits) | (word >> (32 - bits));
}

/* The next word of Blackman and Vigna's xoshiro128++, whose period is 2^128 - 1. */
NKF_OUTLINE uint32_t nkf_random_word(uint32_t *state)
{
    const uint32_t a = state[0], b = state[1], c = state[2] ^ a, d = state[3] ^ b;
    const uint32_t word = nkf_rotate_left(a + state[3], 7) + a;
    state[0] = a ^ d;
    state[1] = b ^ c;
    state[2] = c ^ (b << 9);
    state[3] = nkf_rotate_left(d, 11);
    return word;
}

/* The four words are a bijective hash of four different numbers, so they are never all zero. */
NKF_OUTLINE void nkf_seed(uint32_t *state, int seed)
{
    for (uint32_t i = 0; i < 4; i++) {
        uint32_t word = (uint32_t)seed + (i + 1) * 0x9e3779b9u;
        word = (word ^ (word >> 16)) * 0x85ebca6bu;
        word = (word ^ (word >> 13)) * 0xc2b2ae35u;
        state[i] = word ^ (word >> 16);
    }
}

/* Uniform between 0 and 1, and never either. */
NKF_OUTLINE nkf_real nkf_uniform(uint32_t *state)
{
#if NKF_SINGLE
    return ((nkf_real)(nkf_random_word(state) >> 9) + 0.5f) / 8388608.0f;
#else
    return ((nkf_real)nkf_random_word(state) + 0.5) / 4294967296.0;
#endif
}

/* Systematic resampling: one random offset, and then evenly spaced picks along the weights.
 * A particle is size numbers, its log weight and its weight. */
NKF_OUTLINE void nkf_resample(const nkf_real *source, nkf_real *target, uint32_t *state, int count,
                              int size, nkf_real log_weight)
{
    const int width = size + 2;
    const nkf_real *picked = source;
    /* How many picks the weights so far still owe. It stays small, so float keeps its digits. */
    nkf_real owed = -nkf_uniform(state);
    int next = 0;
    for (int i = 0; i < count; i++) {
        while (owed < 0 && next < count) {
            const nkf_real *candidate = &source[next++ * width];
            owed += candidate[size + 1] * (nkf_real)count;
            picked = candidate[size + 1] > 0 ? candidate : picked;
        }
        owed -= 1;
        for (int k = 0; k < size; k++) {
            target[i * width + k] = picked[k];
        }
        target[i * width + size] = log_weight;
        target[i * width + size + 1] = 1 / (nkf_real)count;
    }
}

#endif
