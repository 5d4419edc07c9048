#include "problem/describe.h"

#include "validity/orientation_limits.h"
#include "world/manipulator_in_world.h"

#include <stdio.h>

void problem_describe_bound(const mabrrt_problem *problem, size_t component, bool is_low,
                            char *text, size_t size) {
  const robot *r = &problem->robot;
  char place[64] = "";
  if (r->declared && r->step_kind != STEP_MAP) {
    snprintf(place, sizeof place, " at /system/states/%zu/%s", component, is_low ? "min" : "max");
  }
  for (size_t axis = 0; axis < r->position_size; axis++) {
    if (r->position[axis] == component &&
        (is_low ? r->min_is_worlds : r->max_is_worlds)[component]) {
      snprintf(place, sizeof place, " at /world/%s/%zu", is_low ? "min" : "max", axis);
    }
  }
  snprintf(text, size, "%s the bound %.15g%s", is_low ? "below" : "above",
           is_low ? r->state_min[component] : r->state_max[component], place);
}

void problem_describe_fault(const mabrrt_problem *problem, fault found, const double *state,
                            char *text, size_t size) {
  const robot *r = &problem->robot;
  size_t i = found.cause;
  if (found.kind == FAULT_COLLISION && r->manipulator) {
    manipulator_describe_collision(r->manipulator, &problem->world, i, text, size);
  } else if (found.kind == FAULT_COLLISION) {
    world_describe_collision(&problem->world, i, text, size);
  } else if (found.kind == FAULT_OUT_OF_BOUNDS && i == REFUSED_CAUSE) {
    snprintf(text, size, "is in a state that the simulator's \"valid\" refuses");
  } else if (found.kind == FAULT_OUT_OF_BOUNDS && i >= FIRST_ORIENTATION_CAUSE) {
    snprintf(text, size, "turns beyond the tolerance of /system/orientation_constraints/%zu",
             i - FIRST_ORIENTATION_CAUSE);
  } else if (found.kind == FAULT_OUT_OF_BOUNDS && i >= first_effort_cause(r)) {
    i -= first_effort_cause(r);
    snprintf(text, size, "asks more of joint \"%.*s\" than its effort limit, %g",
             SHOWN(r->state_names[i]), r->manipulator->chain.joints[i].effort);
  } else if (found.kind == FAULT_OUT_OF_BOUNDS && i >= r->state_size) {
    snprintf(text, size, "breaks %s", r->constraint_names[i - r->state_size]);
  } else if (found.kind == FAULT_OUT_OF_BOUNDS && state[i] >= r->state_min[i] &&
             state[i] <= r->state_max[i]) {
    snprintf(text, size, "is out of bounds between two steps: %.*s leaves its range",
             SHOWN(r->state_names[i]));
  } else if (found.kind == FAULT_OUT_OF_BOUNDS) {
    char bound[128];
    problem_describe_bound(problem, i, state[i] < r->state_min[i], bound, sizeof bound);
    snprintf(text, size, "is out of bounds: %.*s = %.15g is %s", SHOWN(r->state_names[i]), state[i],
             bound);
  } else {
    snprintf(text, size, "has no finite %.*s", SHOWN(r->state_names[i]));
  }
}
