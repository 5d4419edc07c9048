// Distances in a metric. Angles must be wrapped already.
#include "lanes/parts.h"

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

LANES_INLINE void measure_group(const metric *m, const double *point, batch low, batch high,
                                bool is_box, size_t registers, double *out) {
  lanes totals[GROUP] = {0};
  for (size_t term = 0, i = 0; term < m->term_count; term++) {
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
}

void LANES_NAME(distances)(const metric *m, const double *point, batch vectors, size_t count,
                           double *out) {
  measure(m, point, vectors, vectors, false, count, out);
}

void LANES_NAME(box_distances)(const metric *m, const double *point, batch low, batch high,
                               size_t count, double *out) {
  measure(m, point, low, high, true, count, out);
}
