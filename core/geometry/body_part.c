#include "geometry/body_part.h"

#include "geometry/polygon.h"
#include "maths/elementary.h"

#include <stdlib.h>

// Of the area, as the mean over a fan of triangles. It is always well inside.
static void find_centroid(mabrrt_vector vertices, double centroid[2]) {
  const double *v = vertices.values;
  double sums[2] = {0}, total = 0;
  for (size_t i = 2; i + 2 < vertices.count; i += 2) {
    const double a[2] = {v[i] - v[0], v[i + 1] - v[1]}, b[2] = {v[i + 2] - v[0], v[i + 3] - v[1]};
    const double area = a[0] * b[1] - a[1] * b[0];
    total += area;
    for (size_t axis = 0; axis < 2; axis++) {
      sums[axis] += area * (a[axis] + b[axis]) / 3;
    }
  }
  for (size_t axis = 0; axis < 2; axis++) {
    centroid[axis] = v[axis] + (total > 0 ? sums[axis] / total : 0);
  }
}

part_polygon *part_polygon_create(mabrrt_vector vertices, body_part *part, double center[2]) {
  part_polygon *p = calloc(1, sizeof *p);
  if (!p) {
    return NULL;
  }
  find_centroid(vertices, center);
  for (size_t i = 0; i < vertices.count; i++) {
    p->vertices[i] = vertices.values[i] - center[i % 2];
  }
  p->shape = (shape){.type = MABRRT_SHAPE_POLYGON,
                     .center = p->numbers,
                     .half = p->numbers + 2,
                     .axes = {{1, 0}, {0, 1}}};
  if (!polygon_init(&p->shape, (mabrrt_vector){p->vertices, vertices.count}, NULL)) {
    free(p);
    return NULL;
  }

  const double *middle = p->shape.center;
  p->inner_radius = INFINITY;
  for (size_t i = 0; i < p->shape.side_count; i++) {
    const polygon_side *side = &p->shape.sides[i];
    const double offset = side->offset + middle[0] * side->normal[0] + middle[1] * side->normal[1];
    p->inner_radius = lesser(p->inner_radius, greater(offset, 0));
    p->outer_radius =
        greater(p->outer_radius, hypotenuse(p->vertices[2 * i], p->vertices[2 * i + 1]));
  }
  *part =
      (body_part){MABRRT_SHAPE_POLYGON, .polygon = p,
                  .half = {fabs(middle[0]) + p->shape.half[0], fabs(middle[1]) + p->shape.half[1]}};
  return p;
}

void part_polygon_destroy(part_polygon *p) {
  if (p) {
    shape_free(&p->shape);
    free(p);
  }
}

double part_support(const body_part *part, const double direction[3]) {
  if (part->polygon) {
    const double *v = part->polygon->vertices;
    double most = -INFINITY;
    for (size_t i = 0; i < part->polygon->shape.side_count; i++) {
      most = greater(most, v[2 * i] * direction[0] + v[2 * i + 1] * direction[1]);
    }
    return most;
  }
  double reach = part->radius;
  for (size_t axis = 0; axis < 3; axis++) {
    reach += part->half[axis] * fabs(direction[axis]);
  }
  return reach;
}
