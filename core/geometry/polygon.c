#include "geometry/polygon.h"

#include "maths/elementary.h"
#include "support/error.h"
#include "support/numbers.h"

#include <float.h>
#include <stdlib.h>

// Turns the vertices by the shape's axes, and measures them from the middle of their bounds.
static void place_corners(shape *s, const double *vertices) {
  double scale = 0;
  for (size_t axis = 0; axis < 2; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < s->side_count; i++) {
      double *start = &s->sides[i].start[axis];
      *start = vertices[2 * i] * s->axes[0][axis] + vertices[2 * i + 1] * s->axes[1][axis];
      low = lesser(low, *start);
      high = greater(high, *start);
    }
    for (size_t i = 0; i < s->side_count; i++) {
      s->sides[i].start[axis] -= (low + high) / 2;
    }
    scale += fabs(s->center[axis]) + greater(-low, high);
    s->center[axis] += (low + high) / 2;
    s->half[axis] = (high - low) / 2;
  }

  // Like every shape, it is grown by the rounding in its numbers, so that it owns its surface.
  s->radius = 4 * DBL_EPSILON * scale;
  s->half[0] += s->radius;
  s->half[1] += s->radius;
}

static void place_sides(shape *s, const double *vertices) {
  for (size_t i = 0; i < s->side_count; i++) {
    polygon_side *side = &s->sides[i];
    const double *here = vertices + 2 * i, *next = vertices + 2 * ((i + 1) % s->side_count);
    side->length = hypotenuse(next[0] - here[0], next[1] - here[1]);
    double x = (next[1] - here[1]) / side->length, y = (here[0] - next[0]) / side->length;
    for (size_t axis = 0; axis < 2; axis++) {
      side->normal[axis] = x * s->axes[0][axis] + y * s->axes[1][axis];
    }

    // A tiny side's direction is mostly rounding. Its line must not cut off the other corners.
    side->offset = -INFINITY;
    for (size_t n = 0; n < s->side_count; n++) {
      const double *corner = s->sides[n].start;
      side->offset =
          greater(side->offset, corner[0] * side->normal[0] + corner[1] * side->normal[1]);
    }
  }
}

bool polygon_init(shape *s, mabrrt_vector vertices, mabrrt_error *error) {
  s->sides = calloc(vertices.count / 2, sizeof *s->sides);
  if (!s->sides) {
    return error_no_resources(error, "memory");
  }
  s->side_count = vertices.count / 2;
  place_corners(s, vertices.values);
  place_sides(s, vertices.values);
  s->rotated = false;
  return true;
}
