#include "search/families.h"

#include "maths/elementary.h"

// The values in this file were found by trial.

// The most of a worker's work that goes to keeping solutions which are not the best.
static const double KEEPING_SHARE = 0.005;

// A way that has been tried once has the merit of an untried one that is about 5% longer.
static const double ATTEMPT_WEIGHT = 3;

// The excess, as a share, at which each falls by a factor of e: the promise of a length, that of an
// outcome, and the reward for a new family.
static const double LENGTH_SCALE = 0.04, OUTCOME_SCALE = 0.05, REWARD_SCALE = 0.1;

// The reward for a gain g is MOST_REWARD g / (g + HALF_REWARD_GAIN).
static const double MOST_REWARD = 2, HALF_REWARD_GAIN = 0.01;

static bool keeps_routes(const search *s) {
  return s->routes.capacity > 0 && s->sim.work >= FIRST_FAMILIES_WORK;
}

bool families_may_choose(const search *s) {
  return keeps_routes(s) && s->portfolio.learns;
}

void families_note_incumbent(search *s) {
  if (keeps_routes(s) && incumbent_has_path(&s->incumbent) &&
      (s->archived_best == 0 || s->incumbent.bound != s->archived_bound)) {
    s->archived_best = route_archive_add_solution(&s->routes, &s->incumbent.best)->serial;
    s->archived_bound = s->incumbent.bound;
  }
}

void families_note_solution(search *s, const control_path *solution) {
  if (keeps_routes(s) && solution->count > 0 && control_path_cost(solution) > s->incumbent.bound &&
      s->routes.work < KEEPING_SHARE * s->sim.work) {
    route_archive_add_solution(&s->routes, solution);
  }
}

// ---- Choosing -----------------------------------------------------------------------------------

static double nearness(double value, double least, double scale) {
  return value > least ? portable_exp((1 - value / least) / scale) : 1;
}

uint64_t families_pull_best(search *s) {
  families_note_incumbent(s);
  archived_route *best = route_archive_find(&s->routes, s->archived_best);
  if (best) {
    best->pulls++;
  }
  return best ? best->serial : 0;
}

static double find_least_length(const route_archive *archive) {
  double least = INFINITY;
  for (size_t i = 0; i < archive->count; i++) {
    const archived_route *route = &archive->routes[i];
    least = route->cost == INFINITY ? lesser(least, route->outline.length) : least;
  }
  return least;
}

static double merit_of(const search *s, const route_family *f, double least_length) {
  const double by_length = nearness(f->untried->outline.length, least_length, LENGTH_SCALE);
  const double by_outcome =
      f->outcome < INFINITY ? nearness(f->outcome, s->incumbent.bound, OUTCOME_SCALE) : by_length;
  return sqrt(by_length * by_outcome) / (1 + ATTEMPT_WEIGHT * (double)(f->pulls + f->arrivals));
}

family_choice families_pull_guess(search *s, double least_merit) {
  route_archive_tally(&s->routes);
  const double least_length = find_least_length(&s->routes);
  archived_route *chosen = NULL;
  double highest = 0;
  for (size_t i = 0; i < s->routes.family_count; i++) {
    const route_family *f = &s->routes.families[i];
    const double merit = f->untried ? merit_of(s, f, least_length) : 0;
    if (merit > highest) {
      highest = merit;
      chosen = f->untried;
    }
  }
  if (!chosen || highest < least_merit) {
    return (family_choice){.merit = highest};
  }
  chosen->is_untried = false;
  chosen->pulls++;
  return (family_choice){&chosen->line, chosen->serial, highest};
}

// ---- Grading ------------------------------------------------------------------------------------

// Returns whether it is the first to end in its family.
static bool record_attempt(search *s, const attempt *done) {
  // What a run predicts and does not deliver is no better than the incumbent.
  const double total = greater(done->total, s->incumbent.bound);
  const archived_route *first = route_archive_find(&s->routes, done->origin);
  const uint64_t first_family = first ? first->family : 0;

  families_note_incumbent(s);
  archived_route *end =
      s->incumbent.bound < done->bound ? route_archive_find(&s->routes, s->archived_best) : NULL;
  end = end ? end : route_archive_add_iterate(&s->routes, done->reached, total);
  route_archive_tally(&s->routes);
  const bool is_new = route_archive_family(&s->routes, end)->outcome == INFINITY;
  end->outcome = total;
  end->arrivals += end->family != first_family;

  archived_route *origin =
      route_archive_find(&s->routes, done->origin);  // it may have been dropped
  if (origin) {
    origin->outcome = lesser(origin->outcome, total);
  }
  return is_new;
}

// A failure leaves only its pull, which lowers its family's merit.
double families_grade(search *s, const attempt *done) {
  if (done->total == INFINITY || s->incumbent.bound == INFINITY || s->meter->stopped) {
    return 0;
  }
  const bool is_new = keeps_routes(s) && record_attempt(s, done);
  if (s->incumbent.bound < done->bound) {
    const double gain = 1 - s->incumbent.bound / done->bound;
    return MOST_REWARD * gain / (gain + HALF_REWARD_GAIN);
  }
  return is_new ? nearness(done->total, s->incumbent.bound, REWARD_SCALE) : 0;
}
