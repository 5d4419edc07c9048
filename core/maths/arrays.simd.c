// Kernels on plain arrays of numbers.
#include "maths/arrays.h"
#include "simd/lanes.h"

size_t LANES_NAME(lowest)(const double *values, size_t count) {
  // Find the value, in two registers so that neither waits for the other.
  const lanes none = lanes_of(INFINITY);
  lanes even = none, odd = none;
  size_t at = 0;
  for (; at + LANES + LANES <= count; at += LANES + LANES) {
    even = lanes_min(lanes_load(values + at), even);
    odd = lanes_min(lanes_load(values + at + LANES), odd);
  }
  for (; at < count; at += LANES) {
    even = lanes_min(lanes_select(lanes_first(count - at), lanes_load(values + at), none), even);
  }
  double least = lanes_least(lanes_min(even, odd));

  // Find where it is.
  for (at = 0; at < count; at += LANES) {
    uint32_t equal = lanes_flags(lanes_load(values + at) == least);
    if (equal) {
      size_t index = at + lowest_bit(equal);
      return index < count ? index : 0;
    }
  }
  return 0;
}

uint32_t LANES_NAME(below)(const double *values, size_t count, double limit) {
  uint32_t flags = 0;
  for (size_t at = 0; at < count; at += LANES) {
    flags |= lanes_flags(lanes_load(values + at) < limit) << at;
  }
  return flags & (uint32_t)((UINT64_C(1) << count) - 1);
}

// As `rng_bits`. Number i comes from generator i modulo the bundle's size, at any width.
void LANES_NAME(draw)(rng_bundle *random, double low, double high, size_t count, double *out) {
  for (size_t first = 0; first < RNG_BUNDLE_SIZE; first += LANES) {
    lane_bits a, b, c, d;
    memcpy(&a, &random->state[0][first], sizeof a);
    memcpy(&b, &random->state[1][first], sizeof b);
    memcpy(&c, &random->state[2][first], sizeof c);
    memcpy(&d, &random->state[3][first], sizeof d);
    for (size_t at = 0; at < count; at += RNG_BUNDLE_SIZE) {
      // Random bits under the exponent of 1 make a number in [1, 2).
      lanes unit = lanes_from_bits((a + d) >> 12 | UINT64_C(0x3ff) << 52) - 1;
      lanes_store(out + at + first, lanes_min(low + unit * (high - low), lanes_of(high)));
      lane_bits shifted = b << 17;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = d << 45 | d >> 19;
    }
    memcpy(&random->state[0][first], &a, sizeof a);
    memcpy(&random->state[1][first], &b, sizeof b);
    memcpy(&random->state[2][first], &c, sizeof c);
    memcpy(&random->state[3][first], &d, sizeof d);
  }
}

void LANES_NAME(scores)(const beliefs *b, size_t count, double *out) {
  const beliefs own = *b;
  for (size_t at = 0; at < count; at += LANES) {
    lanes deviation = lanes_sqrt(lanes_load(own.variances + at) + own.shared_variance);
    lanes bonus = deviation * (lanes_load(own.multiples + at) * own.scale);
    lanes_store(out + at, -(lanes_load(own.means + at) + bonus));
  }
}

void LANES_NAME(add_scaled)(const double *values, const double *others, double factor, size_t count,
                            double *out) {
  for (size_t at = 0; at < count; at += LANES) {
    lanes_store(out + at, lanes_load(values + at) + factor * lanes_load(others + at));
  }
}

void LANES_NAME(drop_below)(double *values, size_t count, double limit) {
  for (size_t at = 0; at < count; at += LANES) {
    const lanes value = lanes_load(values + at);
    lanes_store(values + at, lanes_select(value > limit, value, lanes_of(-INFINITY)));
  }
}
