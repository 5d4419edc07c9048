// One convex part of a robot's body, and the layout of its pose.
#ifndef GEOMETRY_BODY_PART_H
#define GEOMETRY_BODY_PART_H

#include "geometry/shape.h"
#include "support/numbers.h"

// A convex polygon, about its centroid.
typedef struct {
  shape shape;
  double numbers[4];  // the shape's
  double vertices[2 * MABRRT_MAX_POLYGON_VERTICES];
  double inner_radius, outer_radius;
} part_polygon;

// A box, a sphere or, in a plane, a polygon. Its robot says where it is (robots/rigid_body.h).
typedef struct {
  mabrrt_shape_type type;
  double half[3];  // a box's, or those of a box around a polygon
  double radius;   // a sphere's
  const part_polygon *polygon;
} body_part;

// From a piece of an outline (outline.h). It writes the part, and where among the vertices the
// part's centre is. NULL if there is no memory.
part_polygon *part_polygon_create(mabrrt_vector vertices, body_part *part, double center[2]);
void part_polygon_destroy(part_polygon *p);

// The radius of the largest ball about its centre that a part holds.
static inline double part_inner_radius(const body_part *part, size_t dimensions) {
  const double flat = lesser(part->half[0], part->half[1]);
  return part->type == MABRRT_SHAPE_SPHERE ? part->radius
         : part->polygon                   ? part->polygon->inner_radius
         : dimensions == 3                 ? lesser(flat, part->half[2])
                                           : flat;
}

// That of the smallest that holds it.
static inline double part_outer_radius(const body_part *part) {
  const double *half = part->half;
  return part->polygon
             ? part->polygon->outer_radius
             : part->radius + sqrt(half[0] * half[0] + half[1] * half[1] + half[2] * half[2]);
}

// How far it reaches from its centre along a unit vector in its own axes.
double part_support(const body_part *part, const double direction[3]);

// What stands for a robot that has no parts.
static const body_part POINT_PART = {.type = MABRRT_SHAPE_SPHERE};

// The rows of a part's pose: in a plane; and in space, where its centre is followed by its own x, y
// and z axes, three rows each.
enum {
  POSE_X,
  POSE_Y,
  POSE_COS,
  POSE_SIN,
  POSE_SIZE
};
enum {
  SPACE_POSE_CENTER,
  SPACE_POSE_AXES = 3,
  SPACE_POSE_SIZE = 12
};

#endif
