// One view of any robot's body, for comparing where it was with where it should have been.
//
// A body is a few rigid *pieces*: its parts, a manipulator's rigid bodies, or the point that it is.
// Each piece is made of convex shapes.
#ifndef RISK_BODY_H
#define RISK_BODY_H

#include "robots/manipulator/manipulator.h"

// Whether the robot is in a plane or in space. Otherwise its places are its states.
static inline bool body_is_in_world(const robot *r) {
  return r->world_size == 2 || r->world_size == 3;
}

// The length by which its deviations count as large or small: about its radius. 0 for a point.
double body_size(const robot *r);

// The functions from here on are for a robot that is in a world. In a plane, z is 0.

typedef struct {
  size_t piece_count;
  transform frames[MAX_RIGID_BODIES];
} body_pose;

void body_place(const robot *r, const double *state, body_pose *pose);

// How one piece got from one pose to another.
typedef struct {
  double center[3], radius;  // of a ball around it, in the first pose
  double offset[3];          // of that centre
  double turn;               // the most that its rotation moves any point of it besides
} displacement;

displacement body_displacement(const robot *r, const body_pose *from, const body_pose *to,
                               size_t piece);

static inline double displacement_length(const displacement *d) {
  return sqrt(dot3(d->offset, d->offset)) + d->turn;
}

// The piece that is displaced most.
size_t body_most_displaced(const robot *r, const body_pose *from, const body_pose *to);

typedef struct {
  body_part part;
  double pose[SPACE_POSE_SIZE];  // as geometry/separation.h takes it
  size_t piece, link;
} body_shape;

size_t body_shape_count(const robot *r);
body_shape body_shape_at(const robot *r, const body_pose *pose, size_t index);

// The point of a body that leads, when a piece moves along a unit vector.
void body_front(const robot *r, const body_pose *pose, size_t piece, const double direction[3],
                double front[3]);

#endif
