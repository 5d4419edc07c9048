#include "planners/geometric/lift_off.h"

#include "validity/resting_tests.h"

// A part is clear when it has risen by this share of its contact's radius. Inverse kinematics may
// miss by the second share of the rise, in metres and in radians.
static const double CLEARING_SHARE = 0.6, MISS_SHARE = 0.05;

// Units of work: for a line, for more where it begins or ends near a rest, and for a lift.
static const double LINE_WORK = 4000, NEAR_WORK = 40000, LIFT_WORK = 4000;

static carried_frame centre_of(const robot *r, const resting_contact *c) {
  const link_solid *solid = &r->manipulator->sphere_model.solids.items[c->solid];
  carried_frame frame = {solid->body, TRANSFORM_IDENTITY};
  copy_numbers(frame.offset.origin, solid->shape.center, 3);
  return frame;
}

bool lift_off(simulator *sim, double share, double *state) {
  const robot *r = sim->robot;
  const world *w = &sim->problem->world;
  const resting_contact *c = w->rest_count > 0 ? resting_find_near(r, w, state) : NULL;
  if (!c) {
    return false;
  }
  const double rise = share * CLEARING_SHARE * c->radius;
  tip_goal above = {.count = 1};
  frame_target *t = above.targets;
  *t = (frame_target){centre_of(r, c), .has_position = true, .has_orientation = true,
                      .tolerance = MISS_SHARE * rise};
  const transform now = carried_frame_place(&t->frame, &r->manipulator->chain, state, NULL);
  const mabrrt_pose pose = transform_to_pose(&now);
  orientation_region_init(&t->region, (mabrrt_vector){pose.orientation, 4}, t->tolerance,
                          (mabrrt_vector){0}, "", NULL);
  for (size_t i = 0; i < 3; i++) {
    t->position[i] = now.origin[i] + rise * c->lift[i] / sqrt(dot3(c->lift, c->lift));
  }
  simulator_charge(sim, LIFT_WORK);
  return inverse_kinematics_from(&above, r, state);
}

bool line_spares_rests(simulator *sim, const double *from, const double *to, double *gradient) {
  const robot *r = sim->robot;
  const world *w = &sim->problem->world;
  if (w->rest_count == 0) {
    return true;
  }
  const resting_contact *near = resting_find_near(r, w, from);
  const double *state = near ? from : to;
  near = near ? near : resting_find_near(r, w, to);
  simulator_charge(sim, LINE_WORK + (near ? NEAR_WORK : 0));
  if (!KERNEL(first_resting_fault, sim->scalar, &sim->rules, batch_of_one(from), batch_of_one(to),
              1)
           .kind) {
    return true;
  }
  const size_t joints = robot_joint_count(r);
  const resting_contact *c = near ? near : w->rests;
  const carried_frame centre = centre_of(r, c);
  double jacobian[6 * MABRRT_MAX_DIMENSIONS];
  carried_frame_place(&centre, &r->manipulator->chain, state, jacobian);
  for (size_t j = 0; gradient && j < joints; j++) {
    gradient[j] =
        dot3(c->lift, (double[]){jacobian[j], jacobian[joints + j], jacobian[2 * joints + j]});
  }
  return false;
}
