// The method `frontier`: passes of a best-first search (planners/best_first/best_first.h). No one
// grid suits every problem, so each pass has a new one, mostly finer than the last.
//
// A pass ends at its first solution, or when it can no longer come near the incumbent's cost. That
// solution, or its nearest miss, is a seed path for the other methods.
#include "planners/best_first/best_first.h"
#include "planners/best_first/passive_object.h"
#include "search/hindsight.h"

// The numbers below were found by trial.

enum {
  EXPANSIONS = 16,              // in one iteration
  FIRST_EXPANSION_LIMIT = 400,  // in a pass. Each pass that reaches it raises it by half.
  MOST_NODES = 1 << 18,         // which bounds the memory

  // With more components in the state than this, the cells outnumber any budget.
  MOST_USEFUL_COMPONENTS = 5,
};

// Priors, as portfolio.h defines them. A first solution mostly comes from here at once, or else
// from elsewhere. So it leads at first, and its prior falls by up to UNSOLVED_FALL, and by half of
// that after FALL_SLICES first slices. Where it is ill suited it keeps a little, in case it pays
// anyway.
static const double UNSOLVED_PRIOR = 7, UNSOLVED_FALL = 5.5, FALL_SLICES = 250;
static const double SOLVED_PRIOR = 0.3, ILL_SUITED_PRIOR = 0.05;

// A pass drops what would cost more than this times the incumbent. At 1 it would lose rough paths
// along a better route, which other methods can still improve.
static const double PRUNING_SLACK = 1.3;

// The heuristic weight. A high one finds a first solution soon, and after that only a low one finds
// a better. A slow model gets the least greedy, since it leaves no time to improve a poor solution.
static const double LEAST_UNSOLVED_WEIGHT = 2, MOST_UNSOLVED_WEIGHT = 5, MOST_SOLVED_WEIGHT = 1.5;

// A cell's side is this share of what an edge could cross. In larger cells most edges would end
// where they began, and be dropped. Each axis also has at least so many cells.
static const double CELL_SHARE = 0.45, FEWEST_CELLS_ACROSS = 4;

// After a pass that was too long, `hold` and `cell_scale` are multiplied by draws from these
// ranges. Those mostly coarsen the grid, but not always, so that passes do not cycle between two
// sizes.
static const double HOLD_GROWTH[] = {0.8, 1.6}, SCALE_GROWTH[] = {0.9, 1.3};

// After any other pass one of them shrinks by its factor, down to its floor.
static const double HOLD_SHRINK = 0.8, LEAST_HOLD = 0.1;
static const double SCALE_SHRINK = 0.7, LEAST_SCALE = 1e-3;

// A miss is worth another method's work if it ends within this many edges of the goal, and within
// this share of the start's distance. Its priority counts the cost to go so many times, so that a
// solution of about the same cost comes first.
static const double NEAR_MISS_EDGES = 3, NEAR_MISS_SHARE = 0.4, MISS_WEIGHT = 3;

// With a passive object, a pass either gets there at once or jams the object somewhere. So passes
// are short, lengthen slowly, and each draws its edges' steps and its weight anew.
static const double OBJECT_HOLD[] = {2, 8}, OBJECT_WEIGHT[] = {4, 12};
static const double FIRST_OBJECT_EXPANSIONS = 60, OBJECT_EXPANSIONS_GROWTH = 1.06;

// The object's rates were understated, so each pass draws factors on them. A component that starts
// within the goal gets more, since it may have to leave for the object to go round an obstacle.
static const double OBJECT_RATE[] = {1, 4}, SIDEWAYS_RATE[] = {2, 30};

// A factor on the cells' sides, for each pass. A pusher needs fine ones to get round its object.
static const double OBJECT_CELL_SCALE[] = {0.35, 1};

typedef struct {
  best_first pass;
  bool is_under_way;
  double hold;        // the steps in an edge before rounding, which also sets the cells' sides
  double cell_scale;  // a further factor on those sides, at most 1
  double object_expansions;
} frontier;

static void *reserve(search *s, arena *a, size_t room) {
  frontier f = {.hold = (double)s->problem->robot.max_steps,
                .cell_scale = 1,
                .object_expansions = FIRST_OBJECT_EXPANSIONS};
  best_first_reserve(&f.pass, a, &s->sim, &s->control_sampler, min_size(room, MOST_NODES));
  f.pass.max_expansions = FIRST_EXPANSION_LIMIT;
  return arena_keep(a, &f, sizeof f);
}

// It suits a slow model of any size, since no method does more with few steps.
static double prior(const search *s) {
  const bool is_solved = s->incumbent.bound < INFINITY;
  if (search_has_method(s, METHOD_PARABOLIC)) {
    return 0;
  }
  const bool is_suited = s->problem->robot.state_size <= MOST_USEFUL_COMPONENTS ||
                         simulator_is_slow(&s->sim) || s->moves_object;
  if (!is_suited || (!is_solved && search_has_method(s, METHOD_CONNECT))) {
    return ILL_SUITED_PRIOR;
  }
  return is_solved ? SOLVED_PRIOR
                   : UNSOLVED_PRIOR - UNSOLVED_FALL * portfolio_age(&s->portfolio, FALL_SLICES);
}

static void find_sides(const frontier *f, const robot *r, double *sides) {
  for (size_t i = 0; i < r->state_size; i++) {
    const double range = r->sample_max[i] - r->sample_min[i];
    const double most = range > 0 ? range / (FEWEST_CELLS_ACROSS * (double)r->max_steps) : INFINITY;
    sides[i] = f->cell_scale * f->hold * lesser(CELL_SHARE * r->rates[i], most);
  }
}

static double draw_heuristic_weight(search *s) {
  if (s->moves_object) {
    return rng_log_uniform(&s->random, OBJECT_WEIGHT[0], OBJECT_WEIGHT[1]);
  }
  if (s->incumbent.bound < INFINITY) {
    return rng_between(&s->random, 1, MOST_SOLVED_WEIGHT);
  }
  return simulator_is_slow(&s->sim)
             ? LEAST_UNSOLVED_WEIGHT
             : rng_between(&s->random, LEAST_UNSOLVED_WEIGHT, MOST_UNSOLVED_WEIGHT);
}

static void draw_object_pass(search *s, frontier *f, double *sides) {
  const robot *r = &s->problem->robot;
  f->hold = rng_log_uniform(&s->random, OBJECT_HOLD[0], OBJECT_HOLD[1]);
  const double scale = rng_log_uniform(&s->random, OBJECT_CELL_SCALE[0], OBJECT_CELL_SCALE[1]);
  passive_object_find_sides(s->problem, scale * lesser(f->hold, (double)r->max_steps), sides);
  for (size_t i = 0; i < r->state_size; i++) {
    const double start = s->problem->start[i];
    const bool is_there = start > s->problem->goal.min[i] && start < s->problem->goal.max[i];
    const double *factors = is_there ? SIDEWAYS_RATE : OBJECT_RATE;
    f->pass.rates[i] = r->rates[i] * rng_log_uniform(&s->random, factors[0], factors[1]);
  }
  f->pass.max_expansions = (size_t)f->object_expansions;
  f->object_expansions =
      lesser(OBJECT_EXPANSIONS_GROWTH * f->object_expansions, (double)f->pass.cells.capacity);
}

static void begin_pass(search *s, frontier *f) {
  const robot *r = &s->problem->robot;
  best_first *pass = &f->pass;
  pass->field = s->cost_field;
  double sides[MABRRT_MAX_DIMENSIONS];
  if (s->moves_object) {
    draw_object_pass(s, f, sides);
  } else {
    find_sides(f, r, sides);
  }
  best_first_begin(pass, sides, &s->random);
  pass->edge_steps = (size_t)clamp(round(f->hold), 1, (double)r->max_steps);
  pass->heuristic_weight = draw_heuristic_weight(s);
  f->is_under_way = true;
}

static bool is_near_miss(const mabrrt_problem *problem, const frontier *f) {
  const double whole = goal_distance(&problem->goal, &problem->robot, problem->start);
  return f->pass.nearest_distance <
         lesser(NEAR_MISS_EDGES * f->hold * problem->robot.stride, NEAR_MISS_SHARE * whole);
}

// A pass that was too long is followed by a coarser one, and any other by a finer.
static void resize_cells(search *s, frontier *f, pass_outcome outcome) {
  rng *random = &s->random;
  const double longest = (double)s->problem->robot.max_steps;
  if (outcome == PASS_TOO_LONG) {
    f->pass.max_expansions = min_size(f->pass.max_expansions * 3 / 2, f->pass.cells.capacity);
    f->hold = lesser(f->hold * rng_between(random, HOLD_GROWTH[0], HOLD_GROWTH[1]), longest);
    f->cell_scale =
        lesser(f->cell_scale * rng_between(random, SCALE_GROWTH[0], SCALE_GROWTH[1]), 1);
  } else if (s->incumbent.bound == INFINITY && rng_below(random, 2)) {
    // Weak controls cannot leave a large cell, so shrink the cells but not the edges.
    f->cell_scale = greater(SCALE_SHRINK * f->cell_scale, LEAST_SCALE);
  } else {
    f->hold = greater(HOLD_SHRINK * f->hold, LEAST_HOLD);
  }
}

static void end_pass(search *s, frontier *f, pass_outcome outcome) {
  if (outcome == PASS_SOLVED || visited_cells_trace(&f->pass.cells, f->pass.nearest, &s->trial)) {
    search_offer(s, &s->trial, METHOD_FRONTIER, NO_METHOD);
    hindsight_record_path(s, &s->trial);
    if (outcome == PASS_SOLVED || is_near_miss(s->problem, f)) {
      const double rest = best_first_heuristic(&f->pass, control_path_end(&s->trial));
      seed_paths_propose(&s->seed_paths, &s->trial, METHOD_FRONTIER,
                         control_path_cost(&s->trial) + MISS_WEIGHT * rest);
    }
  }
  f->is_under_way = false;
  resize_cells(s, f, outcome);
}

static search_outcome iterate(search *s) {
  frontier *f = s->workspaces[METHOD_FRONTIER];
  if (!f->is_under_way) {
    begin_pass(s, f);
  }
  pass_outcome outcome = PASS_GOES_ON;
  for (size_t n = 0; n < EXPANSIONS && outcome == PASS_GOES_ON && !simulator_stopped(&s->sim);
       n += f->pass.width) {
    outcome =
        best_first_expand(&f->pass, &s->random, PRUNING_SLACK * s->incumbent.bound, &s->trial);
  }
  if (outcome != PASS_GOES_ON) {
    end_pass(s, f, outcome);
  }
  return SEARCH_GOES_ON;
}

const method frontier_method = {.name = "frontier",
                                .explores = true,
                                .proposes_seed_paths = true,
                                .starts_from_nothing = true,
                                .reserve = reserve,
                                .prior = prior,
                                .iterate = iterate};
