// One view of any robot's body, for comparing where it was with where it should have been. A body
// is a number of convex *pieces*: its parts, a manipulator's spheres, or the point that it is.
#ifndef RISK_BODY_H
#define RISK_BODY_H

#include "robots/manipulator/manipulator.h"

// Whether the robot is in a plane or in space. Otherwise its places are its states, as are those of
// a manipulator that has no shapes.
static inline bool body_is_in_world(const robot *r) {
  return r->manipulator ? r->manipulator->sphere_model.sphere_count > 0
                        : r->world_size == 2 || r->world_size == 3;
}

// The mean radius of its pieces, by which its deviations count as large or small. 0 for a point.
double body_size(const robot *r);

// 1 for a robot that is in no world.
size_t body_piece_count(const robot *r);

// The functions from here on are for a robot that is in a world. In a plane, z is 0.

// The frame of each part, or of each of a manipulator's rigid bodies.
typedef struct {
  transform frames[MAX_RIGID_BODIES];
} body_pose;

void body_place(const robot *r, const double *state, body_pose *pose);

typedef struct {
  body_part part;
  transform frame;
} body_piece;

body_piece body_piece_at(const robot *r, const body_pose *pose, size_t index);

// How one piece got from one pose to another.
typedef struct {
  double center[3], radius;  // of a ball around it, in the first pose
  double offset[3];          // of that centre
  double turn;               // the most that its rotation moves any point of it besides
  double length;             // of the two together
} displacement;

displacement body_displacement(const robot *r, const body_pose *from, const body_pose *to,
                               size_t index);

// The piece that is displaced most.
size_t body_most_displaced(const robot *r, const body_pose *from, const body_pose *to);

// The point of a body that leads, when a piece moves along a unit vector.
void body_front(const robot *r, const body_pose *pose, size_t index, const double direction[3],
                double front[3]);

#endif
