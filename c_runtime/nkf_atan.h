/* Arctangents, with the special cases of C99.
 * Largest measured error: 1.99 ulp in float, 2.00 in double, and 0.63 under NKF_SOFT_FLOAT.
 *
 * The smaller coordinate over the larger is a slope s in [-1, 1]. With k the multiple of 1/8 next
 * to it towards zero, atan(s) = atan(k) + atan((s - k) / (1 + s k)): a table and a short series. */
#ifndef NKF_ATAN_H
#define NKF_ATAN_H

#include "nkf_real.h"
#include "nkf_bits.h"
#include "nkf_coefficients.h"
#include "nkf_fixed.h"
#include "nkf_fma.h"

#if NKF_SOFT_FLOAT

/* atan(x), for x <= 1/8. */
NKF_INLINE nkf_scaled nkf_atan_small(nkf_scaled x)
{
    static const nkf_word series[] = NKF_FIXED_ATAN_SERIES;
    const nkf_word ratio = nkf_fixed_series(nkf_fixed_square(x), series, NKF_TERMS(series));
    x.fraction = nkf_fixed_multiply(x.fraction, ratio);
    return x;
}

/* atan(rise / run), for 0 < rise <= run. */
NKF_INLINE nkf_scaled nkf_atan_octant(nkf_scaled rise, nkf_scaled run)
{
    static const nkf_word directions[] = NKF_FIXED_DIRECTIONS;
    const int gap = run.exponent - rise.exponent;

    /* On a common scale, with room for the sum in the denominator. */
    const nkf_word x = run.fraction >> 1;
    const nkf_word y = nkf_fixed_shift(rise.fraction, gap + 1);
    nkf_word numerator = y, denominator = x;
    int step = 0;
    for (; numerator >= x / NKF_ATAN_STEPS; step++) {
        numerator -= x / NKF_ATAN_STEPS;
        denominator += y / NKF_ATAN_STEPS;
    }
    int exponent = 0;
    if (step == 0) {
        /* Nothing is added to this angle, so it needs the bits that the common scale lost. */
        numerator = rise.fraction >> 2;
        exponent = 1 - gap;
    }
    if (denominator < NKF_TOP_BIT) {
        numerator <<= 1;
        denominator <<= 1;
    }

    const nkf_scaled tangent = {nkf_fixed_divide(numerator, denominator), exponent};
    nkf_scaled angle = nkf_atan_small(tangent);
    angle.fraction += directions[step];
    return angle;
}

NKF_OUTLINE nkf_real nkf_atan2(nkf_real y, nkf_real x)
{
    const nkf_word height = nkf_magnitude_bits(y), width = nkf_magnitude_bits(x);
    const int steep = height > width;
    const nkf_word rise = steep ? width : height, run = steep ? height : width;
    if (run > NKF_INFINITY_BITS) {
        return nkf_from_bits(NKF_NAN_BITS);
    }

    /* Infinity unpacks as a power of two, which gives two of them the right slope. */
    nkf_scaled angle = {0, -NKF_EXPONENT_BIAS};
    if (rise != 0 && (run != NKF_INFINITY_BITS || rise == run)) {
        angle = nkf_atan_octant(nkf_unpack(rise), nkf_unpack(run));
    }

    if (steep || nkf_sign_bit(x)) {
        /* In units of 4 radians, so that pi fits. */
        const nkf_word offset = nkf_fixed_shift(angle.fraction, 2 - angle.exponent);
        const nkf_word axis = steep ? NKF_FIXED_QUARTER_PI / 2 : NKF_FIXED_QUARTER_PI;
        angle.fraction = steep && nkf_sign_bit(x) ? axis + offset : axis - offset;
        angle.exponent = 2;
    } else if (angle.exponent < -NKF_WORD_BITS) {
        /* The angle equals its tangent, and may underflow. */
        return rise == 0 ? y : y / x;
    }
    return nkf_from_bits(nkf_pack(angle.fraction, angle.exponent) | nkf_sign_bit(y));
}

#else

typedef struct {
    nkf_real directions[4 * NKF_ATAN_STEPS + 1]; /* the angle at each step, from 0 to pi */
    nkf_real series[NKF_SINGLE ? 3 : 6];
    nkf_real steps;
} nkf_atan_table;

/* atan(x), for |x| <= 1/8. */
NKF_INLINE nkf_real nkf_atan_small(const nkf_atan_table *table, nkf_real x)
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
    return nkf_fma(-(x * square), sum, x);
}

NKF_ELEMENTARY nkf_real nkf_atan2(nkf_real y, nkf_real x)
{
    static const nkf_atan_table constants = {NKF_DIRECTIONS, NKF_ATAN_SERIES, NKF_ATAN_STEPS};
    const nkf_atan_table *table = &constants;
    NKF_ADDRESS_ONCE(table);

    /* Work in the upper half plane, from the nearest axis. */
    enum { EAST = 0, NORTH = 2 * NKF_ATAN_STEPS, WEST = 4 * NKF_ATAN_STEPS };
    const nkf_real width = NKF_FABS(x);
    nkf_real height = NKF_FABS(y), slope;
    int axis;
    if (height > width) {
        slope = -x / height;
        axis = NORTH;
    } else {
        if (!NKF_LIKELY(height < width)) {
            if (!(height == width)) {
                return x + y;
            }
            /* Two zeros or two infinities cannot be divided, so others stand in for them. */
            height = height == 0 ? height : 1;
            x = nkf_with_sign(1, x);
        }
        slope = height / x;
        axis = nkf_is_negative(x) ? WEST : EAST;
    }

    const nkf_real position = slope * table->steps;
    const int step = (int)position;
    const nkf_real whole = (nkf_real)step;
    const nkf_real tangent = (position - whole) / nkf_fma(slope, whole, table->steps);
    return nkf_with_sign(table->directions[axis + step] + nkf_atan_small(table, tangent), y);
}

#endif

NKF_INLINE nkf_real nkf_atan(nkf_real x)
{
    return nkf_atan2(x, 1);
}

#endif
