// A manipulator whose control is the speed of its joints, q' = u, or their acceleration, q'' = u.
// The step is exact.
#include "robots/manipulator/manipulator.h"
#include "robots/built_in/helpers.h"

// The farthest that any sphere may move in a step that we choose, in metres: 1,000 times the
// default resolution, which bounds the samples that a step is checked at.
#define LONGEST_SWEEP (1000 * MANIPULATOR_RESOLUTION)

// How far the quickest joint moves in such a step, in rad or m, so that the longest control turns
// it by 0.9 rad. Longer controls collide more often, and shorter ones need more edges.
#define JOINT_STRIDE 0.06

// A longest control of the user's own is a whole number of steps that are no longer than usual.
static timing accelerating_timing(const robot *r, double max_duration) {
  const timing usual = steering_timing(manipulator_usual_step(r), 0);
  const double steps = clamp(ceil(max_duration / usual.step), 1, MAX_STEPS_PER_CONTROL);
  return max_duration > 0 ? (timing){max_duration / steps, max_duration} : usual;
}

static timing suggest_timing(const robot *r, const timing_input *input) {
  const double max_duration = input->max_duration;
  if (!r->steers) {
    return accelerating_timing(r, max_duration);
  }
  double speed = 0, sweep = 0;
  for (size_t j = 0; j < r->control_size; j++) {
    speed = greater(speed, robot_control_limit(r, j));
    sweep += robot_control_limit(r, j) * r->lipschitz[j];
  }
  const double longest = LONGEST_SWEEP / sweep;
  if (max_duration > STEERING_STEPS * longest) {
    const double steps = lesser(ceil(max_duration / longest), MAX_STEPS_PER_CONTROL);
    return (timing){.step = max_duration / steps, .max_duration = max_duration};
  }
  return steering_timing(lesser(JOINT_STRIDE / speed, longest), max_duration);
}

extern const system_type LANES_NAME(single_integrator);

// For one register of states under `acceleration`.
LANES_INLINE void accelerate(const robot *r, batch from, batch controls, lanes time, batch to) {
  const size_t count = robot_joint_count(r);
  for (size_t j = 0; j < count; j++) {
    const lanes speed = lanes_row(from, count + j), gain = time * lanes_row(controls, j);
    const lanes position = lanes_row(from, j) + time * (speed + 0.5 * gain);
    lanes_store(batch_row(to, j), r->metric.is_angle[j] ? lanes_wrap(position) : position);
    lanes_store(batch_row(to, count + j), speed + gain);
  }
}

static void flow(const robot *r, batch from, batch controls, const double *seconds, batch to) {
  accelerate(r, from, controls, lanes_load(seconds), to);
}

static void derive(const robot *r, batch states, batch controls, batch derivatives) {
  const size_t count = robot_joint_count(r);
  for (size_t j = 0; j < count; j++) {
    lanes_store(batch_row(derivatives, j), lanes_row(states, count + j));
    lanes_store(batch_row(derivatives, count + j), lanes_row(controls, j));
  }
}

static void advance(const robot *r, batch from, batch controls, batch to, size_t count) {
  if (!r->steers) {
    for (size_t at = 0; at < count; at += LANES) {
      accelerate(r, batch_from(from, at), batch_from(controls, at), lanes_of(r->step),
                 batch_from(to, at));
    }
    return;
  }
  LANES_NAME(single_integrator).advance(r, from, controls, to, count);
  for (size_t j = 0; j < r->state_size; j++) {
    for (size_t at = 0; r->metric.is_angle[j] && at < count; at += LANES) {
      lanes_store(batch_row(to, j) + at, lanes_wrap(lanes_load(batch_row(to, j) + at)));
    }
  }
}

const system_type LANES_NAME(manipulator) = {
    .info = {.name = "arm",
             .description =
                 "A robot arm, or several on one base. Its state is the positions of the "
                 "planned joints, and its control their speeds"},
    .configure = manipulator_configure,
    .release = manipulator_release,
    .suggest_timing = suggest_timing,
    .advance = advance,
    .flow = flow,
    .derive = derive,
};
