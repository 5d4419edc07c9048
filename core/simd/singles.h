// Eight numbers in single precision, for screening. They take the usual operators.
//
// Unlike `lanes`, they are as many on every instruction set. So code that stops as soon as one of
// them gives it reason to, stops at the same place everywhere, and may charge for the work it did.
#ifndef SIMD_SINGLES_H
#define SIMD_SINGLES_H

#include "simd/lanes.h"

#define SINGLES 8

typedef float singles __attribute__((vector_size(SINGLES * sizeof(float))));
typedef uint32_t single_bits __attribute__((vector_size(SINGLES * sizeof(float))));

LANES_INLINE singles singles_of(float value) {
  return (singles){value, value, value, value, value, value, value, value};
}

LANES_INLINE singles singles_load(const float *from) {
  singles value;
  memcpy(&value, from, sizeof value);
  return value;
}

LANES_INLINE void singles_store(float *to, singles value) {
  memcpy(to, &value, sizeof value);
}

LANES_INLINE singles singles_abs(singles value) {
  return (singles)((single_bits)value & (UINT32_MAX >> 1));
}

#if defined(LANES_AVX2) || defined(LANES_AVX512)

// a * b + c, rounded once.
LANES_INLINE singles singles_fma(singles a, singles b, singles c) {
  return _mm256_fmadd_ps(a, b, c);
}

LANES_INLINE singles singles_min(singles a, singles b) {
  return _mm256_min_ps(a, b);
}

LANES_INLINE singles singles_max(singles a, singles b) {
  return _mm256_max_ps(a, b);
}

LANES_INLINE singles singles_sqrt(singles value) {
  return _mm256_sqrt_ps(value);
}

// Bit i is set where a[i] < b[i].
LANES_INLINE uint32_t singles_below(singles a, singles b) {
  return (uint32_t)_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ));
}

#else

#define RETURN_FOR_EACH_SINGLE(expression)                                                         \
  singles result = {0};                                                                            \
  UNROLLED for (int i = 0; i < SINGLES; i++) {                                                     \
    result[i] = (expression);                                                                      \
  }                                                                                                \
  return result

LANES_INLINE singles singles_fma(singles a, singles b, singles c) {
  RETURN_FOR_EACH_SINGLE(fmaf(a[i], b[i], c[i]));
}

LANES_INLINE singles singles_min(singles a, singles b) {
  RETURN_FOR_EACH_SINGLE(a[i] < b[i] ? a[i] : b[i]);
}

LANES_INLINE singles singles_max(singles a, singles b) {
  RETURN_FOR_EACH_SINGLE(a[i] > b[i] ? a[i] : b[i]);
}

LANES_INLINE singles singles_sqrt(singles value) {
  RETURN_FOR_EACH_SINGLE(sqrtf(value[i]));
}

LANES_INLINE uint32_t singles_below(singles a, singles b) {
  uint32_t flags = 0;
  UNROLLED for (int i = 0; i < SINGLES; i++) {
    flags |= (uint32_t)(a[i] < b[i]) << i;
  }
  return flags;
}

#endif

// gcc has the first only from version 12.
#ifdef __clang__
#define SINGLES_PERMUTED(v, ...) __builtin_shufflevector(v, v, __VA_ARGS__)
#else
#define SINGLES_PERMUTED(v, ...) __builtin_shuffle(v, (single_bits){__VA_ARGS__})
#endif

// The least of the eight, in each of them.
LANES_INLINE singles singles_least(singles v) {
  v = singles_min(v, SINGLES_PERMUTED(v, 4, 5, 6, 7, 0, 1, 2, 3));
  v = singles_min(v, SINGLES_PERMUTED(v, 2, 3, 0, 1, 6, 7, 4, 5));
  return singles_min(v, SINGLES_PERMUTED(v, 1, 0, 3, 2, 5, 4, 7, 6));
}

// Whole half turns are taken off the angle, and each changes both signs. What is left is within a
// quarter turn of 0, where Taylor's series reach single precision in seven terms.
LANES_INLINE void singles_sin_cos(singles angle, singles *sine, singles *cosine) {
  static const float SINE[] = {-1 / 39916800.0F, 1 / 362880.0F, -1 / 5040.0F,
                               1 / 120.0F,       -1 / 6.0F,     1};
  static const float COSINE[] = {
      1 / 479001600.0F, -1 / 3628800.0F, 1 / 40320.0F, -1 / 720.0F, 1 / 24.0F, -1 / 2.0F, 1};
  const singles rounder = singles_of(0x1.8p23F);  // leaves a whole number in the low bits
  const singles rounded = singles_fma(angle, singles_of((float)M_1_PI), rounder);
  const singles x = singles_fma(rounded - rounder, singles_of((float)-M_PI), angle), square = x * x;
  singles s = singles_of(SINE[0]), c = singles_of(COSINE[0]);
  UNROLLED for (size_t i = 1; i < sizeof SINE / sizeof *SINE; i++) {
    s = singles_fma(s, square, singles_of(SINE[i]));
  }
  UNROLLED for (size_t i = 1; i < sizeof COSINE / sizeof *COSINE; i++) {
    c = singles_fma(c, square, singles_of(COSINE[i]));
  }
  const single_bits sign = (single_bits)rounded << 31;
  *sine = (singles)((single_bits)(s * x) ^ sign);
  *cosine = (singles)((single_bits)c ^ sign);
}

#endif
