// A goal for a manipulator's tip: to come within a tolerance of a position or of a box around it,
// and optionally a limit on its turn from an orientation.
#ifndef GOALS_TIP_GOAL_H
#define GOALS_TIP_GOAL_H

#include "geometry/transform.h"
#include "robots/robot.h"
#include "simd/instruction_set.h"

typedef struct {
  transform target;
  double tolerance;
  bool is_pose;
  double orientation_tolerance;  // no turn that is inside has a greater angle

  // The same as a limit on the summed squares of R - R_target, which come to 8 sin^2(angle / 2). So
  // a test needs no arc cosine.
  double axes_limit;

  bool has_box;
  double box_axes[3][3], box_half[3];

  bool limits_each_axis;
  double axis_tolerances[3];  // on the Euler angles of the turn, in place of `axes_limit`
} tip_goal;

// Error paths are relative to the goal.
bool tip_goal_init(tip_goal *g, const mabrrt_goal_spec *spec, const robot *r, mabrrt_error *error);

// No tip that is inside is this far from the target's position.
double tip_goal_radius(const tip_goal *g);

bool tip_goal_admits(const tip_goal *g, const transform *tip);

// The hypotenuse of the excess distance and the excess angle.
double tip_goal_distance(const tip_goal *g, const transform *tip);

// The index of the first state inside the goal, or `count`.
size_t tip_goal_first_inside(const tip_goal *g, const robot *r, instruction_set isa, batch states,
                             size_t count);

// The move, and then the turn as an axis times an angle, that would take the tip well inside.
void tip_goal_offset(const tip_goal *g, const transform *tip, double offset[6]);

#endif
