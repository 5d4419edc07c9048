#include "planners/trajopt/transcription.h"

#include "planners/trajopt/constraint_peaks.h"
#include "planners/trajopt/knot_rows.h"
#include "robots/rollouts.h"
#include "support/numbers.h"

// These values were found by trial.
enum {
  // Steps in an interval. More follow the dynamics better, and every evaluation costs as much more.
  MAX_LONG_STEPS = 16,
  MAX_STRETCHED_STEPS = 32,

  SAMPLED_KNOTS = 3,  // on which the work of the path constraints is measured
};

// Long steps are taken in intervals of more than this many steps. One that spans no more than the
// next two is accurate as it is: if the robot integrates it, and if it is extrapolated.
static const double LEAST_LONG_INTERVAL = 1.2, SHORTEST_INTEGRATED = 2, SHORTEST_EXTRAPOLATED = 3;

// The error, in units, that long steps may have in finding derivatives, which only steer a step.
static const double ROUGH_ERROR = 0.02;

// Obstacles are seen from this far, in the distance that the body can cover in one interval. A step
// may run into one that it has not seen, and a longer range makes the distance queries slower.
static const double OBSTACLE_RANGE = 4;

// An angle whose bound is within this of a half turn, in radians, is free to wrap around.
static const double HALF_TURN_TOLERANCE = 1e-4;

// Estimates of work: for each component of a defect, in about nanoseconds; and for an interval's
// cost, in the simulator's `cost_work`, by itself and among many.
static const double DEFECT_WORK = 3, INTERVAL_COST_WORK = 3, BATCH_COST_WORK = 0.3;

// The work of a path constraint, without any search for the nearest obstacle; and the share of that
// search's work that is left when a register of states makes it together.
static const double PATH_ROW_WORK = 10, SHARED_SEARCH = 0.4;

void transcription_reserve(transcription *t, arena *a, simulator *sim, size_t max_count) {
  const robot *r = sim->robot;
  *t = (transcription){.sim = sim, .obstacle_rows = contact_rows(r, &sim->problem->world)};
  t->path_count = t->obstacle_rows + min_size(r->constraint_count, PATH_CONSTRAINT_ROWS);
  if (keep_outs_suit(r)) {
    t->keep_outs = keep_outs_reserve(a, sim);
    t->path_count++;
  }
  t->inequality_count = 2 * r->state_size + t->path_count;
  t->margins = batch_reserve(a, 1, max_count).values;
  t->spare_states = batch_reserve(a, r->state_size, transcription_most_copies(t) * max_count);
  t->spare_path_values = batch_reserve(a, t->path_count, 1);
  t->compared_ends[0] = batch_reserve(a, r->state_size, max_count);
  t->compared_ends[1] = batch_reserve(a, r->state_size, max_count);
  t->long_steps = long_step_reserve(a, r, transcription_most_copies(t) * max_count);
  peaks_reserve(&t->finder, a, t, max_count);
}

void shooting_iterate_reserve(shooting_iterate *it, arena *a, const transcription *t,
                              size_t max_count) {
  const robot *r = t->sim->robot;
  knots_reserve(&it->knots, a, r, max_count);
  it->ends = batch_reserve(a, r->state_size, max_count);
  it->defects = batch_reserve(a, r->state_size, max_count);
  it->path_values = batch_reserve(a, t->path_count, max_count);
  it->contacts =
      arena_take(a, t->obstacle_rows > 0 ? max_count * contact_count(r) : 0, sizeof *it->contacts);
  it->peak_rises = batch_reserve(a, t->path_count, max_count);
  it->peak_places = batch_reserve(a, t->path_count, max_count);
  it->costs = arena_take(a, max_count, sizeof(double));
}

// ---- Units and substeps -------------------------------------------------------------------------

static double obstacle_range(const transcription *t) {
  return OBSTACLE_RANGE * t->scaling.obstacle_weight * t->path_units[0];
}

// Whether a component of the state can change any path constraint.
static bool path_depends_on(const robot *r, size_t component) {
  return r->constraint_count > 0 || keep_outs_suit(r) || robot_is_position(r, component) ||
         r->lipschitz[component] > 0;
}

// Distances take far longer on a fine grid, or among many obstacles. A few knots show how long. The
// scalar kernel is used since only its count is the same on every processor.
static void measure_path_work(transcription *t, const knots *k) {
  const size_t before = work_meter_total(t->sim->rules.meter);
  for (size_t i = 1; i <= SAMPLED_KNOTS && t->obstacle_rows > 0; i++) {
    KERNEL(path_constraints, t->sim->scalar, &t->sim->rules,
           batch_from(k->states, i * k->count / (SAMPLED_KNOTS + 1)), 1, obstacle_range(t),
           t->spare_path_values, NULL);
  }
  const robot *r = t->sim->robot;
  const double search = simulator_charge_since(t->sim, before) / SAMPLED_KNOTS;
  const double plain = PATH_ROW_WORK * (double)t->path_count;
  t->gradient_work = plain;
  t->path_work = plain + search * (t->sim->problem->world.grid ? 1 : SHARED_SEARCH);
  for (size_t i = 0; i < r->state_size; i++) {
    t->gradient_work += path_depends_on(r, i) ? plain : 0;
  }
}

// The root mean square over the intervals of the distance between two sets of ends, in units.
static double ends_apart(const transcription *t, batch a, batch b, size_t count) {
  const metric *m = &t->sim->robot->metric;
  double squares = 0;
  for (size_t i = 0; i < m->size; i++) {
    for (size_t at = 0; at < count; at++) {
      const double gap = component_change(m, i, batch_row(a, i)[at], batch_row(b, i)[at]);
      squares += gap * gap / (t->units[i] * t->units[i]);
    }
  }
  return sqrt(squares / (double)count);
}

// Doubles the long steps until that hardly moves the ends, or they are short anyway.
static void count_long_steps(transcription *t, const knots *k, double interval) {
  const bool is_curved = robot_steps_are_curved(t->sim->robot);
  const double shortest = is_curved ? SHORTEST_INTEGRATED : SHORTEST_EXTRAPOLATED;
  const batch *ends = t->compared_ends;
  t->long_step_count = 1;
  for (size_t n = 0;
       t->long_step_count < MAX_LONG_STEPS && interval > shortest * (double)t->long_step_count;
       n++) {
    if (n == 0) {
      transcription_shoot(t, k, ends[0]);
    }
    t->long_step_count *= 2;
    transcription_shoot(t, k, ends[(n + 1) % 2]);
    const double error = ends_apart(t, ends[0], ends[1], k->count);
    if (error < ROUGH_ERROR && t->rough_step_count == 0) {
      t->rough_step_count = t->long_step_count / 2;
    }
    if (error < t->allowed_error) {
      t->long_step_error = error;
      t->long_step_count /= 2;
      return;
    }
  }

  // With a fixed time the robot's own steps are exact, and then hardly more work.
  t->long_step_count = t->time_is_fixed ? 0 : t->long_step_count;
}

static void choose_substeps(transcription *t, const knots *k) {
  const double interval = k->steps / (double)k->count;
  t->substeps = t->time_is_fixed ? (size_t)k->steps / k->count
                                 : (size_t)clamp(round(interval), 1, MAX_STRETCHED_STEPS);
  t->long_step_count = t->rough_step_count = 0;
  t->long_step_error = 0;
  if (t->allowed_error > 0 && !t->scaling.avoids_stretching && interval > LEAST_LONG_INTERVAL) {
    count_long_steps(t, k, interval);
  }
}

// A bound that no state can break is left out: its margin would bar an angle from wrapping around,
// or a quaternion's component from reaching 1.
static void find_bounds(transcription *t, size_t i) {
  const robot *r = t->sim->robot;
  const double natural = r->metric.is_angle[i]               ? M_PI - HALF_TURN_TOLERANCE
                         : metric_in_rotation(&r->metric, i) ? 1
                                                             : FREE_BOUND;
  t->low[i] = r->state_min[i] > -natural ? r->state_min[i] : -INFINITY;
  t->high[i] = r->state_max[i] < natural ? r->state_max[i] : INFINITY;
}

void transcription_fit(transcription *t, const knots *k, bool time_is_fixed) {
  const robot *r = t->sim->robot;
  const double interval = k->steps / (double)k->count;
  t->time_is_fixed = time_is_fixed;
  t->longer = time_is_fixed ? (size_t)k->steps % k->count : 0;
  t->reference_steps = k->steps;

  // The state's units, and the farthest that one of them moves the body.
  double travel = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    t->units[i] = t->scaling.rates[i] * interval;
    travel = greater(travel, t->units[i] * (robot_is_position(r, i) ? 1 : r->lipschitz[i]));
    t->units[i] *= t->scaling.authority;
    find_bounds(t, i);
  }

  // That gives the obstacles' unit. The robot's constraints get theirs when next linearised.
  for (size_t i = 0; i < t->path_count; i++) {
    t->path_units[i] = i < t->obstacle_rows ? travel / t->scaling.obstacle_weight : 0;
  }
  measure_path_work(t, k);
  choose_substeps(t, k);
}

// ---- Values -------------------------------------------------------------------------------------

void transcription_shoot_copies(transcription *t, const knots *k, size_t copies, batch ends) {
  const robot *r = t->sim->robot;
  const size_t width = copies * k->count;
  const size_t parts = t->long_step_count > 0 ? t->long_step_count : t->substeps;
  const double interval = t->time_is_fixed ? (double)t->substeps : k->steps / (double)k->count;
  const double stretch = interval / (double)parts;

  // All intervals step side by side. Two buffers alternate, so that the last step fills `ends`.
  const batch buffers[2] = {ends, t->spare_states};
  batch from = k->states;
  for (size_t left = parts; left-- > 0 && !simulator_stopped(t->sim);) {
    const batch to = buffers[left % 2];
    if (t->long_step_count > 0 && stretch >= 1) {
      long_step(t->sim, &t->long_steps, from, k->controls, to, width, stretch);
    } else {
      simulator_advance(t->sim, from, k->controls, to, width);
      if (!t->time_is_fixed) {
        KERNEL(stretch, t->sim->isa, &r->metric, from, to, width, stretch);
      }
    }
    from = to;
  }

  if (t->longer > 0) {
    simulator_advance(t->sim, ends, k->controls, t->spare_states, width);
    for (size_t at = 0, left_over = 0; at < width; at++) {
      left_over += t->longer;
      for (size_t i = 0; i < r->state_size && left_over >= k->count; i++) {
        batch_row(ends, i)[at] = batch_row(t->spare_states, i)[at];
      }
      left_over -= left_over >= k->count ? k->count : 0;
    }
  }
}

void transcription_shoot(transcription *t, const knots *k, batch ends) {
  transcription_shoot_copies(t, k, 1, ends);
}

// Returns false if a state is not finite.
static bool cost_one_by_one(transcription *t, const knots *k, batch ends, double *costs) {
  const robot *r = t->sim->robot;
  const cost *c = &t->sim->problem->cost;
  for (size_t at = 0; at < k->count; at++) {
    double pair[2 * MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < r->state_size; i++) {
      pair[2 * i] = batch_row(k->states, i)[at];
      pair[2 * i + 1] = batch_row(ends, i)[at];
      if (!(fabs(pair[2 * i]) + fabs(pair[2 * i + 1]) < FREE_BOUND)) {
        return false;
      }
    }
    batch_get(k->controls, at, control, r->control_size);
    motion m = {{pair, 2}, 1, control, t->sim->scalar};
    costs[at] = c->type->measure(c, r, &m, t->sim->rules.meter).cost;
  }
  simulator_charge(t->sim, INTERVAL_COST_WORK * t->sim->cost_work * (double)k->count);
  return true;
}

// Each interval is costed as a single step from x_k to F. A cost that accrues with time, and not
// along the line, is then multiplied by the steps in an interval.
static void scale_costs(const transcription *t, const knots *k, size_t count, double *costs) {
  const double scale = t->sim->problem->cost.type->follows_lines ? 1 : k->steps / (double)k->count;
  for (size_t at = 0; at < count; at++) {
    costs[at] *= scale;
  }
}

void transcription_cost_copies(transcription *t, const knots *k, size_t copies, double *costs) {
  const cost *c = &t->sim->problem->cost;
  const size_t width = copies * k->count;
  c->type->measure_each(c, t->sim->robot, t->sim->isa, k->states, k->controls, width, costs);
  simulator_charge(t->sim, BATCH_COST_WORK * t->sim->cost_work * (double)width);
  scale_costs(t, k, width, costs);
}

double transcription_cost(transcription *t, const knots *k, batch ends, double *costs) {
  if (transcription_minimises_time(t)) {
    return k->steps;
  }
  if (t->sim->problem->cost.type->measure_each) {
    transcription_cost_copies(t, k, 1, costs);
  } else if (cost_one_by_one(t, k, ends, costs)) {
    scale_costs(t, k, k->count, costs);
  } else {
    return NAN;
  }
  double total = t->scaling.cost_offset;
  for (size_t at = 0; at < k->count; at++) {
    total += costs[at];
  }
  return total >= 0 ? total : NAN;
}

void transcription_path_values(transcription *t, batch states, size_t count, batch out,
                               part_contact *contacts) {
  if (t->path_count > 0) {
    KERNEL(path_constraints, t->sim->isa, &t->sim->rules, states, count, obstacle_range(t), out,
           contacts);
    simulator_charge(t->sim, (double)count * t->path_work);
  }
  if (t->keep_outs) {
    keep_outs_measure(t->keep_outs, states, count, batch_row(out, t->path_count - 1));
  }
}

void transcription_path_gradients(transcription *t, batch states, size_t count,
                                  const part_contact *contacts, double step, batch out) {
  if (t->path_count == 0) {
    return;
  }
  double steps[MABRRT_MAX_DIMENSIONS], scales[COUNT_OF(t->path_units)];
  for (size_t i = 0; i < t->sim->robot->state_size; i++) {
    steps[i] = path_depends_on(t->sim->robot, i) ? step * t->units[i] : 0;
  }
  for (size_t row = 0; row < t->path_count; row++) {
    scales[row] = 1 / (step * (t->path_units[row] > 0 ? t->path_units[row] : 1));
  }
  const path_differences how = {obstacle_range(t), contacts, steps, scales};
  KERNEL(path_gradients, t->sim->isa, &t->sim->rules, states, count, &how, out);
  if (t->keep_outs) {
    const size_t last = t->path_count - 1;
    const batch rows = {batch_row(out, last * t->sim->robot->state_size), out.stride};
    keep_outs_differentiate(t->keep_outs, states, count, steps, scales[last], rows);
  }
  simulator_charge(t->sim, (double)count * (t->gradient_work + (contacts ? 0 : t->path_work)));
}

// Counts an evaluation in which some interval has no finite end. A knot may be anywhere, so that
// shows a fault of the model only if the knot is valid. Its step is then taken again in the way
// that lets the simulator note the incident.
static void report_non_finite_end(transcription *t, const shooting_iterate *it) {
  const robot *r = t->sim->robot;
  for (size_t at = 0; at < it->knots.count; at++) {
    double state[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
    batch_get(it->ends, at, state, r->state_size);
    if (!robot_is_finite(r, state)) {
      batch_get(it->knots.states, at, state, r->state_size);
      batch_get(it->knots.controls, at, control, r->control_size);
      const uint64_t counted = t->sim->non_finite;
      if (simulator_allows(t->sim, state)) {
        simulator_hold(t->sim, state, control, 1);
        simulator_valid_steps(t->sim, control, 1);
      }
      t->sim->non_finite = counted + 1;
      return;
    }
  }
}

void transcription_defect_scales(const transcription *t, const knots *k, double *scales) {
  for (size_t i = 0; i < t->sim->robot->state_size; i++) {
    scales[i] = transcription_time_scale(t, k) / t->units[i];
  }
}

void transcription_evaluate(transcription *t, shooting_iterate *it) {
  const robot *r = t->sim->robot;
  const knots *k = &it->knots;

  // The defects.
  transcription_shoot(t, k, it->ends);
  double scales[MABRRT_MAX_DIMENSIONS];
  transcription_defect_scales(t, k, scales);
  const batch_change gaps = {&r->metric, batch_from(k->states, 1), it->ends, scales, NULL};
  if (!KERNEL(scale_changes, t->sim->isa, &gaps, k->count, it->defects)) {
    report_non_finite_end(t, it);
  }

  // The path constraints, at the knots and between them.
  transcription_path_values(t, batch_from(k->states, 1), k->count, it->path_values, it->contacts);
  peaks_find(t, it);

  it->cost = transcription_cost(t, k, it->ends, it->costs);
  simulator_charge(t->sim, DEFECT_WORK * (double)(k->count * r->state_size));
}

void transcription_inequalities(const transcription *t, const shooting_iterate *it, batch out) {
  const robot *r = t->sim->robot;
  const size_t count = it->knots.count, n = r->state_size;
  for (size_t i = 0; i < n; i++) {
    // The bounds. Their two margins leave at least half of a narrow range open.
    const double *values = batch_row(it->knots.states, i) + 1, scale = 1 / t->units[i];
    const scaled_bounds bounds = {t->low[i], t->high[i], scale, t->margins,
                                  .widest_margin = (t->high[i] - t->low[i]) * scale / 4};
    const batch pair = {batch_row(out, 2 * i), out.stride};
    KERNEL(exceed_bounds, t->sim->isa, &bounds, values, count, pair);

    // The terminal box, where it is tighter than the last state's bounds.
    const terminal_box *box = &t->terminal_box;
    const double offset = component_change(&r->metric, i, box->center[i], values[count - 1]);
    double *lower = batch_row(pair, 0) + count - 1, *upper = batch_row(pair, 1) + count - 1;
    *lower = greater(*lower, (-offset - box->below[i]) * scale);
    *upper = greater(*upper, (offset - box->above[i]) * scale);
  }

  // The path constraints.
  for (size_t i = 0; i < t->path_count; i++) {
    const double *values = batch_row(it->path_values, i), *rises = batch_row(it->peak_rises, i);
    const double unit = t->path_units[i], scale = unit > 0 ? 1 / unit : 0;
    const double margin_factor = transcription_margin_factor(t, i);
    double *row = batch_row(out, 2 * n + i);
    for (size_t at = 0; at < count; at++) {
      row[at] =
          unit > 0 ? (values[at] + rises[at]) * scale + margin_factor * t->margins[at] : -INFINITY;
    }
  }
}
