#include "planners/routes/pursuit.h"

// The values in this file were found by trial.

enum {
  HOLDS_TO_SETTLE = 64,  // with fewer, the regulator would act too seldom to be firm
  MOST_FAULTS = 3,       // at one place
};

// The target leads by this many times its room. A fault multiplies that by CAUTION, until the
// target is some points past the place.
static const double BOLDNESS = 3, CAUTION = 0.6, CAUTIOUS_POINTS = 3;

// The room that counts is within these multiples of the regulator's scale of length. With less the
// robot would crawl, and with more its controls would saturate.
static const double LEAST_ROOM = 0.125, MOST_ROOM = 3;

// In points of the band: how far the target moves at a time, and how far a first fault goes back.
static const double STRIDE = 1.0 / 32, RETREAT = 3;

static const double STEP_WORK = 200;  // of moving the target, and finding the control

void pursuit_reserve(pursuit *p, arena *a, const cost_field *field, size_t max_edges) {
  p->field = field;
  elastic_band_reserve(&p->band, a, max_edges);
  p->targets = arena_take(a, max_edges + 1, sizeof *p->targets);
}

static band_point point_at(const pursuit *p, double along) {
  const size_t before = min_size((size_t)along, p->band.count - 2);
  const band_point *a = &p->band.points[before], *b = a + 1;
  const double share = along - (double)before;
  band_point point = {.room = a->room + share * (b->room - a->room)};
  for (size_t axis = 0; axis < p->field->ball.axes; axis++) {
    point.position[axis] = a->position[axis] + share * (b->position[axis] - a->position[axis]);
  }
  return point;
}

static double scale_of_length(const pursuit *p) {
  return p->field->grid.spacing + p->field->ball.body_radius;
}

static double advance_target(const pursuit *p, const double *state, double along, double boldness) {
  const ball_problem *ball = &p->field->ball;
  const double last = (double)(p->band.count - 1), length = scale_of_length(p);
  double position[MOST_AXES] = {0};
  robot_position(ball->sim->robot, state, position);
  while (along < last) {
    const band_point next = point_at(p, along + STRIDE);
    if (position_distance(ball->axes, position, next.position) >
        boldness * clamp(next.room, LEAST_ROOM * length, MOST_ROOM * length)) {
      break;
    }
    along += STRIDE;
  }
  return along;
}

static void drive(pursuit *p, control_path *out) {
  simulator *sim = p->field->ball.sim;
  const size_t settling = p->regulator.settling;
  double boldness = BOLDNESS, faulty = 0;  // the farthest target at a fault
  p->targets[0] = 0;
  for (int faults = 0; !out->arrives && !simulator_stopped(sim);) {
    const double along = advance_target(p, control_path_end(out), p->targets[out->count], boldness);
    if (out->count == out->capacity ||
        (out->count > settling && p->targets[out->count - settling] == along)) {
      return;
    }
    if (along > faulty + CAUTIOUS_POINTS) {
      boldness = BOLDNESS;
      faults = 0;
    }

    const size_t count = out->count;
    double control[MABRRT_MAX_DIMENSIONS];
    regulator_control(&p->regulator, control_path_end(out), point_at(p, along).position, control);
    simulator_charge(sim, STEP_WORK);
    if (control_path_drive(out, sim, control, p->regulator.hold)) {
      p->targets[out->count] = along;
      continue;
    }
    out->count = count;

    if (faults == MOST_FAULTS) {
      return;
    }
    while (out->count > 0 && p->targets[out->count] > along - RETREAT - faults) {
      out->count--;
    }
    faults++;
    boldness *= CAUTION;
    faulty = greater(along, faulty);
  }
}

// Longer holds make the plan quicker to find and to replay. A first design shows how long is safe.
static bool design_regulator(pursuit *p, const double *end) {
  simulator *sim = p->field->ball.sim;
  if (!regulator_design(&p->regulator, sim, end, scale_of_length(p), 1)) {
    return false;
  }
  const size_t hold = min_size(p->regulator.settling / HOLDS_TO_SETTLE, sim->robot->max_steps);
  return hold <= 1 || regulator_design(&p->regulator, sim, end, scale_of_length(p), hold);
}

pursuit_outcome pursuit_follow(pursuit *p, control_path *out) {
  simulator *sim = p->field->ball.sim;
  double end[MABRRT_MAX_DIMENSIONS], position[MOST_AXES];
  ball_problem_end(&p->field->ball, end);
  robot_position(sim->robot, end, position);
  control_path_begin(out, sim->problem->start);
  if (!design_regulator(p, end)) {
    return PURSUIT_HAS_NO_REGULATOR;
  }
  if (elastic_band_find(&p->band, p->field, position)) {
    drive(p, out);
  }
  if (out->arrives) {
    return PURSUIT_SOLVED;
  }
  robot_position(sim->robot, control_path_end(out), position);
  const double near = scale_of_length(p);
  return ball_problem_clearance(&p->field->ball, position, 2 * near) < near ? PURSUIT_BLOCKED
                                                                            : PURSUIT_LOST_CONTROL;
}
