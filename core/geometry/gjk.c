// The new point is part of any nearer v, so only the edges and faces that have it are tried.
#include "geometry/gjk.h"

// A tetrahedron whose volume is less than this share of its edges' product is too flat to trust.
static const double FLATNESS = 1e-12;

// A candidate for v, with a bit for each of the old points that it needs.
typedef struct {
  double point[3], squared;
  unsigned needs;
} candidate;

static inline void offer(candidate *best, const double *point, unsigned needs) {
  const double squared = dot3(point, point);
  if (squared < best->squared) {
    *best = (candidate){{point[0], point[1], point[2]}, squared, needs};
  }
}

// The edges run from the new point `a`.
static inline void try_edge(candidate *best, const double *a, const double *edge, unsigned needs) {
  const double along = -dot3(a, edge), squared = dot3(edge, edge);
  if (along > 0 && along < squared) {
    const double t = along / squared;
    offer(best, (const double[]){a[0] + t * edge[0], a[1] + t * edge[1], a[2] + t * edge[2]},
          needs);
  }
}

// A multiple of the normal keeps its direction however near the origin is.
static inline void try_face(candidate *best, const double *a, const double *first,
                            const double *second, unsigned needs) {
  double normal[3], across[3];
  cross3(first, second, normal);
  cross3(a, normal, across);
  const double squared = dot3(normal, normal), u = dot3(across, second), v = -dot3(across, first);
  if (u > 0 && v > 0 && u + v < squared) {
    const double t = dot3(a, normal) / squared;
    offer(best, (const double[]){t * normal[0], t * normal[1], t * normal[2]}, needs);
  }
}

static inline bool holds_origin(const double *a, double (*edges)[3]) {
  double normals[3][3], scale = 1, sum = 0;
  for (size_t i = 0; i < 3; i++) {
    cross3(edges[(i + 1) % 3], edges[(i + 2) % 3], normals[i]);
    scale *= dot3(edges[i], edges[i]);
  }
  const double volume = dot3(edges[0], normals[0]);
  for (size_t i = 0; i < 3; i++) {
    const double share = -dot3(a, normals[i]) * volume;
    if (share < 0) {
      return false;
    }
    sum += share;
  }
  return sum <= volume * volume && volume * volume > FLATNESS * FLATNESS * scale;
}

bool simplex_add(simplex *s, const double *point) {
  candidate best = {.squared = INFINITY};
  offer(&best, point, 0);
  double edges[3][3];
  for (size_t i = 0; i < s->count; i++) {
    subtract3(s->points[i], point, edges[i]);
    try_edge(&best, point, edges[i], 1U << i);
    for (size_t k = 0; k < i; k++) {
      try_face(&best, point, edges[k], edges[i], 1U << i | 1U << k);
    }
  }
  if (s->count == 3 && holds_origin(point, edges)) {
    best = (candidate){.squared = 0};
  }
  if (s->count > 0 && !(best.squared < s->squared)) {
    return false;
  }

  size_t kept = 0;
  for (unsigned left = best.needs; left; left &= left - 1) {
    const double *old = s->points[lowest_bit(left)];
    copy_numbers(s->points[kept++], (const double[]){old[0], old[1], old[2]}, 3);
  }
  copy_numbers(s->points[kept], point, 3);
  s->count = kept + 1;
  copy_numbers(s->nearest, best.point, 3);
  s->squared = best.squared;
  return true;
}
