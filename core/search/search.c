#include "search/search.h"

#include "planners/best_first/passive_object.h"
#include "search/families.h"
#include "search/tree_search.h"

// The factor on the exploring methods' priors in a worker that `explores_less`. Workers that all
// had the same shares would all be slow at improving a solution.
static const double REDUCED_EXPLORING = 0.1;

// Factors on the priors where a passive object has to be moved. Slopes say little there, so
// `frontier` finds the solutions and `refine` improves them.
static const double OBJECT_SLOPE_FACTOR = 0.01, OBJECT_REFINE_FACTOR = 30,
                    OBJECT_FRONTIER_FACTOR = 5;

// The work of the loop itself in one iteration, so that even an idle method's slice ends.
static const double ITERATION_WORK = 100;

// ---- Runs ---------------------------------------------------------------------------------------

void search_start(search *s, rng random, work_meter *w) {
  s->random = random;
  s->meter = s->sim.rules.meter = w;
  // `mab-rrt` may have a solution before its tree has a slice, so it sets that up only then.
  if (!search_has_portfolio(s)) {
    tree_search_begin(s);
  } else {
    s->moves_object = passive_object_is_in(&s->sim);
  }
}

void search_restart(search *s) {
  tree_restart(&s->tree);
  s->run_length = 0;
  for (size_t id = 0; id < ARM_KINDS; id++) {
    if (arm_kinds[id]->restart) {
      arm_kinds[id]->restart(s);
    }
  }
  tree_search_reset_bandit(s);
}

void search_adopt(search *s, const cluster_set *clusters) {
  s->clusters = clusters;
  arm_records_pass_on(&s->arm_records, &s->problem->robot, clusters);
  tree_search_reset_bandit(s);
}

// ---- Paths --------------------------------------------------------------------------------------

// The job would refuse it, so it must not displace the incumbent.
static bool is_held_back(const search *s, const control_path *c) {
  return s->hysteresis && !s->ranks_by_risk && c->arrives &&
         control_path_cost(c) <= s->incumbent.bound &&
         !hysteresis_allows(s->hysteresis, &s->problem->robot, control_path_states(c), c->count,
                            control_path_cost(c) * s->problem->cost.unit);
}

void search_offer(search *s, const control_path *c, method_id finder, method_id source) {
  if (s->meter->stopped) {
    return;
  }
  const size_t version = s->incumbent.version;
  const double gain = is_held_back(s, c) ? 0 : incumbent_consider(&s->incumbent, s->problem, c);
  if (c->arrives && finder != METHOD_OPTIMISE) {
    families_note_solution(s, c);
  }
  if (gain > 0) {
    s->has_local_optimum = finder == METHOD_WINDOWS && gain < 1;
    portfolio_reward(&s->portfolio, finder, gain);
    if (source != NO_METHOD) {
      portfolio_reward(&s->portfolio, source, gain);
    }
  } else if (c->arrives && finder != METHOD_TREE && version == s->incumbent.version) {
    s->counts.solutions++;  // the publisher counts new incumbents, and the tree's solutions
  }
}

void search_retract(search *s) {
  seed_paths_propose(&s->seed_paths, &s->incumbent.best, METHOD_TREE, s->incumbent.bound);
  incumbent_discard(&s->incumbent);
}

// ---- Iterations ---------------------------------------------------------------------------------

static double object_factor(const search *s, method_id m) {
  const bool is_solved = incumbent_has_path(&s->incumbent);
  return m == METHOD_OPTIMISE || m == METHOD_WINDOWS ? OBJECT_SLOPE_FACTOR
         : m == METHOD_REFINE                        ? OBJECT_REFINE_FACTOR
         : m == METHOD_FRONTIER && !is_solved        ? OBJECT_FRONTIER_FACTOR
                                                     : 1;
}

// A slow model leaves the optimiser too few steps to do much, so then every worker explores.
static double prior_of(const search *s, method_id m) {
  const bool holds_back = methods[m]->explores && s->explores_less && !simulator_is_slow(&s->sim);
  const double factor = s->moves_object ? object_factor(s, m) : holds_back ? REDUCED_EXPLORING : 1;
  return search_has_method(s, m) ? factor * methods[m]->prior(s) : 0;
}

// A method goes on until its slice ends, or it has nothing to do.
static void choose_method(search *s) {
  if (s->sim.work < s->slice_ends && prior_of(s, s->method) > 0) {
    return;
  }
  double priors[METHODS];
  for (method_id m = 0; m < METHODS; m++) {
    priors[m] = prior_of(s, m);
  }
  s->method = portfolio_choose(&s->portfolio, priors);
  // Should every method defer to another, one that can start from nothing goes on regardless.
  if (s->method == NO_METHOD) {
    s->method = search_has_method(s, METHOD_CONNECT) ? METHOD_CONNECT : METHOD_OPTIMISE;
  }
  s->slice_ends = s->sim.work + portfolio_slice(&s->portfolio);
}

static search_outcome run_portfolio(search *s) {
  choose_method(s);
  const double before = s->sim.work;
  const search_outcome outcome = methods[s->method]->iterate(s);
  if (s->method != METHOD_TREE) {
    s->sim.steps = max_size(s->sim.steps, 1);  // so that a budget of steps always ends
  }
  simulator_charge(&s->sim, ITERATION_WORK);
  portfolio_spend(&s->portfolio, s->method, s->sim.work - before);
  s->counts.steps += s->sim.steps;
  s->counts.rejected_candidates.non_finite += s->sim.non_finite;
  s->sim.steps = s->sim.non_finite = 0;
  return outcome;
}

search_outcome search_iterate(search *s, stats_slot *slot) {
  const double before = s->sim.work;
  const search_outcome outcome =
      search_has_portfolio(s) ? run_portfolio(s) : tree_search_iterate(s);
  *slot = s->method == METHOD_TREE ? s->last_pulled : slot_of_method(s->method);
  if (s->meter->stopped) {
    return SEARCH_INTERRUPTED;
  }
  s->counts.iterations++;
  s->counts.arms[*slot].pulls++;
  s->counts.work[*slot] += (uint64_t)(s->sim.work - before);
  return outcome;
}
