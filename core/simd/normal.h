// The standard normal distribution's tail, across lanes.
//
//   Q(x) = erfc(x / sqrt 2) / 2 = exp(-x^2 / 2) p(t),   t = (x - 4) / (x + 4).
//
// The exponential takes out the steep fall, and t makes the rest nearly a polynomial (Shepherd and
// Laframboise, "Chebyshev approximation of (1 + 2x) exp(x^2) erfc x", 1981). Our p interpolates it
// at 19 Chebyshev points, for x from 0 to 9. Beyond that, Q is below 1e-18.
#ifndef SIMD_NORMAL_H
#define SIMD_NORMAL_H

#include "simd/elementary.h"

// The chance of a number above x, which must not be negative. It is within 2e-16 of the truth.
LANES_INLINE lanes lanes_normal_tail(lanes x) {
  static const double from_highest_power[] = {
      -9.292192619674577e-09, -5.3706282309170575e-08, -7.016987425275502e-08,
      2.2850318057681788e-07, 6.629505710666969e-07,   -8.380974746513428e-07,
      -4.30741974985475e-06,  4.6325253120192755e-06,  2.864931039890954e-05,
      -4.555486389164254e-05, -0.0001871843756858211,  0.0006388138383609911,
      0.0005075620809383063,  -0.008492095481194485,   0.030864804106156017,
      -0.07170740733775924,   0.12437925533926529,     -0.17039772154845528,
      0.09441064130196893};
  lanes near = lanes_min(lanes_of(9), x), t = (near - 4) / (near + 4), sum = lanes_of(0);
  UNROLLED for (size_t i = 0; i < COUNT_OF(from_highest_power); i++) {
    sum = lanes_fma(sum, t, from_highest_power[i]);
  }
  return sum * lanes_exp(-0.5 * x * x);
}

#endif
