/* Sine and cosine of any argument.
 * Largest measured error: 1.85 ulp in float, 1.80 in double, and 0.58 under NKF_SOFT_FLOAT.
 *
 * The angle is brought within pi/4 of a multiple of pi/2. There a series gives the sine, and a
 * square root gives the cosine in fewer instructions than a second series would. */
#ifndef NKF_TRIG_H
#define NKF_TRIG_H

#include "nkf_real.h"
#include "nkf_bits.h"
#include "nkf_coefficients.h"
#include "nkf_fixed.h"
#include "nkf_fma.h"
#include "nkf_reduce.h"
#include "nkf_sqrt.h"

/* A point on the unit circle. Returned by value, it stays in registers. */
typedef struct {
    nkf_real sine;
    nkf_real cosine;
} nkf_phasor;

NKF_INLINE nkf_phasor nkf_make_phasor(nkf_real sine, nkf_real cosine)
{
    nkf_phasor point;
    point.sine = sine;
    point.cosine = cosine;
    return point;
}

NKF_INLINE nkf_phasor nkf_add_quadrants(nkf_phasor point, unsigned quadrants)
{
    if (quadrants & 1) {
        point = nkf_make_phasor(point.cosine, -point.sine);
    }
    if (quadrants & 2) {
        point = nkf_make_phasor(-point.sine, -point.cosine);
    }
    return point;
}

/* For any x, in integer arithmetic. */
NKF_OUTLINE nkf_phasor nkf_phasor_fixed(nkf_real x)
{
    static const nkf_word sine_series[] = NKF_FIXED_SINE_SERIES;
    static const nkf_word cosine_series[] = NKF_FIXED_COSINE_SERIES;
    const nkf_word magnitude = nkf_magnitude_bits(x);
    if (magnitude >= NKF_INFINITY_BITS) {
        return nkf_make_phasor(nkf_from_bits(NKF_NAN_BITS), nkf_from_bits(NKF_NAN_BITS));
    }
    if (magnitude < nkf_to_bits(NKF_EPSILON)) {
        return nkf_make_phasor(x, 1);
    }

    nkf_remainder rest = {{0, 0}, 0, 0};
    if (magnitude < nkf_to_bits(NKF_PI / 4)) {
        rest.size = nkf_unpack(magnitude);
    } else {
        rest = nkf_reduce(magnitude);
    }
    const nkf_word square = nkf_fixed_square(rest.size);
    const nkf_word sinc = nkf_fixed_series(square, sine_series, NKF_TERMS(sine_series));
    const nkf_word cosine = nkf_fixed_series(square, cosine_series, NKF_TERMS(cosine_series));
    const nkf_word sine = nkf_fixed_multiply(rest.size.fraction, sinc);

    const nkf_word sign_bit = nkf_sign_bit(x);
    nkf_phasor point;
    point.sine = nkf_from_bits(nkf_pack(sine, rest.size.exponent) | (rest.sign_bit ^ sign_bit));
    point.cosine = nkf_from_bits(nkf_pack(cosine, 0));
    return nkf_add_quadrants(point, sign_bit ? 0 - rest.quadrant : rest.quadrant);
}

#if NKF_SOFT_FLOAT

NKF_INLINE nkf_phasor nkf_phasor_of(nkf_real x)
{
    return nkf_phasor_fixed(x);
}

/* Here every argument takes the same call, so none is refused. */
NKF_INLINE int nkf_try_sincos(nkf_real x, nkf_real *sine, nkf_real *cosine)
{
    const nkf_phasor point = nkf_phasor_fixed(x);
    *sine = point.sine;
    *cosine = point.cosine;
    return 1;
}

#else

typedef struct {
    nkf_real series[NKF_SINGLE ? 3 : 6];
    nkf_real one, quarter_pi_squared, half_pi, half_pi_excess;
} nkf_trig_table;

NKF_INLINE const nkf_trig_table *nkf_trig_constants(void)
{
    static const nkf_trig_table constants = {
        NKF_SINE_SERIES, 1, NKF_QUARTER_PI_SQUARED, NKF_HALF_PI, NKF_HALF_PI_EXCESS};
    const nkf_trig_table *table = &constants;
    NKF_ADDRESS_ONCE(table);
    return table;
}

/* For the angle x - excess, where |x| <= pi/4 and |excess| < NKF_EPSILON / 2. */
NKF_INLINE nkf_phasor nkf_phasor_near(const nkf_trig_table *table, nkf_real x, nkf_real excess)
{
    const nkf_real square = x * x;
#if NKF_SINGLE
    nkf_real sum = table->series[2];
#else
    nkf_real sum = table->series[5];
    sum = nkf_fma(square, sum, table->series[4]);
    sum = nkf_fma(square, sum, table->series[3]);
    sum = nkf_fma(square, sum, table->series[2]);
#endif
    sum = nkf_fma(square, sum, table->series[1]);
    sum = nkf_fma(square, sum, table->series[0]);
    /* Adding an excess of +0 is what keeps the sign of sin(-0). */
    const nkf_real sine = x - nkf_fma(x * square, sum, excess);
    /* The cosine is the larger of the two here, so the subtraction does not cancel. */
    return nkf_make_phasor(sine, nkf_sqrt(nkf_fma(-sine, sine, table->one)));
}

/* For any x. Subtracts a multiple of pi/2 in three parts, as long as that is accurate. */
NKF_COLD nkf_phasor nkf_phasor_far(nkf_real x)
{
    if (NKF_FABS(x) < NKF_EXACT_PRODUCT_LIMIT) {
        const nkf_real half = nkf_with_sign(NKF_REAL(0.5), x);
        const int32_t quadrants = (int32_t)nkf_fma(x, NKF_QUADRANTS_PER_RADIAN, half);
        const nkf_real count = (nkf_real)quadrants;
        const nkf_real coarse = nkf_fma(-count, NKF_HALF_PI_UPPER, x);
        const nkf_real exact = nkf_fma(-count, NKF_HALF_PI_LOWER, coarse);
        const nkf_real correction = count * NKF_HALF_PI_EXCESS;
        const nkf_real rest = exact + correction;
        /* Very near a multiple of pi/2, the rounding of the correction would show. */
        if (NKF_LIKELY(NKF_FABS(rest) > NKF_FABS(x) * (8 * NKF_EPSILON))) {
            const nkf_real excess = (rest - exact) - correction;
            const nkf_phasor point = nkf_phasor_near(nkf_trig_constants(), rest, excess);
            return nkf_add_quadrants(point, (unsigned)quadrants);
        }
    }
    return nkf_phasor_fixed(x);
}

/* The part of nkf_sincos that makes no call. Stores nothing and returns 0 unless |x| <= 3 pi/4. */
NKF_INLINE int nkf_try_sincos(nkf_real x, nkf_real *sine, nkf_real *cosine)
{
    const nkf_trig_table *const table = nkf_trig_constants();
    if (x * x <= table->quarter_pi_squared) {
        const nkf_phasor point = nkf_phasor_near(table, x, 0);
        *sine = point.sine;
        *cosine = point.cosine;
        return 1;
    }
    /* This difference is exact for pi/4 <= |x| <= 3 pi/4. */
    const nkf_real complement = table->half_pi - NKF_FABS(x);
    if (NKF_LIKELY(complement * complement <= table->quarter_pi_squared)) {
        const nkf_phasor mirrored = nkf_phasor_near(table, complement, table->half_pi_excess);
        *sine = nkf_with_sign(mirrored.cosine, x);
        *cosine = mirrored.sine;
        return 1;
    }
    return 0;
}

NKF_ELEMENTARY nkf_phasor nkf_phasor_of(nkf_real x)
{
    nkf_real sine, cosine;
    return nkf_try_sincos(x, &sine, &cosine) ? nkf_make_phasor(sine, cosine) : nkf_phasor_far(x);
}

#endif

NKF_INLINE void nkf_sincos(nkf_real x, nkf_real *sine, nkf_real *cosine)
{
    const nkf_phasor point = nkf_phasor_of(x);
    *sine = point.sine;
    *cosine = point.cosine;
}

NKF_INLINE nkf_real nkf_sin(nkf_real x)
{
    return nkf_phasor_of(x).sine;
}

NKF_INLINE nkf_real nkf_cos(nkf_real x)
{
    return nkf_phasor_of(x).cosine;
}

#endif
