// Distances in a metric. Angles must be wrapped already.
#include "maths/distances.h"
#include "simd/lanes.h"

// Up to this many registers are measured together, and share one pass over the metric's terms.
enum {
  GROUP = 4
};
#define EACH(n) UNROLLED for (size_t n = 0; (n) < registers; (n)++)

// The weighted gaps along one component, from `x` to the intervals from `low` to `high`.
LANES_INLINE void find_gaps(const metric *m, size_t component, double x, const double *low,
                            const double *high, bool is_box, size_t registers, lanes *gaps) {
  lanes farthest[GROUP];
  EACH(n) {
    lanes below = lanes_load(low + n * LANES) - x, above = x - lanes_load(high + n * LANES);
    gaps[n] = is_box ? lanes_max(lanes_max(above, below), lanes_of(0)) : lanes_abs(below);
    farthest[n] = is_box ? -lanes_min(above, below) : gaps[n];
  }
  if (m->is_angle[component]) {
    EACH(n) {
      gaps[n] = lanes_min(2 * M_PI - farthest[n], gaps[n]);
    }
  }
  EACH(n) {
    gaps[n] *= m->weights[component];
  }
}

// A fitted polynomial, within 1e-13 for x from 0 to sqrt(1/2).
LANES_INLINE lanes arc_sine(lanes x) {
  static const double coefficients[] = {
      0.27948743800580816, -0.6807402936137835, 0.8099368065770709,   -0.5556717727680909,
      0.2672398106606722,  -0.0715125977582695, 0.029211286371508726, 0.011323812572028738,
      0.01761844442333664, 0.0223549620606195,  0.03038260772490802,  0.044642843848891944,
      0.0750000001045975,  0.16666666666653057};
  lanes sum = lanes_of(0);
  UNROLLED for (size_t i = 0; i < COUNT_OF(coefficients); i++) {
    sum = sum * (x * x) + coefficients[i];
  }
  return x + x * x * x * sum;
}

// The term of one register's quaternions, from component `first` on. Unit quaternions p and q are 2
// asin(c / 2) apart on their sphere, where the chord c = min(|p - q|, |p + q|), since q and -q are
// the same rotation. That grows with c, so the chord to a box bounds it from below.
LANES_INLINE lanes rotation_term(const metric *m, size_t first, const double *point, batch low,
                                 batch high, bool is_box) {
  lanes chords[2] = {0};
  UNROLLED for (size_t i = 0; i < 4; i++) {
    UNROLLED for (size_t side = 0; side < 2; side++) {
      const double x = side ? -point[first + i] : point[first + i];
      const lanes below = lanes_row(low, first + i) - x, above = x - lanes_row(high, first + i);
      const lanes gap = is_box ? lanes_max(lanes_of(0), lanes_max(below, above)) : below;
      chords[side] += gap * gap;
    }
  }
  lanes sine = lanes_min(lanes_of(M_SQRT1_2), lanes_sqrt(lanes_min(chords[0], chords[1])) / 2);
  return 2 * m->weights[first] * arc_sine(sine);
}

LANES_INLINE void add_rotations(const metric *m, const double *point, batch low, batch high,
                                bool is_box, size_t count, double *out) {
  for (size_t term = 0; term < m->term_count; term++) {
    for (size_t at = 0; m->is_rotation[term] && at < count; at += LANES) {
      lanes part = rotation_term(m, m->term_ends[term] - 4U, point, batch_from(low, at),
                                 batch_from(high, at), is_box);
      lanes_store(out + at, lanes_load(out + at) + part);
    }
  }
}

// All terms but the rotations.
LANES_INLINE void measure_group(const metric *m, const double *point, batch low, batch high,
                                bool is_box, size_t registers, double *out) {
  lanes totals[GROUP] = {0};
  for (size_t term = 0, i = 0; term < m->term_count; term++) {
    if (m->is_rotation[term]) {
      i += 4;
      continue;
    }
    lanes parts[GROUP];
    find_gaps(m, i, point[i], batch_row(low, i), batch_row(high, i), is_box, registers, parts);

    // A term of one component needs no root.
    if (++i < m->term_ends[term]) {
      EACH(n) {
        parts[n] *= parts[n];
      }
      for (; i < m->term_ends[term]; i++) {
        lanes gaps[GROUP];
        find_gaps(m, i, point[i], batch_row(low, i), batch_row(high, i), is_box, registers, gaps);
        EACH(n) {
          parts[n] += gaps[n] * gaps[n];
        }
      }
      EACH(n) {
        parts[n] = lanes_sqrt(parts[n]);
      }
    }
    EACH(n) {
      totals[n] += parts[n];
    }
  }
  EACH(n) {
    lanes_store(out + n * LANES, totals[n]);
  }
}

LANES_INLINE void measure(const metric *m, const double *point, batch low, batch high, bool is_box,
                          size_t count, double *out) {
  for (size_t at = 0; at < count; at += (size_t)GROUP * LANES) {
    batch lows = batch_from(low, at), highs = batch_from(high, at);
    switch ((count - at + LANES - 1) / LANES) {  // a constant size keeps each case in registers
    case 1:
      measure_group(m, point, lows, highs, is_box, 1, out + at);
      break;
    case 2:
      measure_group(m, point, lows, highs, is_box, 2, out + at);
      break;
    case 3:
      measure_group(m, point, lows, highs, is_box, 3, out + at);
      break;
    default:
      measure_group(m, point, lows, highs, is_box, GROUP, out + at);
    }
  }
  if (m->has_rotations) {
    add_rotations(m, point, low, high, is_box, count, out);
  }
}

void LANES_NAME(distances)(const metric *m, const double *point, batch vectors, size_t count,
                           double *out) {
  measure(m, point, vectors, vectors, false, count, out);
}

void LANES_NAME(box_distances)(const metric *m, const double *point, batch low, batch high,
                               size_t count, double *out) {
  measure(m, point, low, high, true, count, out);
}
