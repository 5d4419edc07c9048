// Angles across lanes. The C library's sine has no vector twin that rounds alike, so this is ours.
#ifndef LANES_ANGLES_H
#define LANES_ANGLES_H

#include "lanes/lanes.h"

// Into [-pi, pi]. NaN stays NaN.
LANES_INLINE lanes lanes_wrap(lanes angle) {
  lanes wrapped = angle - lanes_round(angle * (0.5 / M_PI)) * (2 * M_PI);
  return lanes_max(lanes_of(-M_PI), lanes_min(lanes_of(M_PI), wrapped));
}

typedef struct {
  lanes sin, cos;
} sin_cos;

// Within 3e-16 of the truth, for angles up to a million.
LANES_INLINE sin_cos lanes_sin_cos(lanes angle) {
  // Take off whole quarter turns. Pi / 2 comes in two parts, the first short enough to multiply
  // exactly.
  lanes shifted = angle * M_2_PI + LANES_ROUNDER;
  lanes quarters = shifted - LANES_ROUNDER;
  lanes x = (angle - quarters * 0x1.921fb544p+0) - quarters * 0x1.0b4611a626331p-34;

  // Polynomials fitted on [-pi / 4, pi / 4].
  lanes z = x * x;
  lanes p = 1.5918115263265974e-10 * z - 2.505113165023518e-08;
  lanes q = -1.1382623647474604e-11 * z + 2.087614614655861e-09;
  p = p * z + 2.7557316101617874e-06;
  q = q * z - 2.7557317271145144e-07;
  p = p * z - 0.00019841269836756774;
  q = q * z + 2.480158729876456e-05;
  p = p * z + 0.008333333333330948;
  q = q * z - 0.0013888888888887398;
  p = p * z - 0.16666666666666666;
  q = q * z + 0.041666666666666664;
  lane_bits sine = lanes_to_bits(x + x * z * p);
  lane_bits cosine = lanes_to_bits(1 + z * (q * z - 0.5));

  // Put the quarter turns back: an odd number swaps the two, and each pair flips a sign.
  const uint64_t sign = UINT64_C(1) << 63;
  lane_bits turns = lanes_to_bits(shifted);
  lane_bits swap = (sine ^ cosine) & -(turns & 1);
  return (sin_cos){
      .sin = lanes_from_bits(sine ^ swap ^ (turns << 62 & sign)),
      .cos = lanes_from_bits(cosine ^ swap ^ ((turns + 1) << 62 & sign)),
  };
}

#endif
