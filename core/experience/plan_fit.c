#include "experience/plan_fit.h"

// The values in this file were found by trial.

enum {
  MOST_ITERATIONS = 20,
  HASTY_ITERATIONS = 2,
  SPARE_HOLDS = 2,
  MOST_SETBACKS = 5,  // steps that are refused or gain little, before it gives up
};

// The first damping over the miss, and its factors after a step that is refused and one that is
// not.
static const double FIRST_DAMPING = 0.25, DAMPING_RISE = 8, DAMPING_FALL = 0.5;

// The damping is that of a miss of at least this many steps, or the system would be singular.
static const double LEAST_MISS = 1e-4;

// Below this miss, in steps, the total time is fixed.
static const double SMALL_MISS = 0.4;

// A step may multiply the miss by this. What it adds mostly lies in directions that the next step
// mends easily, and to refuse it would only make the fit creep.
static const double ALLOWED_RISE = 3;

// A step gains little if it leaves more than the first share of the miss. After one that leaves
// less than the second, of a miss of at most a step, the slopes still hold.
static const double STALL_RATIO = 0.8, QUICK_RATIO = 0.3;

// The most that a step changes a variable by, in its unit: half of a control's range, or the mean
// time of a hold.
static const double LARGEST_CHANGE = 0.35;

// The steps that a hold keeps, so that its control still has some effect.
static const double LEAST_HOLD_STEPS = 0.02;

// The weight of the row that fixes the total time.
static const double TIME_WEIGHT = 10;

typedef struct {
  double miss, damping;
  double units[MOST_FIT_VARIABLES];
  double total;  // once it is fixed, or else 0
  int setbacks;
} fit_state;

void plan_fit_reserve(plan_fit *f, arena *a, simulator *sim) {
  plan_shooting_reserve(&f->shooting, a, sim);
  f->step = arena_take(a, 1, sizeof *f->step);
}

size_t plan_fit_holds(const robot *r) {
  const size_t fewest = (r->state_size + r->control_size - 1) / r->control_size;
  return min_size(min_size(2 * fewest + SPARE_HOLDS, MOST_PLAN_HOLDS),
                  MOST_FIT_VARIABLES / (r->control_size + 1));
}

static void linearise(plan_fit *f, const hold_plan *plan, fit_state *fit) {
  const robot *r = f->shooting.sim->robot;
  const double mean = hold_plan_total(plan) / (double)plan->count;
  for (size_t v = 0; v < plan->count * plan->width; v++) {
    const size_t j = v % plan->width;
    fit->units[v] = j == r->control_size ? mean : (r->control_max[j] - r->control_min[j]) / 2;
  }
  plan_shooting_linearise(&f->shooting, plan, fit->units, f->step);
}

static void bound_step(plan_fit *f, const hold_plan *plan, const fit_state *fit, double haste) {
  const robot *r = f->shooting.sim->robot;
  step_problem *p = f->step;
  for (size_t v = 0; v < p->variables; v++) {
    const size_t j = v % plan->width;
    const bool is_time = j == r->control_size;
    const double low = is_time ? LEAST_HOLD_STEPS : r->control_min[j];
    const double high = is_time ? INFINITY : r->control_max[j], unit = fit->units[v];
    p->low[v] = unit > 0 ? greater((low - plan->values[v]) / unit, -LARGEST_CHANGE) : 0;
    p->high[v] = unit > 0 ? lesser((high - plan->values[v]) / unit, LARGEST_CHANGE) : 0;
    p->wish[v] = is_time ? -haste : 0;
    p->slopes[v][p->rows] = is_time ? TIME_WEIGHT * unit : 0;
  }
  if (fit->total > 0) {
    p->row_low[p->rows] = p->row_high[p->rows] = TIME_WEIGHT * (fit->total - hold_plan_total(plan));
    p->rows++;
  }
}

static hold_plan take_step(plan_fit *f, const hold_plan *plan, const fit_state *fit) {
  simulator *sim = f->shooting.sim;
  double change[MOST_FIT_VARIABLES];
  const double damping = fit->damping * greater(fit->miss, LEAST_MISS);
  simulator_charge(sim, KERNEL(damped_step, sim->isa, f->step, damping, change));
  hold_plan next = *plan;
  for (size_t v = 0; v < f->step->variables; v++) {
    next.values[v] += change[v] * fit->units[v];
  }
  if (fit->total > 0) {
    hold_plan_stretch(&next, fit->total);
  }
  return next;
}

// Damps the step more until it leaves less than the allowed miss. Returns false if it gives up.
static bool descend(plan_fit *f, hold_plan *plan, fit_state *fit, double allowed) {
  for (; fit->setbacks < MOST_SETBACKS; fit->setbacks++) {
    const hold_plan next = take_step(f, plan, fit);
    const double miss = plan_shoot(&f->shooting, &next);
    if (miss < allowed) {
      *plan = next;
      fit->miss = miss;
      fit->damping *= DAMPING_FALL;
      return true;
    }
    fit->damping *= DAMPING_RISE;
  }
  return false;
}

static bool has_whole_total(const hold_plan *plan) {
  return hold_plan_total(plan) > (double)hold_plan_whole_steps(plan) - PLAN_ROUNDING;
}

bool plan_fit_run(plan_fit *f, hold_plan *plan, const double *from, const double *to,
                  double haste) {
  plan_shooting_aim(&f->shooting, from, to);
  fit_state fit = {.miss = plan_shoot(&f->shooting, plan), .damping = FIRST_DAMPING};
  bool has_stalled = false, is_converging = false;
  for (int iteration = 0; iteration < MOST_ITERATIONS && fit.miss < INFINITY; iteration++) {
    const bool is_hasty = haste > 0 && iteration < HASTY_ITERATIONS;
    if (!is_hasty && has_whole_total(plan) && plan_shooting_hits(&f->shooting)) {
      return true;
    }

    // Fix the time, or allow a step more if that seems too short.
    const bool changes_time = fit.total > 0 ? has_stalled : !is_hasty && fit.miss < SMALL_MISS;
    if (changes_time) {
      fit.total = fit.total > 0 ? fit.total + 1 : (double)hold_plan_whole_steps(plan);
    }
    // A change of the time may well add a step to the miss.
    const double allowed = changes_time || is_hasty ? fit.miss + 1 : fit.miss;
    if (!is_converging || !plan_shooting_keep_slopes(&f->shooting, f->step)) {
      linearise(f, plan, &fit);
    }
    bound_step(f, plan, &fit, is_hasty ? haste : 0);
    if (!descend(f, plan, &fit, allowed * ALLOWED_RISE)) {
      return false;
    }
    has_stalled = fit.miss > STALL_RATIO * allowed;
    is_converging = fit.miss < QUICK_RATIO * lesser(allowed, 1);
    fit.setbacks += has_stalled;
  }
  return false;
}
