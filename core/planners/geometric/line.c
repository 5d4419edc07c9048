#include "planners/geometric/line.h"

#include "planners/geometric/kept_orientations.h"
#include "planners/geometric/lift_off.h"
#include "robots/manipulator/holding.h"
#include "support/numbers.h"

#include <string.h>

enum {
  TAUT_PASSES = 3,  // the optimiser does the rest, so more would gain little

  // The steps that are tested at a time. Fewer waste less beyond a fault, and more save calls.
  TESTED_STEPS = 4 * MAX_LANES,
};

// So that rounding cannot add a step to a line that takes a whole number of them.
static const double STEP_TOLERANCE = 1e-9;

// Many lines take the same time, since only the slowest component counts. This share of a lower
// bound on the cost of their length is added, so that the shortest wins.
static const double TIE_BREAK = 0.01;

// Units of work: for laying out steps, and for the cost of a line under duration or in closed form.
// The last also counts as so many evaluations of the cost.
static const double LAY_OUT_WORK = 20, DURATION_WORK = 40, LINE_COST_WORK = 60, COSTS_PER_LINE = 6;

bool line_is_drivable(const robot *r) {
  bool any_way = r->steers;
  for (size_t i = 0; i < r->control_size; i++) {
    any_way &= r->control_min[i] < 0 && r->control_max[i] > 0;
  }
  return any_way;
}

static double steps_for(const robot *r, const double *change) {
  const bool exact = line_is_drivable(r);
  double steps = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    const double most = !exact          ? r->rates[i]
                        : change[i] > 0 ? r->step * r->control_max[i]
                                        : r->step * -r->control_min[i];
    steps = greater(steps, fabs(change[i]) / most);
  }
  return steps;
}

double line_steps(const robot *r, const double *from, const double *to) {
  double change[MABRRT_MAX_DIMENSIONS];
  metric_difference(&r->metric, from, to, change);
  return steps_for(r, change);
}

// A line, cut into even steps.
typedef struct {
  const double *from;
  double stride[MABRRT_MAX_DIMENSIONS];
  size_t steps;
} stride_plan;

static stride_plan plan_line(const robot *r, const double *from, const double *to, double most) {
  stride_plan plan = {.from = from};
  metric_difference(&r->metric, from, to, plan.stride);
  plan.steps = (size_t)clamp(ceil(steps_for(r, plan.stride) - STEP_TOLERANCE), 1, most);
  for (size_t i = 0; i < r->state_size; i++) {
    plan.stride[i] /= (double)plan.steps;
  }
  return plan;
}

static void control_for(const robot *r, const stride_plan *plan, double *control) {
  for (size_t i = 0; i < r->control_size; i++) {
    control[i] = clamp(plan->stride[i] / r->step, r->control_min[i], r->control_max[i]);
  }
}

// Puts up to `most` steps in the simulator's path, from `first` on, and returns how many.
static size_t lay_out(simulator *sim, const stride_plan *plan, size_t first, size_t most) {
  const robot *r = sim->robot;
  const size_t count = min_size(plan->steps - first, most);
  for (size_t i = 0; i < r->state_size; i++) {
    double *row = batch_row(sim->path, i);
    for (size_t at = 0; at <= count; at++) {
      row[at] = plan->from[i] + (double)(int)(first + at) * plan->stride[i];
    }
    for (size_t at = 0; at <= count && r->metric.is_angle[i]; at++) {
      row[at] = wrap_angle(row[at]);
    }
  }
  sim->work += LAY_OUT_WORK + (double)(count * r->state_size);
  return count;
}

// The share of a line, from its start, on which a manipulator can hold still within its efforts.
static double held_share(simulator *sim, const double *from, const double *to) {
  const robot *r = sim->robot;
  if (!r->manipulator || !r->manipulator->limits_effort) {
    return 1;
  }
  const size_t before = work_meter_total(sim->rules.meter);
  const double share = holding_share(r->manipulator, sim->isa, from, to, sim->rules.meter);
  simulator_charge_since(sim, before);
  return share;
}

static double valid_share(simulator *sim, const double *from, const double *to) {
  // A point's motion is tested exactly however long its steps, so one register of them will do.
  const robot *r = sim->robot;
  const bool is_point = r->part_count == 0 && r->position_size > 0 && r->constraint_count == 0 &&
                        sim->problem->world.departure.radius == 0;
  const stride_plan plan =
      plan_line(r, from, to, is_point ? MAX_LANES : MABRRT_MAX_TRAJECTORY_STEPS);
  for (size_t done = 0, count; done < plan.steps; done += count) {
    count = lay_out(sim, &plan, done, r->manipulator ? LONGEST_LINE : TESTED_STEPS);
    sim->steps += r->steers ? count : 0;
    const size_t valid = simulator_valid_steps(sim, NULL, count);
    if (valid < count) {
      return (double)(done + valid) / (double)plan.steps;
    }
  }
  return 1;
}

double line_free_share(simulator *sim, const double *from, const double *to) {
  const double share = valid_share(sim, from, to);
  return lesser(share, held_share(sim, from, to));
}

static bool keeps_bounds(const robot *r, const double *state) {
  bool keeps = true;
  for (size_t i = 0; i < r->state_size; i++) {
    keeps &= state[i] >= r->state_min[i] && state[i] <= r->state_max[i];
  }
  return keeps;
}

bool line_seems_free(simulator *sim, const double *from, const double *to) {
  return line_find_contact(sim, from, to, NULL);
}

bool line_find_contact(simulator *sim, const double *from, const double *to,
                       screen_contact *contact) {
  if (contact) {
    *contact = (screen_contact){0};
  }
  if (!sim->has_screen) {
    return line_free_share(sim, from, to) == 1;
  }
  if (robot_keeps_orientations(sim->robot) &&
      kept_orientations_share(sim, from, to, false, contact) < 1) {
    return false;
  }
  const size_t before = work_meter_total(sim->rules.meter);
  const bool passes = keeps_bounds(sim->robot, to) &&
                      screen_passes(&sim->screen, from, to, contact, sim->rules.meter);
  simulator_charge_since(sim, before);
  return passes && (sim->doubts_screen ? line_free_share : held_share)(sim, from, to) == 1 &&
         line_spares_rests(sim, from, to, NULL);
}

double line_glance(simulator *sim, const double *from, const double *to, double *gradient) {
  const size_t before = work_meter_total(sim->rules.meter);
  const double share = screen_glance(&sim->screen, from, to, gradient, sim->rules.meter);
  simulator_charge_since(sim, before);
  const double held = held_share(sim, from, to);
  if (held < share) {
    memset(gradient, 0, sim->robot->state_size * sizeof *gradient);
  }
  return lesser(share, held);
}

double line_cost(simulator *sim, const double *from, const double *to) {
  const robot *r = sim->robot;
  const cost *c = &sim->problem->cost;
  if (c->type == &cost_duration) {
    // Rounding up to whole steps loses half of one on average.
    simulator_charge(sim, DURATION_WORK);
    return line_steps(r, from, to) + 0.5 +
           TIE_BREAK * c->floor * metric_distance(&r->metric, from, to);
  }
  if (c->type->follows_lines && !c->ends_only) {
    simulator_charge(sim, LINE_COST_WORK + COSTS_PER_LINE * sim->cost_work);
    return cost_between(c, r, from, to, sim->rules.meter).cost;
  }
  const stride_plan plan = plan_line(r, from, to, MABRRT_MAX_TRAJECTORY_STEPS);
  double control[MABRRT_MAX_DIMENSIONS], total = 0;
  control_for(r, &plan, control);
  for (size_t done = 0, count; done < plan.steps && !simulator_stopped(sim); done += count) {
    count = lay_out(sim, &plan, done, c->ends_only ? r->max_steps : LONGEST_LINE);
    total += simulator_score(sim, control, count).cost;
  }
  return total;
}

// ---- Chains of lines ----------------------------------------------------------------------------

void polyline_reserve(polyline *p, arena *a, const robot *r, size_t capacity) {
  *p = (polyline){.capacity = capacity, .size = r->state_size};
  p->points = arena_take(a, capacity * p->size, sizeof *p->points);
}

bool polyline_splice(polyline *p, size_t first, size_t removed, const double *points,
                     size_t added) {
  if (p->count - removed + added > p->capacity) {
    return false;
  }
  memmove(polyline_at(p, first + added), polyline_at(p, first + removed),
          (p->count - first - removed) * p->size * sizeof *p->points);
  copy_numbers(polyline_at(p, first), points, added * p->size);
  p->count += added - removed;
  return true;
}

void polyline_pull_taut(polyline *p, simulator *sim, size_t first) {
  const metric *m = &sim->robot->metric;
  for (int pass = 0; pass < TAUT_PASSES; pass++) {
    for (size_t i = first + 1; i + 1 < p->count && !simulator_stopped(sim); i++) {
      // Drop the corner if that is free, and otherwise try to cut it off, by less in each pass.
      const double *before = polyline_at(p, i - 1), *after = polyline_at(p, i + 1);
      if (line_free_share(sim, before, after) == 1) {
        polyline_splice(p, i--, 1, NULL, 0);
        continue;
      }
      double cut[2 * MABRRT_MAX_DIMENSIONS];
      metric_between(m, polyline_at(p, i), before, 0.5 / (pass + 1), cut);
      metric_between(m, polyline_at(p, i), after, 0.5 / (pass + 1), cut + p->size);
      if (line_free_share(sim, cut, cut + p->size) == 1) {
        polyline_splice(p, i++, 1, cut, 2);
      }
    }
  }
}

bool polyline_add_control_path(polyline *p, const control_path *c, size_t first, size_t end) {
  for (size_t edge = first; edge < end; edge++) {
    const bool goes_on = edge + 1 < end && !control_path_turns_at(c, edge + 1);
    if (!goes_on && !polyline_add(p, control_path_state(c, edge + 1))) {
      return false;
    }
  }
  return true;
}

bool polyline_drive(const polyline *p, simulator *sim, control_path *out) {
  control_path_begin(out, sim->problem->start);
  for (size_t i = 1; i < p->count && !out->arrives; i++) {
    const stride_plan plan = plan_line(sim->robot, control_path_end(out), polyline_at(p, i),
                                       MABRRT_MAX_TRAJECTORY_STEPS);
    double control[MABRRT_MAX_DIMENSIONS];
    control_for(sim->robot, &plan, control);
    if (!(sim->has_screen ? control_path_drive_untested : control_path_drive)(out, sim, control,
                                                                              plan.steps)) {
      return false;
    }
  }
  return out->arrives;
}
