// The optimising arm: multiple shooting on finite differences. Each pull is one step of an attempt.
// An attempt starts from another arm's draft, from the best solution, or from a geometric route.
#include "search/hindsight.h"
#include "search/shooting/attempt.h"
#include "search/shooting/guess.h"
#include "search/via.h"

enum {
  FEWEST_KNOTS = 8,
  MOST_KNOTS = 512,
  MOST_STAGE_BYTES = 12 << 20,
  MOST_ROUTE_NODES = 1 << 14,
  FIRST_PATIENCE = 200,
  WARM_ATTEMPTS = 3,
};

typedef struct {
  attempt attempt;
  method author;
  size_t edition;  // of the best, when it was last taken up as it is

  route route;
  polyline line;
  bool is_routing, is_detour;
  size_t patience;  // with a route
  size_t attempts;
} optimiser;

static void *reserve(search *s, arena *a, size_t room) {
  const robot *r = &s->problem->robot;
  const size_t most =
      min_size(min_size(room / 16, MOST_KNOTS), MOST_STAGE_BYTES / staged_program_stage_bytes(r));
  optimiser own = {.patience = FIRST_PATIENCE};
  attempt_reserve(&own.attempt, a, &s->sim, max_size(most, FEWEST_KNOTS));
  route_reserve(&own.route, a, &s->sim, min_size(room / 4, MOST_ROUTE_NODES));
  polyline_reserve(&own.line, a, r, s->trial.capacity);
  return arena_keep(a, &own, sizeof own);
}

// It needs distances from the obstacles, which a jointed arm does not give it.
static bool suits(const mabrrt_problem *problem) {
  return !problem->robot.arm;
}

static double prior(const search *s) {
  const optimiser *own = s->own[ARM_OPTIMISE];
  const robot *r = &s->problem->robot;
  const bool is_solved = s->findings.bound < INFINITY;
  if (is_solved ? search_has_arm(s, ARM_SHORTCUT) && s->problem->cost.type->follows_lines
                : search_has_arm(s, ARM_CONNECT)) {
    return 0;
  }
  // An attempt gives nothing until it ends, so the others first get a part of what one takes.
  const double steps = 500 * (double)(r->state_size + r->control_size + 2);
  if (s->sim.work < steps * s->sim.step_price) {
    return 1e-6;
  }
  // If no attempt has closed its gaps where other arms succeed, the dynamics are likely not smooth.
  const double faith =
      own->attempt.closures > 0 || !is_solved ? 1 : 1 / (1 + 0.5 * (double)own->attempts);
  return faith * (search_has_arm(s, ARM_SHORTCUT) ? 1 : is_solved ? 3 : 2);
}

// ---- Starting an attempt ------------------------------------------------------------------------

// Knots lie a few steps of top speed apart.
static size_t count_knots(const optimiser *own, search *s, double least_steps, double steps) {
  const double wanted =
      clamp(greater(least_steps / 7, steps / 25), 30, 200) * rng_between(&s->random, 1, 1.4);
  return (size_t)clamp(lesser(wanted, steps), FEWEST_KNOTS, (double)own->attempt.descent.max_count);
}

// Each attempt sees the problem in its own way, since no one way suits all.
static void choose_view(optimiser *own, search *s) {
  const robot *r = &s->problem->robot;
  const cost_type *type = s->problem->cost.type;
  transcript *t = &own->attempt.descent.transcript;
  const knots *k = &own->attempt.descent.now.knots;
  copy_numbers(t->rates, r->rates, r->state_size);
  if (own->attempts > 1 && rng_unit(&s->random) < (own->attempt.closures > 0 ? 0.15 : 0.4)) {
    guess_rates(k, r, t->rates);
  }
  // Nothing but a berth keeps a point from passing through a wall between two knots.
  t->berth = r->part_count > 0 ? 1
             : rng_unit(&s->random) < (own->attempt.closures > 0 ? 0.2 : 0.5) && own->attempts > 1
                 ? rng_spread(&s->random, 0.1, 15)
                 : rng_spread(&s->random, 15, 60);
  const double doubt = (double)own->attempt.surprises + (own->attempts > 3 ? 0.3 : 0);
  t->is_careful = rng_unit(&s->random) * (double)(own->attempt.closures + 1) < 1.5 * doubt;
  t->hardness = r->part_count > 0 ? 1 : rng_spread(&s->random, 2, 12);
  t->base_cost = 0;
  if (type != &cost_duration && !type->follows_lines) {
    t->base_cost =
        0.5 * (s->findings.bound < INFINITY ? s->findings.bound : guess_cost(k, &s->sim));
  }
}

static void start_from_course(optimiser *own, search *s, const course *c, double shake) {
  const robot *r = &s->problem->robot;
  knots *k = &own->attempt.descent.now.knots;
  own->line.count = 0;
  for (size_t i = 0; i <= c->count; i++) {
    double pose[MABRRT_MAX_DIMENSIONS];
    copy_numbers(pose, course_state(c, i), r->state_size);
    route_flatten(&own->route, pose);
    polyline_add(&own->line, pose);
  }
  knots_from_course(k, r, c,
                    count_knots(own, s, guess_least_steps(r, &own->line), (double)course_steps(c)));
  choose_view(own, s);
  if (shake > 0) {
    guess_shake(k, r, own->attempt.descent.transcript.rates, &s->random, shake, shake * 0.3);
  }
  attempt_begin(&own->attempt, rng_spread(&s->random, 10, 300),
                c == &s->findings.best && shake == 0);
}

static void start_from_route(optimiser *own, search *s) {
  const mabrrt_problem *problem = s->problem;
  const robot *r = &problem->robot;
  knots *k = &own->attempt.descent.now.knots;

  // A free component of a box may as well stay as it is.
  double end[MABRRT_MAX_DIMENSIONS], least = guess_least_steps(r, &own->line);
  for (size_t i = 0; i < r->state_size; i++) {
    end[i] = problem->goal.is_ball
                 ? problem->goal.center[i]
                 : clamp(problem->start[i], problem->goal.min[i], problem->goal.max[i]);
  }
  metric_copy_wrapped(&r->metric, end, end);
  metric_align_rotations(&r->metric, problem->start, end);
  const double steps =
      findings_have_best(&s->findings)
          ? (double)course_steps(&s->findings.best) * rng_spread(&s->random, 0.8, 1.6)
          : greater(greater(least, line_steps(r, problem->start, end)), (double)r->max_steps) *
                rng_spread(&s->random, 1.5, 6);
  k->steps = lesser(steps, MABRRT_MAX_TRAJECTORY_STEPS);
  guess_along(k, &own->route, &own->line, end, count_knots(own, s, least, steps));
  const double shake = own->attempts == 1 ? 0.01 : rng_spread(&s->random, 0.01, 0.3);
  choose_view(own, s);
  guess_shake(k, r, own->attempt.descent.transcript.rates, &s->random, shake, 0.003);
  attempt_begin(&own->attempt,
                rng_spread(&s->random, r->part_count > 0 || r->position_size == 0 ? 3 : 20, 400),
                false);
}

static void begin_route(optimiser *own, search *s) {
  const double *start = s->problem->start;
  double via[MABRRT_MAX_DIMENSIONS];
  own->line.count = 0;
  own->is_routing = true;
  polyline_add(&own->line, start);
  route_begin(&own->route, start, NULL);
  own->route.patience = own->patience;
  own->is_detour = own->attempts > 1 && rng_unit(&s->random) < 0.5 &&
                   via_draw(s, &own->route, NULL, NULL, 0.3, via);
  if (own->is_detour) {
    route_go_via(&own->route, via);
  }
}

static void begin(optimiser *own, search *s) {
  findings *f = &s->findings;
  const draft *d = (search_has_arm(s, ARM_SHORTCUT) && findings_have_best(f)) ||
                           (!f->drafts[NO_METHOD].is_waiting && rng_unit(&s->random) > 0.6)
                       ? NULL
                       : findings_take_draft(f);
  own->author = d ? d->author : NO_METHOD;
  own->attempts++;
  if (d) {
    // One attempt may fail by chance, and a warm start is the best guess that there is.
    f->drafts[NO_METHOD].is_waiting |= d->author == NO_METHOD && own->attempts < WARM_ATTEMPTS;
    start_from_course(own, s, &d->course, 0);
  } else if (findings_have_best(f) && own->edition != f->edition && !f->is_adopted) {
    own->edition = f->edition;
    start_from_course(own, s, &f->best, 0);
  } else if (findings_have_best(f) && rng_unit(&s->random) < 0.35) {
    start_from_course(own, s, &f->best, rng_spread(&s->random, 0.02, 0.4));
  } else {
    begin_route(own, s);
  }
}

static pull pull_optimise(search *s, size_t arm) {
  (void)arm;
  optimiser *own = s->own[ARM_OPTIMISE];
  if (own->is_routing) {
    const route_outcome outcome = route_grow(&own->route, &s->random, &own->line);
    own->is_routing = outcome == ROUTE_GOES_ON;
    own->patience += outcome == ROUTE_FAILED && !own->is_detour
                         ? min_size(own->patience / 2, MOST_ROUTE_NODES)
                         : 0;
    if (outcome == ROUTE_FOUND) {
      start_from_route(own, s);
    }
  } else if (own->attempt.phase == PHASE_OVER) {
    begin(own, s);
  } else if (attempt_advance(&own->attempt, s->findings.bound, &s->trial)) {
    own->edition += own->attempt.is_patient && course_cost(&s->trial) < s->findings.bound &&
                    own->edition == s->findings.edition;
    s->findings.drafts[NO_METHOD].is_waiting = false;
    search_offer(s, &s->trial, METHOD_OPTIMISE, own->author);
    hindsight_note_course(s, &s->trial);
  }
  return (pull){.node = NO_NODE};
}

const arm_kind optimise_arm = {
    .name = "optimise", .suits = suits, .reserve = reserve, .prior = prior, .pull = pull_optimise};
