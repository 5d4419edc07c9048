// A goal for frames that a manipulator carries: mostly for its tip, or else for one on each hand.
#ifndef GOALS_TIP_GOAL_H
#define GOALS_TIP_GOAL_H

#include "geometry/orientation_region.h"
#include "robots/manipulator/carried_frame.h"
#include "robots/robot.h"
#include "simd/instruction_set.h"

// One frame is to come within a tolerance of a position or of a box around it, or to turn into a
// region of orientations, or both.
typedef struct {
  carried_frame frame;
  bool has_position, has_box, has_orientation;
  double position[3], tolerance;
  double box_axes[3][3], box_half[3];
  orientation_region region;
} frame_target;

typedef struct {
  size_t count;
  frame_target targets[MABRRT_MAX_TARGETS];  // all at once
} tip_goal;

bool goal_spec_places_tip(const mabrrt_goal_spec *spec);

// Error paths are relative to the goal.
bool tip_goal_init(tip_goal *g, const mabrrt_goal_spec *spec, const robot *r, mabrrt_error *error);

// With a share of each tolerance.
tip_goal tip_goal_scaled(const tip_goal *g, double share);

// The hypotenuse of all the excess distances and angles.
double tip_goal_distance(const tip_goal *g, const robot *r, const double *state);

// The index of the first state inside the goal, or `count`.
size_t tip_goal_first_inside(const tip_goal *g, const robot *r, instruction_set isa, batch states,
                             size_t count);

// No frame that is inside is this far from the target's position.
double frame_target_radius(const frame_target *t);

bool frame_target_admits(const frame_target *t, const transform *frame);

// From the frame's origin to the target's position, or to the nearest point of its box.
void frame_target_offset(const frame_target *t, const transform *frame, double offset[3]);

#endif
