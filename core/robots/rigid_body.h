// A body that the user gives: shapes that move as one with a position and up to three angles.
#ifndef ROBOTS_RIGID_BODY_H
#define ROBOTS_RIGID_BODY_H

#include "robots/robot.h"

#define NO_COMPONENT SIZE_MAX

// Where a part is on the body.
typedef struct {
  double center[3], axes[3][3];
} part_pose;

typedef struct rigid_body {
  size_t heading, pitch, roll;  // state components, or NO_COMPONENT
  part_pose part_poses[MABRRT_MAX_BODY_PARTS];
  part_polygon *polygons[MABRRT_MAX_BODY_PARTS];  // NULL for the other parts
} rigid_body;

// Gives a robot that has its position a body with no parts, in place of any that it had.
bool rigid_body_begin(robot *r, size_t heading, size_t pitch, size_t roll, mabrrt_error *error);
void rigid_body_destroy(rigid_body *body);

// A concave polygon becomes several parts. Error paths are relative to the shape.
bool rigid_body_add(robot *r, const mabrrt_shape *spec, mabrrt_error *error);

// Replaces the body of any robot that moves in a plane with one polygon. Error paths are relative
// to its vertices.
bool rigid_body_from_footprint(robot *r, mabrrt_vector vertices, mabrrt_error *error);

// The state component that turns a robot's first part about z, or NO_COMPONENT.
size_t robot_heading(const robot *r);

typedef void place_rigid_body_kernel(const robot *r, batch states, batch poses);
SIMD_KERNEL(place_rigid_body);

// Writes the rows of a pose for each part, for one register of states.
static inline void robot_place_parts(const robot *r, instruction_set isa, batch states,
                                     batch poses) {
  (r->body ? place_rigid_body_variants[isa] : r->system[isa]->place)(r, states, poses);
}

#endif
