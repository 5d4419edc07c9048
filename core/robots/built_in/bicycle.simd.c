// The kinematic bicycle: a car that is told its speed and steering angle. Its position is the
// middle of the rear axle.
//
//   x' = v cos theta,   y' = v sin theta,   theta' = v tan(steering) / wheelbase.
//
// A held control drives along a circular arc, so the step is exact. An arc of length s that turns
// by 2a has a chord of length s sin(a) / a, in the direction theta + a.
#include "robots/built_in/helpers.h"
#include "support/error.h"

enum {
  X,
  Y,
  HEADING,
  STATE_SIZE
};
enum {
  SPEED,
  STEERING,
  CONTROL_SIZE
};
enum {
  WHEELBASE,
  MIN_VEL,
  MAX_VEL,
  MAX_STEERING,
  SIZE,
  WEIGHTS
};

static const char *const states[] = {"x", "y", "theta"};
static const char *const controls[] = {"v", "steering"};
static const mabrrt_parameter_info parameters[] = {
    {"wheelbase", "From the rear axle to the front one, m", 1, {2.7}},
    {"min_vel", "Least forward speed, m/s", 1, {-2}},
    {"max_vel", "Greatest forward speed, m/s", 1, {4}},
    {"max_steering", "Greatest steering angle, rad", 1, {0.6}},
    {"size", "Length and width of the body, which is centred between the axles, m", 2, {4.5, 1.8}},
    {"distance_weights", "Weights of position, and of heading times the wheelbase", 2, {1, 1}},
};

static bool configure(robot *r, const system_input *input, mabrrt_error *error) {
  const parameter_values *p = input->parameters;
  default_step(r, 0.1);
  r->step_kind = STEP_EXACT;
  r->position_size = 2;
  metric_add_norm(&r->metric, 2, p[WEIGHTS][0]);
  metric_add_angle(&r->metric, p[WEIGHTS][1] * *p[WHEELBASE]);
  bound_controls(r, SPEED, 1, *p[MIN_VEL], *p[MAX_VEL]);
  bound_controls(r, STEERING, 1, -*p[MAX_STEERING], *p[MAX_STEERING]);
  r->lipschitz[HEADING] = *p[WHEELBASE] / 2 + add_rectangle(r, p[SIZE][0], p[SIZE][1]);
  return require_range(*p[MAX_STEERING], 0, STEERING_ANGLE_LIMIT, "/system/parameters/max_steering",
                       error);
}

LANES_INLINE void drive(const robot *r, lanes *state, const lanes *control, lanes seconds) {
  sin_cos wheels = lanes_sin_cos(control[STEERING]);
  lanes arc = seconds * control[SPEED];
  lanes half_turn = arc * wheels.sin / (wheels.cos * (2 * r->constants[WHEELBASE]));
  lane_mask straight = half_turn == 0;
  lanes shortening = lanes_sin_cos(half_turn).sin / lanes_select(straight, lanes_of(1), half_turn);
  lanes chord = lanes_select(straight, arc, arc * shortening);
  sin_cos way = lanes_sin_cos(state[HEADING] + half_turn);
  state[X] += chord * way.cos;
  state[Y] += chord * way.sin;
  state[HEADING] = lanes_wrap(state[HEADING] + 2 * half_turn);
}

LANES_INLINE void step(const robot *r, lanes *state, const lanes *control) {
  drive(r, state, control, lanes_of(r->step));
}

static void flow(const robot *r, batch from, batch held, const double *seconds, batch to) {
  lanes state[STATE_SIZE] = {lanes_row(from, X), lanes_row(from, Y), lanes_row(from, HEADING)};
  const lanes control[CONTROL_SIZE] = {lanes_row(held, SPEED), lanes_row(held, STEERING)};
  drive(r, state, control, lanes_load(seconds));
  for (size_t i = 0; i < STATE_SIZE; i++) {
    lanes_store(batch_row(to, i), state[i]);
  }
}

static void derive(const robot *r, batch state, batch held, batch derivatives) {
  const sin_cos way = lanes_sin_cos(lanes_row(state, HEADING));
  const sin_cos wheels = lanes_sin_cos(lanes_row(held, STEERING));
  const lanes speed = lanes_row(held, SPEED);
  lanes_store(batch_row(derivatives, X), speed * way.cos);
  lanes_store(batch_row(derivatives, Y), speed * way.sin);
  lanes_store(batch_row(derivatives, HEADING),
              speed * wheels.sin / (wheels.cos * r->constants[WHEELBASE]));
}

static void advance(const robot *r, batch from, batch held, batch to, size_t count) {
  advance_batch(step, STATE_SIZE, CONTROL_SIZE, r, from, held, to, count);
}

static void place(const robot *r, batch state, batch poses) {
  sin_cos way = lanes_sin_cos(lanes_row(state, HEADING));
  double ahead = r->constants[WHEELBASE] / 2;
  place_in_plane(poses, 0, lanes_row(state, X) + ahead * way.cos,
                 lanes_row(state, Y) + ahead * way.sin, way);
}

const system_type LANES_NAME(bicycle) = {
    .info = SYSTEM_INFO("bicycle", "A car as a kinematic bicycle, placed by its rear axle", states,
                        controls, parameters),
    .configure = configure,
    .advance = advance,
    .flow = flow,
    .derive = derive,
    .place = place,
};
