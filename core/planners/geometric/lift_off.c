#include "planners/geometric/lift_off.h"

#include "validity/resting_tests.h"

// A part is clear when it has risen by this share of its contact's radius. Inverse kinematics may
// miss by the second share of the rise, in metres and in radians.
static const double CLEARING_SHARE = 0.6, MISS_SHARE = 0.05;

// A line that needs more tests than this all but scrapes along, and is not worth its proof.
enum {
  MOST_TESTS = 512
};

// The factors on the length of the next stretch, after one that is proven and one that is not.
static const double LONGER = 1.3, SHORTER = 0.25;

// Units of work: for a test, and for a lift.
static const double TEST_WORK = 700, LIFT_WORK = 4000;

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

// Whether the stretch of a line around a share of it is proven, for `half` to either side.
static bool is_proven(simulator *sim, const double *from, const double *change, double middle,
                      double half) {
  double state[MABRRT_MAX_DIMENSIONS], spread[MABRRT_MAX_DIMENSIONS];
  for (size_t j = 0; j < sim->robot->state_size; j++) {
    state[j] = from[j] + middle * change[j];
    spread[j] = half * fabs(change[j]);
  }
  size_t cause;
  sim->work += TEST_WORK;
  return !resting_may_fail(&sim->rules, state, spread, &cause);
}

// By conservative advancement. Most lines that fail do so at one of a few states, which come first.
static bool proves_line(simulator *sim, const double *from, const double *to) {
  static const double probes[] = {1, 0.5, 0.1, 0.9, 0.001, 0.999};
  double change[MABRRT_MAX_DIMENSIONS], done = 0, length = 1;
  metric_difference(&sim->robot->metric, from, to, change);
  for (size_t i = 0; i < COUNT_OF(probes); i++) {
    if (!is_proven(sim, from, change, probes[i], 0)) {
      return false;
    }
  }
  for (int tests = 0; tests < MOST_TESTS && done < 1; tests++) {
    const double end = lesser(done + length, 1);
    const bool is_free = is_proven(sim, from, change, (done + end) / 2, (end - done) / 2);
    length = (end - done) * (is_free ? LONGER : SHORTER);
    done = is_free ? end : done;
  }
  return done == 1;
}

bool line_spares_rests(simulator *sim, const double *from, const double *to, double *gradient) {
  const robot *r = sim->robot;
  const world *w = &sim->problem->world;
  if (w->rest_count == 0 || proves_line(sim, from, to)) {
    return true;
  }
  const resting_contact *near = resting_find_near(r, w, from);
  const double *state = near ? from : to;
  near = near ? near : resting_find_near(r, w, to);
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
