#include "experience/hold_plan.h"

double hold_plan_total(const hold_plan *plan) {
  double total = 0;
  for (size_t hold = 0; hold < plan->count; hold++) {
    total += hold_plan_steps(plan, hold);
  }
  return total;
}

size_t hold_plan_whole_steps(const hold_plan *plan) {
  return (size_t)greater(ceil(hold_plan_total(plan) - PLAN_ROUNDING), 1);
}

void hold_plan_stretch(hold_plan *plan, double total) {
  const double factor = total / hold_plan_total(plan);
  for (size_t hold = 1; hold <= plan->count; hold++) {
    plan->values[hold * plan->width - 1] *= factor;
  }
}

// ---- From a path --------------------------------------------------------------------------------

// How much the control changes at the start of an edge, in shares of its range.
static double control_jump(const control_path *c, size_t edge, const robot *r) {
  const double *before = control_path_control(c, edge - 1), *after = control_path_control(c, edge);
  double jump = 0;
  for (size_t j = 0; j < r->control_size; j++) {
    const double range = r->control_max[j] - r->control_min[j];
    jump += range > 0 ? fabs(after[j] - before[j]) / range : 0;
  }
  return jump;
}

static void merge_into_last(hold_plan *plan, const double *control, double steps) {
  double *hold = plan->values + (plan->count - 1) * plan->width, *total = &hold[plan->width - 1];
  *total += steps;
  for (size_t j = 0; j + 1 < plan->width; j++) {
    hold[j] += (control[j] - hold[j]) * (steps / *total);
  }
}

// Returns false if no hold has two steps.
static bool split_longest(hold_plan *plan) {
  size_t longest = 0;
  for (size_t hold = 1; hold < plan->count; hold++) {
    longest = hold_plan_steps(plan, hold) > hold_plan_steps(plan, longest) ? hold : longest;
  }
  if (hold_plan_steps(plan, longest) < 2) {
    return false;
  }
  plan->values[(longest + 1) * plan->width - 1] /= 2;
  for (size_t i = plan->count++ * plan->width; i-- > longest * plan->width;) {
    plan->values[i + plan->width] = plan->values[i];
  }
  return true;
}

// Progress runs from 0 to 1, half by time and half by jumps. A hold ends at each equal part of it.
hold_plan hold_plan_from_path(const control_path *c, size_t first, size_t end, size_t count,
                              const robot *r) {
  const double steps = (double)(c->vertices[end].steps - c->vertices[first].steps);
  double jumps = PLAN_ROUNDING, progress = 0;
  for (size_t edge = first + 1; edge < end; edge++) {
    jumps += control_jump(c, edge, r);
  }
  hold_plan plan = {.count = 1, .width = r->control_size + 1};
  for (size_t edge = first, part = 0; edge < end; edge++) {
    progress += edge > first ? control_jump(c, edge, r) / jumps / 2 : 0;
    const size_t reached = min_size((size_t)(progress * (double)count), count - 1);
    plan.count += reached > part;
    part = reached;
    merge_into_last(&plan, control_path_control(c, edge), (double)control_path_hold(c, edge));
    progress += (double)control_path_hold(c, edge) / steps / 2;
  }
  while (plan.count < count && split_longest(&plan)) {
  }
  return plan;
}

// ---- Runs ---------------------------------------------------------------------------------------

// A switch at the very start of a step belongs to that step. The last hold lasts to a step's end.
bool hold_plan_next_run(const hold_plan *plan, const robot *r, plan_run *run) {
  const size_t whole = hold_plan_whole_steps(plan), last = plan->count - 1;
  if (run->end >= whole) {
    return false;
  }
  const double now = (double)(run->begin = run->end);
  while (run->first_hold < last &&
         run->first_hold_begins + hold_plan_steps(plan, run->first_hold) < now) {
    run->first_hold_begins += hold_plan_steps(plan, run->first_hold++);
  }

  double begins = run->first_hold_begins, ends = begins;
  for (size_t j = 0; j < r->control_size; j++) {
    run->control[j] = 0;
  }
  for (size_t hold = run->first_hold; hold == run->first_hold || ends < now + 1; hold++) {
    ends = hold < last ? begins + hold_plan_steps(plan, hold) : (double)whole;
    run->shares[hold] = lesser(ends, now + 1) - greater(begins, now);
    for (size_t j = 0; j < r->control_size; j++) {
      run->control[j] += run->shares[hold] * hold_plan_control(plan, hold)[j];
    }
    run->last_hold = hold;
    begins = ends;
  }
  for (size_t j = 0; j < r->control_size; j++) {
    run->control[j] = clamp(run->control[j], r->control_min[j], r->control_max[j]);
  }
  run->end = run->first_hold == run->last_hold ? min_size((size_t)ends, whole) : run->begin + 1;
  return true;
}

bool hold_plan_drive(const hold_plan *plan, control_path *c, simulator *sim) {
  bool is_valid = true;
  for (plan_run run = {0}; is_valid && hold_plan_next_run(plan, sim->robot, &run);) {
    is_valid = control_path_drive(c, sim, run.control, run.end - run.begin);
  }
  return is_valid;
}
