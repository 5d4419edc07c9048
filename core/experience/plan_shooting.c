#include "experience/plan_shooting.h"

#include "experience/goal_approach.h"
#include "robots/rollouts.h"
#include "validity/path_constraints.h"

// The values in this file were found by trial. All but the last two are in steps.

// A state is hit so nearly that the stored controls go on from there as they once did.
static const double HIT = 1e-3;

// A limit gets a row within the first distance. If it is broken, the row aims the second inside.
static const double NEAR = 2, MARGIN = 0.02;

// The clearance of the states, which leaves room for the motion between them. It is less where an
// end of the plan has less.
static const double CLEARANCE = 0.1;

static const double DIFFERENCE = 1e-5;  // in a variable's unit
static const double FEATURE_WORK = 1;   // of looking at one feature at one step

void plan_shooting_reserve(plan_shooting *s, arena *a, simulator *sim) {
  const robot *r = sim->robot;
  s->sim = sim;
  s->obstacle_rows = contact_rows(r, &sim->problem->world);
  s->path_rows = s->obstacle_rows + min_size(r->constraint_count, PATH_CONSTRAINT_ROWS);
  s->states = batch_reserve(a, r->state_size, MOST_PLAN_STEPS + 1);
  s->path_values = batch_reserve(a, s->path_rows, MOST_PLAN_STEPS + 1);
  s->changed[0] = batch_reserve(a, r->state_size, MOST_FIT_VARIABLES);
  s->changed[1] = batch_reserve(a, r->state_size, MOST_FIT_VARIABLES);
  s->changed_controls = batch_reserve(a, r->control_size, MOST_FIT_VARIABLES);
  s->changed_path_values = batch_reserve(a, s->path_rows, MOST_FIT_VARIABLES);
}

static void measure_path(plan_shooting *s, batch states, size_t count, batch out) {
  if (s->path_rows > 0) {
    KERNEL(path_constraints, s->sim->isa, &s->sim->rules, states, count,
           2 * NEAR * s->sim->robot->sweep, out, NULL);
    simulator_charge(s->sim, (double)round_up(count, MAX_LANES) * s->sim->test_work);
  }
}

// What a feature changes by in a step. A constraint's is not known.
static double feature_rate(const plan_shooting *s, size_t feature) {
  const robot *r = s->sim->robot;
  return feature < r->state_size                      ? r->rates[feature]
         : feature < r->state_size + s->obstacle_rows ? r->sweep
                                                      : 1;
}

void plan_shooting_aim(plan_shooting *s, const double *from, const double *to) {
  const robot *r = s->sim->robot;
  s->from = from;
  s->to = to;
  s->clearance = CLEARANCE;
  for (size_t at = 0; at < MAX_LANES; at++) {
    batch_set(s->states, at, at > 0 && to ? to : from, r->state_size);
  }
  measure_path(s, s->states, 2, s->path_values);
  for (size_t row = 0; row < s->obstacle_rows; row++) {
    const double *depths = batch_row(s->path_values, row);
    s->clearance = clamp(-greater(depths[0], depths[1]) / r->sweep / 2, 0, s->clearance);
  }
}

// ---- Shooting -----------------------------------------------------------------------------------

// The part of its last step that a plan takes.
static double last_share(const plan_shooting *s, const hold_plan *plan) {
  const double share = hold_plan_total(plan) - (double)(s->steps - 1);
  return share < 1 - PLAN_ROUNDING ? share : 1;
}

static void roll_out(plan_shooting *s, const hold_plan *plan) {
  simulator *sim = s->sim;
  const robot *r = sim->robot;
  double state[MABRRT_MAX_DIMENSIONS], before[MABRRT_MAX_DIMENSIONS];
  copy_numbers(state, s->from, r->state_size);
  batch_set(s->states, 0, state, r->state_size);
  for (plan_run run = {0}; hold_plan_next_run(plan, r, &run);) {
    for (size_t at = run.begin, count; at < run.end; at += count) {
      count = min_size(run.end - at, LONGEST_LINE);
      simulator_hold(sim, state, run.control, count);
      for (size_t i = 0; i < r->state_size; i++) {
        copy_numbers(batch_row(s->states, i) + at + 1, batch_row(sim->path, i) + 1, count);
      }
      batch_get(sim->path, count, state, r->state_size);
    }
  }
  batch_get(s->states, s->steps - 1, before, r->state_size);
  metric_difference(&r->metric, before, state, s->last_change);
  if (last_share(s, plan) < 1) {
    metric_between(&r->metric, before, state, last_share(s, plan), state);
    batch_set(s->states, s->steps, state, r->state_size);
  }
}

// Returns the square of what the row is out of its range by.
static double add_row(plan_shooting *s, size_t step, size_t feature, double low, double high) {
  if (s->row_count + 1 < MOST_FIT_ROWS) {
    s->rows[s->row_count++] = (miss_row){step, feature, low, high};
  }
  const double out = clamp(0, low, high);
  return out * out;
}

static void add_end_rows(plan_shooting *s, const double *end) {
  const mabrrt_problem *p = s->sim->problem;
  const robot *r = &p->robot;
  double aim[MABRRT_MAX_DIMENSIONS], offsets[MABRRT_MAX_DIMENSIONS];
  if (s->to) {
    copy_numbers(aim, s->to, r->state_size);
    metric_align_rotations(&r->metric, end, aim);
  } else {
    goal_approach(p, end, aim);
  }
  metric_difference(&r->metric, end, aim, offsets);
  for (size_t i = 0; i < r->state_size; i++) {
    double range[2] = {end[i] + offsets[i], end[i] + offsets[i]};
    if (!s->to && !p->goal.is_ball) {
      goal_inner_range(p, i, end[i], range);
    }
    if (isfinite(range[0]) || isfinite(range[1])) {
      s->end_miss += add_row(s, s->steps, i, (range[0] - end[i]) / r->rates[i],
                             (range[1] - end[i]) / r->rates[i]);
    }
  }
}

// For `sign` times a feature, which must be at most `limit`, at the steps from `first` up to `end`.
static void add_limit_row(plan_shooting *s, size_t feature, const double *values, double sign,
                          double limit, size_t first, size_t end) {
  size_t worst = first;
  for (size_t step = first + 1; step < end; step++) {
    worst = sign * values[step] > sign * values[worst] ? step : worst;
  }
  const double slack = (limit - sign * values[worst]) / feature_rate(s, feature);
  if (slack < NEAR) {
    const double room = slack < 0 ? slack - MARGIN : greater(slack - MARGIN, 0);
    add_row(s, worst, feature, sign > 0 ? -INFINITY : -room, sign > 0 ? room : INFINITY);
    s->fault_miss += slack < 0 ? slack * slack : 0;
  }
}

static void add_limit_rows(plan_shooting *s, size_t first, size_t end) {
  const robot *r = s->sim->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    if (robot_is_bounded(r, i)) {
      add_limit_row(s, i, batch_row(s->states, i), 1, r->state_max[i], first, end);
      add_limit_row(s, i, batch_row(s->states, i), -1, -r->state_min[i], first, end);
    }
  }
  for (size_t row = 0; row < s->path_rows; row++) {
    add_limit_row(s, r->state_size + row, batch_row(s->path_values, row), 1,
                  row < s->obstacle_rows ? -s->clearance * r->sweep : 0, first, end);
  }
}

// The stretches around the switches end in the middles of the holds. A state to hit is valid.
static void add_rows_along(plan_shooting *s, const hold_plan *plan) {
  const size_t steps_end = s->to ? s->steps : s->steps + 1;
  double begins = 0;
  for (size_t hold = 0, first = 1; hold <= plan->count; hold++) {
    const double steps = hold < plan->count ? hold_plan_steps(plan, hold) : INFINITY;
    const size_t end = (size_t)lesser(begins + steps / 2 + 1, (double)steps_end);
    if (end > first) {
      add_limit_rows(s, first, end);
      first = end;
    }
    begins += steps;
  }
  simulator_charge(s->sim, FEATURE_WORK * (double)(s->steps * s->sim->robot->state_size));
}

double plan_shoot(plan_shooting *s, const hold_plan *plan) {
  const robot *r = s->sim->robot;
  s->end_miss = INFINITY;
  if (!(hold_plan_total(plan) <= MOST_PLAN_STEPS)) {
    return INFINITY;
  }
  s->steps = hold_plan_whole_steps(plan);
  roll_out(s, plan);
  double end[MABRRT_MAX_DIMENSIONS];
  batch_get(s->states, s->steps, end, r->state_size);
  if (!robot_is_finite(r, end) || simulator_stopped(s->sim)) {
    return INFINITY;
  }
  measure_path(s, s->states, s->steps + 1, s->path_values);
  s->row_count = 0;
  s->end_miss = s->fault_miss = 0;
  add_end_rows(s, end);
  add_rows_along(s, plan);
  return sqrt(s->end_miss + s->fault_miss);
}

bool plan_shooting_hits(const plan_shooting *s) {
  const mabrrt_problem *p = s->sim->problem;
  double end[MABRRT_MAX_DIMENSIONS];
  batch_get(s->states, s->steps, end, p->robot.state_size);
  return s->end_miss < INFINITY && s->fault_miss == 0 &&
         (s->to ? s->end_miss < HIT * HIT : goal_contains(&p->goal, &p->robot, end));
}

// ---- Slopes -------------------------------------------------------------------------------------
//
// Lane 0 has the plan itself, and lane 1 + v a change of variable v. For a hold's steps, what is
// changed is the time of the switch at its end. The last hold has no such switch.

// A control on its upper bound is changed downwards.
static double difference_of(const hold_plan *plan, const robot *r, const double *units, size_t v) {
  const size_t j = v % plan->width;
  const double difference = DIFFERENCE * units[v];
  return j < r->control_size && plan->values[v] + difference > r->control_max[j] ? -difference
                                                                                 : difference;
}

static void fill_lanes(batch b, size_t first, size_t end, const double *vector, size_t size) {
  for (size_t i = 0; i < size; i++) {
    double *row = batch_row(b, i);
    for (size_t lane = first; lane < end; lane++) {
      row[lane] = vector[i];
    }
  }
}

static void change_controls(plan_shooting *s, const hold_plan *plan, const plan_run *run,
                            const double *units, size_t lanes) {
  const robot *r = s->sim->robot;
  fill_lanes(s->changed_controls, 0, lanes, run->control, r->control_size);
  for (size_t hold = run->first_hold; hold <= run->last_hold; hold++) {
    const size_t first = hold * plan->width, time = first + r->control_size;
    for (size_t j = 0; j < r->control_size; j++) {
      double *row = batch_row(s->changed_controls, j) + 1;
      row[first + j] += run->shares[hold] * difference_of(plan, r, units, first + j);
      if (hold < run->last_hold) {
        row[time] += DIFFERENCE * units[time] *
                     (plan->values[first + j] - plan->values[first + plan->width + j]);
      }
    }
  }
}

// Writes the differences of the rows that are at this step.
static void read_rows(plan_shooting *s, size_t step, batch states, size_t lanes,
                      step_problem *out) {
  const robot *r = s->sim->robot;
  bool is_measured = false;
  for (size_t row = 0; row < s->row_count; row++) {
    const size_t feature = s->rows[row].feature;
    const bool is_state = feature < r->state_size;
    if (s->rows[row].step != step) {
      continue;
    }
    if (!is_state && !is_measured) {
      measure_path(s, states, lanes, s->changed_path_values);
      is_measured = true;
    }
    const double *values = is_state ? batch_row(states, feature)
                                    : batch_row(s->changed_path_values, feature - r->state_size);
    const double scale = 1 / (DIFFERENCE * feature_rate(s, feature));
    const bool wraps = is_state && r->metric.is_angle[feature];
    for (size_t v = 0; v < out->variables; v++) {
      const double change = v + 1 < lanes ? values[v + 1] - values[0] : 0;
      out->slopes[v][row] = scale * (wraps ? wrap_angle(change) : change);
    }
  }
}

static void roll_out_changes(plan_shooting *s, const hold_plan *plan, const double *units,
                             step_problem *out) {
  const robot *r = s->sim->robot;
  bool has_row[MOST_PLAN_STEPS + 1] = {0};
  for (size_t row = 0; row < s->row_count; row++) {
    has_row[s->rows[row].step] = true;
  }
  size_t lanes = 0;
  for (plan_run run = {0}; hold_plan_next_run(plan, r, &run);) {
    double state[MABRRT_MAX_DIMENSIONS];
    const size_t needed = min_size(1 + (run.last_hold + 1) * plan->width, out->variables);
    batch_get(s->states, run.begin, state, r->state_size);
    fill_lanes(s->changed[run.begin % 2], lanes, round_up(needed, MAX_LANES), state, r->state_size);
    change_controls(s, plan, &run, units, round_up(lanes = needed, MAX_LANES));
    for (size_t step = run.begin; step < run.end && !simulator_stopped(s->sim); step++) {
      const batch from = s->changed[step % 2], to = s->changed[(step + 1) % 2];
      simulator_advance(s->sim, from, s->changed_controls, to, lanes);
      if (step + 1 == s->steps && last_share(s, plan) < 1) {
        KERNEL(stretch, s->sim->isa, &r->metric, from, to, lanes, last_share(s, plan));
      }
      if (has_row[step + 1]) {
        read_rows(s, step + 1, to, lanes, out);
      }
    }
  }
}

static void write_ranges(const plan_shooting *s, step_problem *out) {
  for (out->rows = 0; out->rows < s->row_count; out->rows++) {
    out->row_low[out->rows] = s->rows[out->rows].low;
    out->row_high[out->rows] = s->rows[out->rows].high;
  }
}

bool plan_shooting_keep_slopes(const plan_shooting *s, step_problem *out) {
  bool are_same = s->sloped_count == s->row_count;
  for (size_t row = 0; row < s->row_count && are_same; row++) {
    are_same = s->sloped_features[row] == s->rows[row].feature;
  }
  write_ranges(s, out);
  return are_same;
}

void plan_shooting_linearise(plan_shooting *s, const hold_plan *plan, const double *units,
                             step_problem *out) {
  const robot *r = s->sim->robot;
  out->variables = plan->count * plan->width;
  s->sloped_count = s->row_count;
  roll_out_changes(s, plan, units, out);

  // A longer hold moves every later switch, and the end.
  const size_t last = out->variables - 1;
  for (size_t row = 0; row < s->row_count; row++) {
    const miss_row *m = &s->rows[row];
    s->sloped_features[row] = m->feature;
    out->slopes[last][row] = m->step == s->steps && m->feature < r->state_size
                                 ? units[last] * s->last_change[m->feature] / r->rates[m->feature]
                                 : 0;
    for (size_t v = last; v >= plan->width; v -= plan->width) {
      out->slopes[v - plan->width][row] += out->slopes[v][row];
    }
  }
  for (size_t v = 0; v < out->variables; v++) {
    for (size_t row = 0; row < s->row_count && difference_of(plan, r, units, v) < 0; row++) {
      out->slopes[v][row] = -out->slopes[v][row];
    }
  }
  write_ranges(s, out);
  simulator_charge(s->sim, FEATURE_WORK * (double)(out->variables * (out->rows + plan->width)));
}
