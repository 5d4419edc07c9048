#include "search/families.h"

// The most of a worker's work that goes to keeping solutions which are not the best.
static const double KEEPING_SHARE = 0.005;

static bool keeps_routes(const search *s) {
  return s->routes.capacity > 0 && s->sim.work >= FIRST_FAMILIES_WORK;
}

void families_note_incumbent(search *s) {
  if (keeps_routes(s) && incumbent_has_path(&s->incumbent) &&
      s->incumbent.bound != s->archived_bound) {
    route_archive_add_solution(&s->routes, &s->incumbent.best);
    s->archived_bound = s->incumbent.bound;
  }
}

void families_note_solution(search *s, const control_path *solution) {
  if (keeps_routes(s) && solution->count > 0 && control_path_cost(solution) > s->incumbent.bound &&
      s->routes.work < KEEPING_SHARE * s->sim.work) {
    route_archive_add_solution(&s->routes, solution);
  }
}
