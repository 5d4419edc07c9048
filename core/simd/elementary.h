// The elementary functions, across lanes. Each takes any argument, gives NaN for NaN, and is within
// a few roundings of the truth unless it says otherwise.
//
// Each reduces its argument to a small range by an identity, and sums a series there (see Muller,
// "Elementary Functions: Algorithms and Implementation"):
//
//   exp x  = 2^n exp r,            x = n ln 2 + r,  |r| <= ln(2) / 2
//   log x  = n ln 2 + 2 atanh s,   x = 2^n m,  s = (m - 1) / (m + 1),  |s| <= 0.172
//   atan t = pi / 4 + atan((t - 1) / (t + 1)),  where t > tan(pi / 8) = 0.414
//
// The series are Taylor's, and end where the next term is lost in rounding. They use no tables and
// no branches, so every lane does the same work and every instruction set gives the same bits.
#ifndef SIMD_ELEMENTARY_H
#define SIMD_ELEMENTARY_H

#include "simd/angles.h"

// Doubles beyond this are too far apart to tell where in its turn an angle is.
#define LARGEST_ANGLE 1e12

#define SIGN_BIT (UINT64_C(1) << 63)
#define LN2_REMAINDER 2.3190468138462996e-17  // what M_LN2 lacks

// Between these, 2^(n - 1) is a normal double. e^x itself overflows just below the upper.
#define MIN_EXP_ARGUMENT (-707)
#define MAX_EXP_ARGUMENT 710

// Below minus this, e^x is lost in rounding when it is added to 1.
#define EXP_SATURATION 40

// The terms that bring the next below 2^-53 of the sum, over the ranges above.
enum {
  ATANH_TERMS = 11,
  ATAN_TERMS = 20,
};

LANES_INLINE lane_mask lanes_is_number(lanes x) {
  return lanes_abs(x) >= 0;
}

// NaN where either `a` or `b` is.
LANES_INLINE lanes lanes_if_numbers(lanes a, lanes b, lanes value) {
  return lanes_select(lanes_is_number(a) & lanes_is_number(b), value, lanes_of(NAN));
}

LANES_INLINE lanes lanes_copy_sign(lanes magnitude, lanes sign) {
  return lanes_from_bits((lanes_to_bits(magnitude) & ~SIGN_BIT) | (lanes_to_bits(sign) & SIGN_BIT));
}

LANES_INLINE lanes lanes_clamp(lanes x, lanes low, lanes high) {
  return lanes_max(low, lanes_min(high, x));
}

// Makes any number fit for `lanes_wrap` and `lanes_sin_cos`.
LANES_INLINE lanes lanes_angle(lanes x) {
  return lanes_select(lanes_abs(x) <= LARGEST_ANGLE, x, lanes_of(NAN));
}

// Adding 2^52 rounds away the fraction. A larger number has none.
LANES_INLINE lanes lanes_floor(lanes x) {
  lanes nearest = lanes_copy_sign(lanes_abs(x) + 0x1p52 - 0x1p52, x);
  return lanes_select(lanes_abs(x) < 0x1p52, lanes_select(nearest > x, nearest - 1, nearest), x);
}

// e^x = 2^n * (1 + rest), for a whole n.
typedef struct {
  lanes half_power;  // 2^(n - 1), since 2^n itself may overflow where e^x does not
  lanes rest;
} exponential;

// For x from -707 to 710.
LANES_INLINE exponential split_exponential(lanes x) {
  // Round x / ln 2 to n. The low bits are left holding n + 1022, the exponent field of 2^(n - 1).
  lanes shifted = lanes_fma(x, M_LOG2E, LANES_ROUNDER + 1022);
  lanes n = shifted - (LANES_ROUNDER + 1022);
  lanes small = lanes_fma(n, -LN2_REMAINDER, lanes_fma(n, -M_LN2, x));

  // Taylor's series, from its 13th power down.
  double factorial = 6227020800;
  lanes sum = lanes_of(1 / factorial);
  UNROLLED for (int power = 13; power > 2; power--) {
    factorial /= power;
    sum = lanes_fma(sum, small, 1 / factorial);
  }
  return (exponential){lanes_from_bits(lanes_to_bits(shifted) << 52),
                       lanes_fma(small * small, sum, small)};
}

// Gives 0 in place of anything below 1e-307.
LANES_INLINE lanes lanes_exp(lanes x) {
  exponential e =
      split_exponential(lanes_clamp(x, lanes_of(MIN_EXP_ARGUMENT), lanes_of(MAX_EXP_ARGUMENT)));
  return lanes_select(x < MIN_EXP_ARGUMENT, lanes_of(0),
                      lanes_fma(e.rest, 2.0, 2.0) * e.half_power);
}

// (e^x - 1) / 2, which stays exact near 0. For x from -707 to 710.
LANES_INLINE lanes half_exp_minus_one(lanes x) {
  exponential e = split_exponential(x);
  return lanes_fma(e.half_power, e.rest, e.half_power - 0.5);
}

// tanh x = (e^2x - 1) / (e^2x + 1).
LANES_INLINE lanes lanes_tanh(lanes x) {
  lanes half =
      half_exp_minus_one(lanes_clamp(x + x, lanes_of(-EXP_SATURATION), lanes_of(EXP_SATURATION)));
  return half / (half + 1);
}

// Infinite from 710 on, which is a little early.
LANES_INLINE lanes lanes_sinh(lanes x) {
  lanes half = half_exp_minus_one(lanes_min(lanes_of(MAX_EXP_ARGUMENT), lanes_abs(x)));
  lanes value = lanes_fma(0.5, half / (half + 0.5), half);
  return lanes_copy_sign(lanes_select(lanes_abs(x) >= MAX_EXP_ARGUMENT, lanes_of(INFINITY), value),
                         x);
}

// 1 + z / 3 + z^2 / 5 + ..., the series of both atanh and atan.
LANES_INLINE lanes odd_series(lanes z, int terms) {
  lanes sum = lanes_of(1.0 / (2 * terms - 1));
  UNROLLED for (int k = terms - 2; k >= 0; k--) {
    sum = lanes_fma(sum, z, 1.0 / (2 * k + 1));
  }
  return sum;
}

LANES_INLINE lanes lanes_log(lanes x) {
  // x = 2^n * m, with m between the roots of 1/2 and 2.
  const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
  lane_mask is_tiny = x < 0x1p-1022;
  lane_bits bits = lanes_to_bits(lanes_select(is_tiny, x * 0x1p54, x)) + (one - root_half);
  lanes m = lanes_from_bits((bits & UINT64_MAX >> 12) + root_half);
  lanes n = lanes_from_bits(bits >> 52 | lanes_to_bits(lanes_of(0x1p52))) -
            lanes_select(is_tiny, lanes_of(0x1p52 + 1023 + 54), lanes_of(0x1p52 + 1023));

  lanes s = (m - 1) / (m + 1);
  lanes value = lanes_fma(n, M_LN2, (s + s) * odd_series(s * s, ATANH_TERMS));
  lanes outside = lanes_select(x == 0, lanes_of(-INFINITY), lanes_of(NAN));
  return lanes_select(x > 0, lanes_select(x < INFINITY, value, x), outside);
}

// Its error grows with the logarithm of the result. A negative base needs a whole exponent.
LANES_INLINE lanes lanes_pow(lanes base, lanes exponent) {
  lanes size = lanes_exp(exponent * lanes_log(lanes_abs(base)));
  lanes half = 0.5 * exponent;
  lanes of_negative =
      lanes_select(lanes_floor(exponent) == exponent,
                   lanes_select(lanes_floor(half) == half, size, -size), lanes_of(NAN));
  return lanes_select((exponent == 0) & lanes_is_number(base), lanes_of(1),
                      lanes_select(base < 0, of_negative, size));
}

// NaN if both are infinite.
LANES_INLINE lanes lanes_atan2(lanes y, lanes x) {
  // Fold the plane into its first eighth, and that about its middle.
  lanes rise = lanes_abs(y), run = lanes_abs(x), longer = lanes_max(rise, run);
  lanes slope = lanes_select(longer == 0, longer, lanes_min(rise, run) / longer);
  lane_mask is_steep = slope > M_SQRT2 - 1;
  slope = lanes_select(is_steep, (slope - 1) / (slope + 1), slope);

  lanes angle = lanes_fma(slope, odd_series(-slope * slope, ATAN_TERMS),
                          lanes_select(is_steep, lanes_of(M_PI_4), lanes_of(0)));
  angle = lanes_select(rise > run, M_PI_2 - angle, angle);
  angle = lanes_select(lanes_copy_sign(lanes_of(1), x) < 0, M_PI - angle, angle);
  return lanes_if_numbers(y, x, lanes_copy_sign(angle, y));
}

#endif
