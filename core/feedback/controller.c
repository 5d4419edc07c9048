// Feedback along a plan: the time-varying linear-quadratic regulator (Tedrake, "Underactuated
// Robotics", chapter 8). With the local model e' = A e + B v of each step, v = -K e minimises the
// sum of |e|^2 + |v|^2. Both are in scales, which is Bryson's rule. Going back from the end,
//
//   K = (I + B' P B)^-1 B' P A,    P <- I + K' K + (A - B K)' P (A - B K).
//
// It starts with the model at the resting point, which is repeated until its gain has settled.
#include "feedback/resting_point.h"
#include "maths/vectors.h"
#include "problem/trajectory.h"
#include "robots/declared/caller.h"
#include "support/error.h"
#include "support/reserved.h"

#include <stdlib.h>

enum {
  MOST_RESTING_STEPS = 1000,  // of the recursion at the resting point
  TESTING_INTERVALS = 2048,   // polls of the work meter, for the way to that point
};

// In units of the work meter: a few seconds in all, and one step of the recursion for each cube of
// the matrices' size.
static const double MOST_WORK = 2e9, RICCATI_WORK = 3;

// A component's scale is what it changes by in this many brisk steps, so errors fade in about as
// many. It is this share of the steps in the longest control, within limits.
static const double RESPONSE_SHARE = 0.25, FEWEST_RESPONSE_STEPS = 3, MOST_RESPONSE_STEPS = 10;

// The most for an angle, in radians. A quaternion's components change half as fast.
static const double ANGLE_SCALE = 0.25;

// A narrow goal makes a state's scale smaller, and a bound that is near rest a control's. Below
// this share of the usual, the first would only saturate the controls, and the second would idle
// them.
static const double LEAST_SHARE = 0.3;

// The gain has settled when a step changes it by less than this share.
static const double SETTLED = 1e-4;

// The cost of an error that grows, and that no control reaches, is kept from overflowing.
static const double MOST_COST = 1e12;

typedef struct {
  mabrrt_controller shown;
  metric metric;
  feedback_scales scales;
  double rest_state[MABRRT_MAX_DIMENSIONS], rest_control[MABRRT_MAX_DIMENSIONS];
  double control_min[MABRRT_MAX_DIMENSIONS], control_max[MABRRT_MAX_DIMENSIONS];
  double gains[];
} controller;

// ---- Scales -------------------------------------------------------------------------------------

// The farthest that each component gets from its start.
static void measure_excursions(const robot *r, const mabrrt_trajectory *plan, double *excursions) {
  for (size_t step = 1; step <= plan->edge_count; step++) {
    double away[MABRRT_MAX_DIMENSIONS];
    deviation_from(&r->metric, plan->states, plan->states + step * r->state_size, away);
    for (size_t i = 0; i < r->state_size; i++) {
      excursions[i] = greater(excursions[i], fabs(away[i]));
    }
  }
}

static void measure_scales(const robot *r, const goal *g, const mabrrt_trajectory *plan,
                           feedback_scales *scales) {
  double excursions[MABRRT_MAX_DIMENSIONS] = {0};
  measure_excursions(r, plan, excursions);
  const double steps =
      clamp(RESPONSE_SHARE * (double)r->max_steps, FEWEST_RESPONSE_STEPS, MOST_RESPONSE_STEPS);
  for (size_t i = 0; i < r->state_size; i++) {
    const double most = r->metric.is_angle[i]               ? ANGLE_SCALE
                        : metric_in_rotation(&r->metric, i) ? ANGLE_SCALE / 2
                                                            : INFINITY;
    // A plan that is small for its robot is followed more closely, in what it really moves.
    const double way = excursions[i] > r->rates[i] ? excursions[i] / 2 : INFINITY;
    const double usual = lesser(lesser(steps * r->rates[i], way), most);
    const double tolerance = g->is_tip ? INFINITY : (g->max[i] - g->min[i]) / 2;
    scales->state[i] = clamp(tolerance, LEAST_SHARE * usual, usual);
  }
  for (size_t j = 0; j < r->control_size; j++) {
    const double range = r->control_max[j] - r->control_min[j];
    const double room = lesser(r->rest[j] - r->control_min[j], r->control_max[j] - r->rest[j]);
    scales->control[j] = range > 0 ? greater(room, LEAST_SHARE * range / 2) : 1;
  }
}

static bool replace_scales(double *scales, size_t size, mabrrt_vector given, const char *field,
                           mabrrt_error *error) {
  if (given.count > 0 && !require_count(given, size, field, error)) {
    return false;
  }
  for (size_t i = 0; i < given.count; i++) {
    if (!require_positive(given.values[i], "", error)) {
      return error_within(error, "%s/%zu", field, i);
    }
    scales[i] = given.values[i];
  }
  return true;
}

// ---- Gains --------------------------------------------------------------------------------------

static void multiply_by(square_matrix *m, double factor) {
  for (size_t i = 0; i < m->size; i++) {
    for (size_t j = 0; j < m->size; j++) {
      m->at[i][j] *= factor;
    }
  }
}

// Takes the cost to go one step back, and gives that step's -K.
static void step_back(const local_model *model, square_matrix *p, square_matrix *gain) {
  const size_t size = p->size;
  square_matrix turned, left, inverse, right, closed = model->a;
  square_matrix_transpose(&turned, &model->b);
  square_matrix_multiply(&left, &turned, p);
  square_matrix_diagonal(&inverse, size, 1);
  square_matrix_add_product(&inverse, &left, &model->b);
  square_matrix_invert(&inverse);
  square_matrix_multiply(&right, &left, &model->a);
  square_matrix_multiply(gain, &inverse, &right);
  multiply_by(gain, -1);

  square_matrix_add_product(&closed, &model->b, gain);
  square_matrix_multiply(&right, p, &closed);
  square_matrix_diagonal(p, size, 1);
  square_matrix_transpose(&turned, &closed);
  square_matrix_add_product(p, &turned, &right);
  square_matrix_transpose(&turned, gain);
  square_matrix_add_product(p, &turned, gain);

  const double total = square_matrix_magnitude(p);
  if (!isfinite(total)) {
    square_matrix_diagonal(p, size, 1);
    square_matrix_diagonal(gain, size, 0);
  } else if (total > MOST_COST) {
    multiply_by(p, MOST_COST / total);
  }
}

static void settle_gain(const local_model *model, square_matrix *p, square_matrix *gain) {
  square_matrix_diagonal(p, model->a.size, 1);
  double before = INFINITY;
  for (int step = 0; step < MOST_RESTING_STEPS; step++) {
    step_back(model, p, gain);
    const double now = square_matrix_magnitude(gain);
    if ((size_t)step >= p->size && fabs(now - before) <= SETTLED * now) {
      return;
    }
    before = now;
  }
}

// In the problem's own units.
static void keep_gain(controller *c, size_t step, const square_matrix *gain) {
  const size_t n = c->shown.plan->state_size, m = c->shown.plan->control_size;
  for (size_t j = 0; j < m; j++) {
    for (size_t i = 0; i < n; i++) {
      c->gains[(step * m + j) * n + i] = gain->at[j][i] * c->scales.control[j] / c->scales.state[i];
    }
  }
}

static void find_gains(controller *c, lineariser *l) {
  const mabrrt_trajectory *plan = c->shown.plan;
  local_model model;
  square_matrix p, gain;
  lineariser_try(l, c->rest_state, c->rest_control, 1);
  lineariser_model(l, 0, &model);
  settle_gain(&model, &p, &gain);
  keep_gain(c, plan->edge_count, &gain);

  for (size_t end = plan->edge_count; end > 0;) {
    const size_t first = end - min_size(end, l->capacity);
    lineariser_try(l, plan->states + first * plan->state_size,
                   plan->controls + first * plan->control_size, end - first);
    for (; end > first; end--) {
      lineariser_model(l, end - 1 - first, &model);
      step_back(&model, &p, &gain);
      keep_gain(c, end - 1, &gain);
    }
  }
}

// ---- Making a controller ------------------------------------------------------------------------

// The problem is an open copy, whose robot has its full bounds.
static bool design(controller *c, const mabrrt_problem *p, const mabrrt_controller_spec *spec,
                   mabrrt_error *error) {
  const robot *r = &p->robot;
  const mabrrt_trajectory *plan = c->shown.plan;
  const double *last = plan->states + plan->edge_count * plan->state_size;
  measure_scales(r, problem_goal_at(p, last), plan, &c->scales);
  if (!replace_scales(c->scales.state, r->state_size, spec->state_scales, "/state_scales", error) ||
      !replace_scales(c->scales.control, r->control_size, spec->control_scales, "/control_scales",
                      error)) {
    return false;
  }
  lineariser l;
  if (!lineariser_init(&l, r, &c->scales)) {
    return error_no_resources(error, "memory");
  }
  size_t intervals = TESTING_INTERVALS;
  work_meter w = work_meter_limited(&intervals);
  c->shown.can_rest = resting_point_find(p, &l, last, &w, c->rest_state, c->rest_control);
  find_gains(c, &l);
  lineariser_free(&l);
  return caller_check(r, error);
}

static bool check_size(const robot *r, const mabrrt_trajectory *t, mabrrt_error *error) {
  double steps = 0;
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    steps += trajectory_steps(r, t->durations[edge]);
  }
  const double size = (double)max_size(r->state_size, r->control_size);
  const double work =
      (double)(lineariser_trials(r) * r->step_work) + RICCATI_WORK * size * size * size;
  const double most = floor(lesser(MOST_WORK / work - RESTING_POINT_MODELS,
                                   MABRRT_MAX_GAINS / (double)(r->state_size * r->control_size)));
  return steps < most ||
         error_invalid(error, "/trajectory",
                       "has %g steps, and a controller for this robot may have %g; plan with a "
                       "longer step, or in parts",
                       steps, greater(most - 1, 0));
}

// Takes the plan, even if it fails.
static controller *allocate(const robot *full, mabrrt_trajectory *plan) {
  const size_t gains = (plan->edge_count + 1) * full->state_size * full->control_size;
  controller *c = calloc(1, sizeof *c + gains * sizeof *c->gains);
  if (!c) {
    mabrrt_trajectory_destroy(plan);
    return NULL;
  }
  c->shown = (mabrrt_controller){.plan = plan,
                                 .gains = c->gains,
                                 .rest_state = c->rest_state,
                                 .rest_control = c->rest_control,
                                 .control_min = c->control_min,
                                 .control_max = c->control_max,
                                 .state_scales = c->scales.state,
                                 .control_scales = c->scales.control};
  c->metric = full->metric;
  copy_numbers(c->control_min, full->control_min, full->control_size);
  copy_numbers(c->control_max, full->control_max, full->control_size);
  return c;
}

// The problem has the trajectory's step.
static mabrrt_controller *create(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                                 const mabrrt_controller_spec *spec, mabrrt_error *error) {
  mabrrt_trajectory *plan = check_size(&problem->robot, trajectory, error)
                                ? mabrrt_trajectory_expand(problem, trajectory, error)
                                : NULL;
  if (!plan) {
    return NULL;
  }
  plan->goal_index = trajectory->goal_index;
  controller *c = allocate(&problem->scene->robot, plan);
  mabrrt_problem own;
  bool is_made = (c && problem_open(&own, problem)) || error_no_resources(error, "memory");
  if (c && is_made) {
    copy_numbers(own.robot.control_min, c->control_min, plan->control_size);
    copy_numbers(own.robot.control_max, c->control_max, plan->control_size);
    is_made = design(c, &own, spec, error);
    problem_close(&own);
  }
  if (!is_made) {
    mabrrt_controller_destroy((mabrrt_controller *)c);
    return NULL;
  }
  return (mabrrt_controller *)c;
}

mabrrt_controller *mabrrt_controller_create(const mabrrt_problem *problem,
                                            const mabrrt_trajectory *trajectory,
                                            const mabrrt_controller_spec *spec,
                                            mabrrt_error *error) {
  const mabrrt_controller_spec usual = {0};
  spec = spec ? spec : &usual;
  if (!REQUIRE_KNOWN_FIELDS(spec, "", error)) {
    return NULL;
  }
  mabrrt_problem *timed = problem_at_step_of(problem, trajectory, "/trajectory", error);
  mabrrt_controller *made = timed ? create(timed, trajectory, spec, error) : NULL;
  mabrrt_problem_destroy(timed);
  return made;
}

void mabrrt_controller_destroy(mabrrt_controller *feedback) {
  if (feedback) {
    mabrrt_trajectory_destroy((mabrrt_trajectory *)feedback->plan);
    free(feedback);
  }
}

// ---- Using it -----------------------------------------------------------------------------------

void mabrrt_controller_control(const mabrrt_controller *feedback, double time, const double *state,
                               double *control) {
  const controller *c = (const controller *)feedback;
  const mabrrt_trajectory *plan = feedback->plan;
  const size_t n = plan->state_size, m = plan->control_size;
  const double place = time > 0 ? lesser(time / plan->step, (double)plan->edge_count) : 0;
  const size_t step = (size_t)(place + STEP_TOLERANCE);

  double reference[MABRRT_MAX_DIMENSIONS], error[MABRRT_MAX_DIMENSIONS];
  const double *planned = c->rest_control;
  copy_numbers(reference, c->rest_state, n);
  if (step < plan->edge_count) {
    const double *from = plan->states + step * n;
    metric_between(&c->metric, from, from + n, greater(place - (double)step, 0), reference);
    planned = plan->controls + step * m;
  }
  deviation_from(&c->metric, reference, state, error);
  for (size_t j = 0; j < m; j++) {
    const double correction = vector_dot(c->gains + (step * m + j) * n, error, n);
    control[j] = clamp(planned[j] + (isfinite(correction) ? correction : 0), c->control_min[j],
                       c->control_max[j]);
  }
}
