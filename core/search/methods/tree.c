// The paper's tree as a method of the portfolio. Its arms count as one method, since they only find
// a solution together.
#include "search/tree_search.h"

// Priors, as portfolio.h defines them. Their values were found by trial.
//
// Only the tree is sure to find a solution in the end. So while there is none its prior rises by up
// to UNSOLVED_RISE, and by half of that after RISE_SLICES first slices.
static const double UNSOLVED_PRIOR = 0.3, UNSOLVED_RISE = 1.2, RISE_SLICES = 2000;

// After that it rarely beats the methods that improve a path, but it may find another route.
static const double SOLVED_PRIOR = 0.15;

// Under a budget of solutions it leads, since it goes on finding some that are no better.
static const double COUNTING_PRIOR = 5;

static double prior(const search *s) {
  if (s->incumbent.bound == INFINITY) {
    return UNSOLVED_PRIOR + UNSOLVED_RISE * portfolio_age(&s->portfolio, RISE_SLICES);
  }
  // It would only win by ending on the move, just inside a goal that is meant to be at rest.
  if (search_has_method(s, METHOD_PARABOLIC)) {
    return 0;
  }
  return s->counts_solutions ? COUNTING_PRIOR : SOLVED_PRIOR;
}

static search_outcome iterate(search *s) {
  if (s->tree.count == 0) {
    tree_search_begin(s);
  }
  const double before = s->sim.work;
  search_outcome outcome = tree_search_iterate(s);
  s->tree_work += s->sim.work - before;

  // Pruning can keep a run from ever ending, so each has a limit. Reaching it raises it by half.
  if (outcome == SEARCH_GOES_ON && ++s->run_length >= s->run_limit) {
    s->run_limit += min_size(s->run_limit / 2, s->tree.capacity);
    outcome = SEARCH_FULL;
  }

  // A run that has ended offers its nearest path. Within an edge of the goal, that is a seed too.
  const node_id last =
      outcome == SEARCH_SOLVED ? (node_id)s->tree.count - 1 : s->tree.nearest_to_goal;
  if (outcome != SEARCH_GOES_ON && tree_follow(&s->tree, last, &s->trial)) {
    s->trial.arrives = outcome == SEARCH_SOLVED;
    search_offer(s, &s->trial, METHOD_TREE, NO_METHOD);
    if (s->tree.nodes[last].goal_distance < s->problem->robot.reach) {
      seed_paths_propose(&s->seed_paths, &s->trial, METHOD_TREE, control_path_cost(&s->trial));
    }
  }
  return outcome;
}

const method tree_method = {.name = "tree",
                            .starts_from_nothing = true,
                            .proposes_seed_paths = true,
                            .explores = true,
                            .prior = prior,
                            .iterate = iterate};
