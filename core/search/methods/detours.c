#include "search/methods/detours.h"

#include "validity/path_constraints.h"

// The values in this file were found by trial. A pair is the range of a random draw.

enum {
  SAMPLED_INTERVALS = 64,  // of the best solution; with fewer, its route would cut corners
  VIA_TRIES = 8,           // for a valid via point
  ROUTE_TRIES = 24,        // of RRT-Connect; a detour that needs more is unlikely to be short
  MOST_DRAWN = 30,         // in a batch; more would crowd the archive
  MOST_DRAWN_WITHOUT_FAMILIES = 10,  // the shortest of more would be the same one too often
};

// As shares of the route's length: where along it the via point is, and how far aside at most.
static const double VIA_ALONG[] = {0.1, 0.9}, VIA_ASIDE[] = {0.04, 0.25};

// How much of the route is replaced before that place and after it, over that distance aside.
static const double STRETCH[] = {1.5, 5};

// The merit of a choice that counts as a full supply, and the least that the supply falls to.
static const double AMPLE_MERIT = 0.3, LEAST_SUPPLY = 0.1;

// On a way of fewer radii of the body than this, their worth falls with the square of its length.
static const double AMPLE_RADII = 25;

static const double MOST_SLOWING = 2;  // of a guess whose way is longer

static const double DRAW_WORK = 2000;  // of one detour, besides its tests

bool detours_suit(const mabrrt_problem *problem) {
  return problem->robot.position_size > 0 && contact_rows(&problem->robot, &problem->world) > 0;
}

void detours_reserve(detours *d, arena *a, const robot *r) {
  *d = (detours){.taut_bound = INFINITY, .supply = 1};
  polyline_reserve(&d->taut, a, r, MOST_ROUTE_POINTS);
  polyline_reserve(&d->shortest, a, r, MOST_ROUTE_POINTS);
  polyline_reserve(&d->line, a, r, MOST_ROUTE_POINTS);
}

// ---- Lengths, which are those of the position's way ---------------------------------------------

static double distance_between(const robot *r, const double *a, const double *b) {
  double squared = 0;
  for (size_t axis = 0; axis < r->position_size; axis++) {
    const double change = a[r->position[axis]] - b[r->position[axis]];
    squared += change * change;
  }
  return sqrt(squared);
}

static double length_of(const robot *r, const polyline *line) {
  double length = 0;
  for (size_t i = 1; i < line->count; i++) {
    length += distance_between(r, polyline_at(line, i - 1), polyline_at(line, i));
  }
  return length;
}

// Finds the state that is so far along a line, or its end. Returns the corner before that.
static size_t find_along(const robot *r, const polyline *line, double along, double *state) {
  for (size_t corner = 0;; corner++) {
    const double *from = polyline_at(line, corner), *to = polyline_at(line, corner + 1);
    const double length = distance_between(r, from, to);
    if (along < length || corner + 2 == line->count) {
      metric_between(&r->metric, from, to, length > 0 ? clamp(along / length, 0, 1) : 0, state);
      return corner;
    }
    along -= length;
  }
}

static double length_of_interval(const robot *r, const knots *k, size_t interval) {
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  batch_get(k->states, interval, from, r->state_size);
  batch_get(k->states, interval + 1, to, r->state_size);
  return distance_between(r, from, to);
}

void detour_move_knots(knots *k, const robot *r, const polyline *line) {
  double old_length = 0;
  for (size_t interval = 0; interval < k->count; interval++) {
    old_length += length_of_interval(r, k, interval);
  }
  if (!(old_length > 0)) {
    return;
  }
  const double growth = length_of(r, line) / old_length;
  double along = length_of_interval(r, k, 0);
  for (size_t knot = 1; knot < k->count; knot++) {
    double state[MABRRT_MAX_DIMENSIONS];
    find_along(r, line, growth * along, state);
    along += length_of_interval(r, k, knot);
    for (size_t axis = 0; axis < r->position_size; axis++) {
      batch_row(k->states, r->position[axis])[knot] = state[r->position[axis]];
    }
  }
  k->steps *= clamp(growth, 1, MOST_SLOWING);
}

// ---- Drawing ------------------------------------------------------------------------------------

static void pull_best_taut(detours *d, search *s, const rrt_connect *rt) {
  const control_path *best = &s->incumbent.best;
  d->taut.count = SAMPLED_INTERVALS + 1;
  for (size_t i = 0; i <= SAMPLED_INTERVALS; i++) {
    const double step = (double)(i * control_path_steps(best)) / SAMPLED_INTERVALS;
    control_path_state_at(best, &s->problem->robot, step, polyline_at(&d->taut, i));
    rrt_connect_project(rt, polyline_at(&d->taut, i));
  }
  polyline_pull_taut(&d->taut, &s->sim, 0);
  d->taut_bound = s->incumbent.bound;
}

static bool draw_via_point(search *s, const double *near, double aside, double *via) {
  const robot *r = &s->problem->robot;
  for (int i = 0; i < VIA_TRIES; i++) {
    copy_numbers(via, near, r->state_size);
    for (size_t axis = 0; axis < r->position_size; axis++) {
      via[r->position[axis]] += rng_between(&s->random, -aside, aside);
    }
    if (simulator_allows(&s->sim, via)) {
      return true;
    }
  }
  return false;
}

static void begin_detour(detours *d, search *s, rrt_connect *rt) {
  const robot *r = &s->problem->robot;
  const double length = length_of(r, &d->taut);
  const double along = length * rng_between(&s->random, VIA_ALONG[0], VIA_ALONG[1]);
  const double aside = length * rng_log_uniform(&s->random, VIA_ASIDE[0], VIA_ASIDE[1]);
  const double reach = aside * rng_between(&s->random, STRETCH[0], STRETCH[1]);

  double near[MABRRT_MAX_DIMENSIONS], via[MABRRT_MAX_DIMENSIONS];
  const size_t leaves = find_along(r, &d->taut, along - reach, near);
  d->rejoins = find_along(r, &d->taut, along + reach, near) + 1;
  find_along(r, &d->taut, along, near);
  simulator_charge(&s->sim, DRAW_WORK);
  d->is_connecting = draw_via_point(s, near, aside, via);
  if (d->is_connecting) {
    polyline_splice(&d->line, 0, d->line.count, d->taut.points, leaves + 1);
    rrt_connect_begin(rt, polyline_at(&d->taut, leaves), polyline_at(&d->taut, d->rejoins));
    rrt_connect_go_via(rt, via);
    rt->max_tries = ROUTE_TRIES;
  }
}

static void end_detour(detours *d, search *s) {
  const robot *r = &s->problem->robot;
  const size_t rest = d->rejoins + 1;
  if (!polyline_splice(&d->line, d->line.count, 0, polyline_at(&d->taut, rest),
                       d->taut.count - rest) ||
      d->line.count < 2) {
    return;
  }
  polyline_pull_taut(&d->line, &s->sim, 0);
  const route_outline own = route_outline_of(r, &d->line), old = route_outline_of(r, &d->taut);
  if (route_outline_difference(&own, &old) < SAME_WAY_DIFFERENCE) {
    return;  // it has snapped back
  }
  d->drawn++;
  if (families_may_choose(s)) {
    route_archive_add_guess(&s->routes, &d->line);
  } else if (d->shortest.count == 0 || length_of(r, &d->line) < length_of(r, &d->shortest)) {
    polyline_splice(&d->shortest, 0, d->shortest.count, d->line.points, d->line.count);
  }
}

double detours_worth(const detours *d, const search *s) {
  const robot *r = &s->problem->robot;
  const control_path *best = &s->incumbent.best;
  double length = 0;
  for (size_t edge = 0; edge < best->count; edge++) {
    length +=
        distance_between(r, control_path_state(best, edge), control_path_state(best, edge + 1));
  }
  const double ample = r->part_count > 0 ? AMPLE_RADII * part_outer_radius(&r->parts[0]) : 0;
  const double room = length < ample ? length / ample : 1;
  return detours_suit(s->problem) ? d->supply * room * room : 0;
}

void detours_begin(detours *d, double allowance) {
  d->is_drawing = true;
  d->is_connecting = false;
  d->drawn = d->shortest.count = 0;
  d->work = 0;
  d->allowance = allowance;
}

bool detours_continue(detours *d, search *s, rrt_connect *rt) {
  const double before = s->sim.work;
  if (d->is_connecting) {
    const rrt_connect_outcome outcome = rrt_connect_grow(rt, &s->random, &d->line);
    d->is_connecting = outcome == RRT_CONNECT_GOES_ON;
    if (outcome == RRT_CONNECT_FOUND) {
      end_detour(d, s);
    }
  } else {
    if (d->taut_bound != s->incumbent.bound) {
      pull_best_taut(d, s, rt);
    }
    begin_detour(d, s, rt);
  }
  d->work += s->sim.work - before;
  const size_t most = families_may_choose(s) ? MOST_DRAWN : MOST_DRAWN_WITHOUT_FAMILIES;
  d->is_drawing = d->is_connecting || (d->drawn < most && d->work < d->allowance);
  return d->is_drawing;
}

family_choice detours_choose(detours *d, search *s, double least_merit) {
  const family_choice shortest = {.guess = d->shortest.count > 0 ? &d->shortest : NULL,
                                  .merit = d->shortest.count > 0};
  const family_choice choice =
      families_may_choose(s) ? families_pull_guess(s, least_merit) : shortest;
  d->supply = greater((d->supply + lesser(choice.merit / AMPLE_MERIT, 1)) / 2, LEAST_SUPPLY);
  return choice;
}
