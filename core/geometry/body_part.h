// One convex part of a robot's body, and the layout of its pose.
#ifndef GEOMETRY_BODY_PART_H
#define GEOMETRY_BODY_PART_H

#include "mabrrt.h"
#include "support/numbers.h"

// A box or a sphere. Its system's `place` says where it is.
typedef struct {
  mabrrt_shape_type type;
  double half[3];  // a box's
  double radius;   // a sphere's
} body_part;

// The radius of the largest ball that a part holds.
static inline double part_inner_radius(const body_part *part, size_t dimensions) {
  const double flat = lesser(part->half[0], part->half[1]);
  return part->type == MABRRT_SHAPE_SPHERE ? part->radius
         : dimensions == 3                 ? lesser(flat, part->half[2])
                                           : flat;
}

// That of the smallest ball that holds it.
static inline double part_outer_radius(const body_part *part) {
  const double *half = part->half;
  return part->radius + sqrt(half[0] * half[0] + half[1] * half[1] + half[2] * half[2]);
}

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
