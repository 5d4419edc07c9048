#include "search/screened_paths.h"

#include "problem/replay.h"

void screened_path_reserve(search *s, arena *a) {
  const robot *r = &s->problem->robot;
  const size_t edges = s->sim.has_screen ? s->trial.capacity : 0;
  mabrrt_trajectory *t = &s->unproven;
  *t = (mabrrt_trajectory){
      .state_size = r->state_size, .control_size = r->control_size, .step = r->step};
  t->states = arena_take(a, (edges + 1) * r->state_size, sizeof *t->states);
  t->controls = arena_take(a, edges * r->control_size, sizeof *t->controls);
  t->durations = arena_take(a, edges, sizeof *t->durations);
}

static bool may_be_taken(const search *s, const control_path *c) {
  const incumbent *inc = &s->incumbent;
  const double total = control_path_cost(c);
  return total < inc->bound * (1 - LEAST_GAIN) ||
         (total == inc->bound &&
          is_smoother(control_path_roughness(c, &s->problem->robot), inc->roughness));
}

bool screened_path_offer(search *s, const control_path *c, method_id finder, method_id source) {
  if (!s->sim.has_screen) {
    search_offer(s, c, finder, source);
    return true;
  }
  if (!may_be_taken(s, c) && !s->counts_solutions) {
    return true;
  }

  // Replay it. The work meter's count of that depends on the instruction set.
  control_path_write(c, &s->problem->robot, &s->unproven);
  const mabrrt_verdict verdict = replay(s->problem, &s->unproven, (mabrrt_tolerances){0}, s->meter);
  s->sim.work += s->sim.test_work * (double)control_path_steps(c);
  s->sim.doubts_screen =
      verdict.violation != (c->arrives ? MABRRT_VIOLATION_NONE : MABRRT_VIOLATION_GOAL);
  if (s->sim.doubts_screen) {
    return false;
  }

  incumbent *inc = &s->incumbent;
  const size_t version = inc->version;
  search_offer(s, c, finder, source);
  if (c->arrives && inc->version != version) {
    inc->is_replayed = true;
    inc->verdict = verdict;
  }
  return true;
}
