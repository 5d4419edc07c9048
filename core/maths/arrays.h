// Kernels on plain arrays of numbers.
#ifndef MATHS_ARRAYS_H
#define MATHS_ARRAYS_H

#include "maths/random.h"
#include "simd/instruction_set.h"

// The index of the first of the lowest values. NaN is never lower than anything.
typedef size_t lowest_kernel(const double *values, size_t count);
SIMD_KERNEL(lowest);

// Bit i tells whether value i is below the limit. At most 32 values.
typedef uint32_t below_kernel(const double *values, size_t count, double limit);
SIMD_KERNEL(below);

// values + factor x others. `out` may be either.
typedef void add_scaled_kernel(const double *values, const double *others, double factor,
                               size_t count, double *out);
SIMD_KERNEL(add_scaled);

// Replaces each value that is not above the limit with -infinity.
typedef void drop_below_kernel(double *values, size_t count, double limit);
SIMD_KERNEL(drop_below);

// Uniform random numbers in [low, high].
typedef void draw_kernel(rng_bundle *random, double low, double high, size_t count, double *out);
SIMD_KERNEL(draw);

// Normal distributions, and a multiple of its deviation to add to the mean of each.
typedef struct {
  const double *means, *variances;
  double shared_variance;  // added to every variance
  const double *multiples;
  double scale;  // of every multiple
} beliefs;

// -(mean + scale * multiple * deviation) for each, so that the lowest score is the best.
typedef void scores_kernel(const beliefs *b, size_t count, double *out);
SIMD_KERNEL(scores);

#endif
