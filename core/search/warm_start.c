// Taking up an earlier trajectory: what is behind the start is dropped, and the rest is tried as it
// is. If that does not arrive, it is left to the method `mend`, or else as a seed path.
#include "planners/mending/progress.h"
#include "search/screened_paths.h"

enum {
  LAST_STEPS = 16,  // of a plan, in which it is too late to win leeway back
};

static void clamp_controls(control_path *c, const robot *r) {
  for (size_t edge = 0; edge < c->count; edge++) {
    double *control = c->numbers + edge * c->width + c->state_size;
    for (size_t i = 0; i < r->control_size; i++) {
      control[i] = clamp(control[i], r->control_min[i], r->control_max[i]);
    }
  }
}

// Testing a motion takes much longer than simulating it, and from a measured start few arrive.
static bool may_arrive(search *s, const control_path *plan) {
  control_path_begin(&s->trial, s->problem->start);
  bool goes_on = true;
  for (size_t edge = 0; edge < plan->count && goes_on; edge++) {
    goes_on = control_path_drive_untested(&s->trial, &s->sim, control_path_control(plan, edge),
                                          control_path_hold(plan, edge));
  }
  return s->trial.arrives;
}

// From a start that is off the plan, its controls would use up its leeway even if they did arrive.
static bool is_better_mended(search *s, const control_path *plan) {
  const double gap =
      steps_apart(&s->problem->robot, s->problem->start, control_path_state(plan, 0));
  return !simulator_is_slow(&s->sim) && gap > NEGLIGIBLE_GAP &&
         ((s->problem->keeps_leeway && control_path_steps(plan) > LAST_STEPS) ||
          !may_arrive(s, plan));
}

bool search_drive_warm_start(search *s) {
  const control_path *plan = &s->seed_paths.from[WARM_START].path;
  control_path_begin(&s->trial, s->problem->start);
  control_path_follow(&s->trial, &s->sim, plan, 0);
  const size_t version = s->incumbent.version;
  search_offer(s, &s->trial, METHOD_REFINE, NO_METHOD);
  s->incumbent.is_mended |= s->trial.arrives && s->incumbent.version != version;
  return s->trial.arrives;
}

void search_warm_start(search *s, const mabrrt_trajectory *earlier) {
  seed_path *warm = &s->seed_paths.from[WARM_START];
  const robot *r = &s->problem->robot;
  if (!search_has_portfolio(s) || earlier->edge_count == 0 ||
      !control_path_import(&s->trial, r, earlier, 0)) {
    return;
  }
  clamp_controls(&s->trial, r);
  control_path_skip(&warm->path, &s->sim, &s->trial, progress_along(&s->trial, &s->sim));

  const bool can_mend = search_has_method(s, METHOD_MEND);
  if ((can_mend && is_better_mended(s, &warm->path)) || !search_drive_warm_start(s)) {
    s->is_mending = can_mend;
    warm->is_waiting = !can_mend;
  }
}
