// The method `refine`: stochastic hill climbing on the controls, by rollouts alone. It needs no
// derivatives, so it works where nothing is smooth.
//
// It cuts the end off the incumbent, which then costs less but misses the goal. Then it solves
//
//   minimise over the controls u   the distance from the end of the rollout of u to the goal
//   subject to                     the rollout is valid, and cost(u) < budget < the incumbent's
//   cost
//
// by changing u at random over one window of steps, and keeping each change that ends nearer. A
// distance of 0 is a new incumbent. With no solution yet, it starts from the nearest miss and has
// no budget.
#include "search/search.h"

// The numbers below were found by trial.

// The prior, as portfolio.h defines it. It is low since the other methods are quicker where they
// work. Where they do not, this one earns its share.
static const double PRIOR = 0.1;

enum {
  MOST_FAILURES = 150,  // changes in a row that gain nothing, before it tries another cut
  SHIFT_ONE_IN = 3,     // changes also shift the controls that follow them in time
  DELAY_ONE_IN = 3,     // of those shifts repeat steps. The others skip some, which saves cost.
  SHIFT_DIVISOR = 8,    // a shift is at most about the plan's steps over this
};

// The range of the cut, as a share of the steps. A small one is easy to make up, but gains little.
static const double LEAST_CUT = 0.002, MOST_CUT = 0.1;

// The least size of a change, as a share of half the controls' range. The most is 1.
static const double LEAST_CHANGE = 0.02;

// A uniform draw below the first replaces the control, below the second amplifies it, and below
// the third adds an offset. The rest leave it as it is, and only shift what follows.
static const double REPLACE_BELOW = 0.15, AMPLIFY_BELOW = 0.3, OFFSET_BELOW = 0.85;

// Units of work: for drawing a change, copying one number, and one distance to the goal.
static const double CHANGE_WORK = 300, COPY_WORK = 4, DISTANCE_WORK = 30;

typedef struct {
  control_path plan;
  double distance;  // from its end to the goal
  double budget;    // that it must cost less than
  size_t version;   // of the incumbent that it came from
  int failures;
} refiner;

// Between two steps, the plan's controls are `scale` times themselves plus `offset`.
typedef struct {
  size_t begin, end;
  double scale, offset[MABRRT_MAX_DIMENSIONS];
} control_window;

static void *reserve(search *s, arena *a, size_t room) {
  (void)room;
  refiner own = {0};
  control_path_reserve(&own.plan, a, &s->problem->robot, s->trial.capacity);
  return arena_keep(a, &own, sizeof own);
}

static double prior(const search *s) {
  const incumbent *inc = &s->incumbent;
  return incumbent_has_path(inc) || (inc->bound == INFINITY && inc->miss.count > 0) ? PRIOR : 0;
}

// Drives `trial` on through a window. Returns whether there is any point in going further.
static bool follow(search *s, const control_path *plan, const control_window *p, double budget) {
  const robot *r = &s->problem->robot;
  control_path *trial = &s->trial;
  for (size_t at = p->begin, index = control_path_edge_at(plan, (double)at); at < p->end; index++) {
    const size_t until =
        index + 1 == plan->count ? p->end : min_size(plan->vertices[index + 1].steps, p->end);
    double control[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < r->control_size; i++) {
      control[i] = clamp(p->scale * control_path_control(plan, index)[i] + p->offset[i],
                         r->control_min[i], r->control_max[i]);
    }
    if (!control_path_drive(trial, &s->sim, control, until - at) || trial->arrives ||
        control_path_cost(trial) >= budget) {
      return false;
    }
    at = until;
  }
  return true;
}

// Cuts `trial` at its nearest to the goal within the budget, and returns that distance.
static double cut_at_nearest(search *s, size_t first, double budget) {
  control_path *trial = &s->trial;
  double least = INFINITY;
  size_t nearest = 0;
  for (size_t i = first + 1; i <= trial->count && trial->vertices[i].cost < budget; i++) {
    const double distance =
        goal_distance(&s->problem->goal, &s->problem->robot, control_path_state(trial, i));
    if (distance <= least) {
      least = distance;
      nearest = i;
    }
  }
  simulator_charge(&s->sim, DISTANCE_WORK * (double)(trial->count - first));
  trial->arrives &= nearest == trial->count;
  trial->count = nearest;
  return least;
}

static void keep_trial(refiner *own, search *s, double distance) {
  control_path_copy(&own->plan, &s->trial, s->trial.count);
  own->distance = distance;
  own->failures = 0;
}

static bool is_timed(const search *s) {
  return s->problem->cost.type == &cost_duration && s->incumbent.bound < INFINITY;
}

// The budget lies between the cut path and the incumbent: half of the cut is left to spend. A
// duration is in whole steps, and its budget allows just those of the cut path.
static void start_again(refiner *own, search *s) {
  const incumbent *inc = &s->incumbent;
  const control_path *source = incumbent_has_path(inc) ? &inc->best : &inc->miss;
  const double cut = incumbent_has_path(inc) ? rng_log_uniform(&s->random, LEAST_CUT, MOST_CUT) : 0;
  const size_t steps = control_path_steps(source);
  const control_window most = {.end = max_size(steps - (size_t)ceil(cut * (double)steps), 1),
                               .scale = 1};
  own->version = inc->version;
  own->budget = is_timed(s) ? (double)most.end + 0.5 : inc->bound * (1 - cut / 2);
  control_path_begin(&s->trial, s->problem->start);
  follow(s, source, &most, INFINITY);
  const double distance =
      goal_distance(&s->problem->goal, &s->problem->robot, control_path_end(&s->trial));
  keep_trial(own, s, control_path_cost(&s->trial) < own->budget ? distance : INFINITY);
}

static control_window draw_change(search *s, size_t steps) {
  const robot *r = &s->problem->robot;
  rng *random = &s->random;
  const size_t length = (size_t)rng_log_uniform(random, 1, (double)steps + 1);
  control_window p = {.begin = rng_below(random, steps - min_size(length, steps) + 1), .scale = 1};
  p.end = min_size(p.begin + length, steps);
  const double size = rng_log_uniform(random, LEAST_CHANGE, 1), kind = rng_unit(random);
  if (kind < REPLACE_BELOW) {
    p.scale = 0;
    control_sampler_draw(&s->control_sampler, random, p.offset);
  } else if (kind < AMPLIFY_BELOW) {  // away from the control at rest
    p.scale = 1 + size;
    for (size_t i = 0; i < r->control_size; i++) {
      p.offset[i] = -size * r->rest[i];
    }
  } else if (kind < OFFSET_BELOW) {
    for (size_t i = 0; i < r->control_size; i++) {
      p.offset[i] = rng_between(random, -size, size) * (r->control_max[i] - r->control_min[i]) / 2;
    }
  }
  return p;
}

// What follows a changed window. It may skip some steps or take some again, and the plan's last
// control goes on for whatever time is left.
static control_window draw_sequel(const refiner *own, search *s, const control_window *changed) {
  rng *random = &s->random;
  const size_t steps = control_path_steps(&own->plan);
  const bool is_unchanged = changed->scale == 1 && changed->offset[0] == 0;
  control_window p = {.begin = changed->end, .end = steps, .scale = 1};
  if (is_unchanged || rng_below(random, SHIFT_ONE_IN) == 0) {
    const size_t jump = (size_t)rng_log_uniform(random, 1, 2 + (double)steps / SHIFT_DIVISOR);
    p.begin = rng_below(random, DELAY_ONE_IN) ? p.begin + jump : p.begin - min_size(jump, p.begin);
  }
  if (is_timed(s)) {
    p.end = p.begin + (size_t)own->budget - min_size(changed->end, (size_t)own->budget);
  } else if (rng_below(random, 2)) {
    p.end += rng_below(random, s->problem->robot.max_steps + 1);
  }
  return p;
}

static void try_change(refiner *own, search *s) {
  const control_path *plan = &own->plan;
  const control_window changed = draw_change(s, control_path_steps(plan));
  const control_window after = draw_sequel(own, s, &changed);
  const size_t first = control_path_edge_at(plan, (double)changed.begin);
  const control_window before = {
      .begin = plan->vertices[first].steps, .end = changed.begin, .scale = 1};

  // Keep the edges before the change, and roll out the rest.
  control_path_copy(&s->trial, plan, first);
  simulator_charge(&s->sim, CHANGE_WORK + COPY_WORK * (double)(first * plan->width));
  if (follow(s, plan, &before, own->budget) && follow(s, plan, &changed, own->budget)) {
    follow(s, plan, &after, own->budget);
  }
  if (s->trial.arrives) {
    search_offer(s, &s->trial, METHOD_REFINE, NO_METHOD);
  }

  // Keep the change if it comes nearer to the goal within the budget.
  const double distance = cut_at_nearest(s, first, own->budget);
  if (distance < own->distance && !s->trial.arrives) {
    keep_trial(own, s, distance);
    if (s->incumbent.bound == INFINITY) {
      search_offer(s, &s->trial, METHOD_REFINE, NO_METHOD);
      own->version = s->incumbent.version;
    }
  } else {
    own->failures++;
  }
}

static search_outcome iterate(search *s) {
  refiner *own = s->workspaces[METHOD_REFINE];
  if (own->version != s->incumbent.version || own->failures > MOST_FAILURES ||
      own->plan.count == 0 || own->plan.arrives) {
    start_again(own, s);
  } else {
    try_change(own, s);
  }
  return SEARCH_GOES_ON;
}

// Small changes of such an arm's controls never end at rest, and it has `parabolic`.
static bool suits(const mabrrt_problem *problem) {
  return !robot_accelerates_joints(&problem->robot);
}

const method refine_method = {.suits = suits,
                              .name = "refine",
                              .explores = true,
                              .reserve = reserve,
                              .prior = prior,
                              .iterate = iterate};
