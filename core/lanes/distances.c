// Distances in a metric. Angles must be wrapped already.
#include "lanes/parts.h"

// Registers worked on together. They share the loops over the metric's terms, and hide the wait for
// each other's square roots.
enum {
  GROUP = LANES == 1 || LANES == MAX_LANES ? 1 : 2
};
#define EACH_IN_GROUP(g) _Pragma("GCC unroll 2") for (size_t g = 0; (g) < GROUP; (g)++)

// The weighted gap along one component, from `x` to the interval from `low` to `high`.
LANES_INLINE lanes gap(const metric *m, size_t component, double x, const double *low,
                       const double *high, bool is_box) {
  lanes direct, farthest;
  if (is_box) {
    lanes above = x - lanes_load(high), below = lanes_load(low) - x;
    direct = lanes_max(lanes_max(above, below), lanes_of(0));
    farthest = -lanes_min(above, below);
  } else {
    direct = farthest = lanes_abs(x - lanes_load(low));
  }
  if (m->is_angle[component]) {
    direct = lanes_min(2 * M_PI - farthest, direct);
  }
  return direct * m->weights[component];
}

LANES_INLINE void measure(const metric *m, const double *point, batch low, batch high, size_t count,
                          double *restrict out, bool is_box) {
  for (size_t at = 0; at < count; at += (size_t)GROUP * LANES) {
    lanes total[GROUP] = {0};
    const double *lows = low.values + at, *highs = high.values + at;
    for (size_t term = 0, i = 0; term < m->term_count; term++) {
      lanes part[GROUP];
      EACH_IN_GROUP(g) {
        part[g] = gap(m, i, point[i], lows + g * LANES, highs + g * LANES, is_box);
      }
      i++, lows += low.stride, highs += high.stride;

      // A term of one component needs no root.
      if (i < m->term_ends[term]) {
        EACH_IN_GROUP(g) {
          part[g] *= part[g];
        }
        for (; i < m->term_ends[term]; i++, lows += low.stride, highs += high.stride) {
          EACH_IN_GROUP(g) {
            lanes next = gap(m, i, point[i], lows + g * LANES, highs + g * LANES, is_box);
            part[g] += next * next;
          }
        }
        EACH_IN_GROUP(g) {
          part[g] = lanes_sqrt(part[g]);
        }
      }
      EACH_IN_GROUP(g) {
        total[g] += part[g];
      }
    }
    EACH_IN_GROUP(g) {
      lanes_store(out + at + g * LANES, total[g]);
    }
  }
}

void LANES_NAME(distances)(const metric *m, const double *point, batch vectors, size_t count,
                           double *out) {
  measure(m, point, vectors, vectors, count, out, false);
}

void LANES_NAME(box_distances)(const metric *m, const double *point, batch low, batch high,
                               size_t count, double *out) {
  measure(m, point, low, high, count, out, true);
}
