#include "search/methods/routes.h"

#include "problem/replay.h"

static bool may_be_taken(const search *s, const control_path *c) {
  const incumbent *inc = &s->incumbent;
  const double total = control_path_cost(c);
  return total < inc->bound * (1 - LEAST_GAIN) ||
         (total == inc->bound &&
          is_smoother(control_path_roughness(c, &s->problem->robot), inc->roughness));
}

bool route_offer(search *s, const control_path *c, method_id finder, method_id source) {
  if (!s->sim.has_screen) {
    search_offer(s, c, finder, source);
    return true;
  }
  if (!may_be_taken(s, c) && !s->counts_solutions) {
    return true;
  }

  // Replay it. The work meter's count of that depends on the instruction set.
  mabrrt_trajectory *way = control_path_export(c, &s->problem->robot);
  if (!way) {
    return false;
  }
  const mabrrt_verdict verdict = replay(s->problem, way, (mabrrt_tolerances){0}, s->meter);
  mabrrt_trajectory_destroy(way);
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
