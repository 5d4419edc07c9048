#include "search/tree_search.h"

// The work of choosing an arm and a parent. An arm that declines is charged half of it.
static const double EXTENSION_WORK = 4000;

// The paths that are charged as tested when the nearest candidate is invalid, in place of one. The
// true number varies; this is a rough figure.
static const double TESTS_IF_BLOCKED = 8;

// A node is pruned if any solution through it would cost more than this times the incumbent. At 1
// the tree would lose rough paths along a better route, which other methods can still improve.
static const double PRUNING_SLACK = 1.5;

void tree_search_begin(search *s) {
  extender_seed(&s->extender, &s->random);
  bandit_seed(&s->bandit, &s->random);
  search_restart(s);
}

void tree_search_reset_bandit(search *s) {
  bandit_clear(&s->bandit);
  for (arm_kind_id id = 0; id < ARM_KINDS; id++) {
    const arm_kind *kind = arm_kinds[id];
    const size_t count = !search_has_arm(s, id) ? 0 : kind->count ? kind->count(s) : 1;
    for (size_t arm = 0; arm < count; arm++) {
      const double first = kind->first_mean ? kind->first_mean(s, arm) : s->planner->initial_mean;
      bandit_add_arm(&s->bandit, arm_records_mean(&s->arm_records, id, arm, first));
    }
    s->first_arms[id + 1] = s->bandit.arm_count;
  }
}

static void count_extension(mabrrt_counts *counts, const extension *tried) {
  bool blocked = tried->steps == 0;
  counts->extensions.added += !blocked;
  counts->extensions.collision += blocked && tried->nearest_fault == FAULT_COLLISION;
  counts->extensions.out_of_bounds += blocked && tried->nearest_fault == FAULT_OUT_OF_BOUNDS;
  counts->extensions.non_finite += blocked && tried->nearest_fault == FAULT_NON_FINITE;
  counts->rejected_candidates.collision += tried->rejected[FAULT_COLLISION];
  counts->rejected_candidates.out_of_bounds += tried->rejected[FAULT_OUT_OF_BOUNDS];
  counts->rejected_candidates.non_finite += tried->rejected[FAULT_NON_FINITE];
}

// Branch and bound: the cost so far plus a lower bound on the rest, against the incumbent.
static bool is_hopeless(const search *s, node_id parent, const tree_edge *e) {
  const double bound = PRUNING_SLACK * s->incumbent.bound;
  if (!search_has_portfolio(s) || s->counts_solutions || bound == INFINITY) {
    return false;
  }
  const double ahead = goal_distance(&s->problem->goal, &s->problem->robot, e->end);
  return s->tree.nodes[parent].cost + e->score.cost + s->problem->cost.floor * ahead > bound;
}

pull_result tree_search_extend(search *s, node_id parent, const double *target, int candidates) {
  const robot *r = &s->problem->robot;
  extension tried;
  extender_extend(&s->extender, tree_state(&s->tree, parent), target, (size_t)candidates,
                  &s->random, s->meter, &tried);
  s->counts.steps += tried.steps_simulated;

  // Find the cost and the reward of the motion that was taken.
  double end[MABRRT_MAX_DIMENSIONS];
  tree_edge taken = {.control = tried.control, .end = end, .target = target, .steps = tried.steps};
  if (tried.steps > 0) {
    batch_get(tried.path, tried.steps, end, r->state_size);
    motion m = {tried.path, tried.steps, tried.control, s->isa};
    taken.score = cost_score_edge(&s->problem->cost, r, &m, s->meter);
  }
  if (s->meter->stopped) {
    return (pull_result){.node = NO_NODE};
  }
  if (!cost_is_valid(taken.score.cost)) {
    numeric_faults_note_cost(&s->sim.numeric_faults, r, tried.path, tried.control,
                             taken.score.cost);
    tried = (extension){.nearest_fault = FAULT_NON_FINITE};
    taken.score.reward = 0;
  }

  // Charge for the rollouts, their tests and the cost.
  s->sim.work +=
      EXTENSION_WORK + (double)tried.steps_simulated * s->sim.step_work +
      (double)r->max_steps *
          (s->sim.test_work * (tried.nearest_fault ? TESTS_IF_BLOCKED : 1) + s->sim.cost_work);

  // Add the node, unless it is blocked or cannot win.
  if (tried.steps > 0 && is_hopeless(s, parent, &taken)) {
    s->counts.pruned++;
    return (pull_result){.node = NO_NODE};
  }
  count_extension(&s->counts, &tried);
  return (pull_result){.reward = taken.score.reward,
                       .node = tried.steps > 0 ? tree_add(&s->tree, parent, &taken) : NO_NODE,
                       .reaches_goal = tried.reaches_goal};
}

// The arm to pull when nothing chooses another. None of these ever declines.
static arm_kind_id default_arm(const search *s) {
  return search_has_arm(s, ARM_UNIFORM) ? ARM_UNIFORM
         : search_has_arm(s, ARM_GOAL)  ? ARM_GOAL
                                        : ARM_RANDOM;
}

// An arm that declines earns 0, and the next in the bandit's order is pulled.
static pull_result pull_by_bandit(search *s, arm_kind_id *kind) {
  bandit_rank(&s->bandit, &s->random);
  for (size_t left = s->bandit.arm_count; left > 0; left--) {
    size_t arm = bandit_next(&s->bandit);
    *kind = 0;
    while (arm >= s->first_arms[*kind + 1]) {
      (*kind)++;
    }
    pull_result result = arm_kinds[*kind]->pull(s, arm - s->first_arms[*kind]);
    bandit_update(&s->bandit, arm, result.reward);
    if (!result.declined && search_has_portfolio(s)) {
      arm_records_add(&s->arm_records, s->clusters, *kind, arm - s->first_arms[*kind],
                      result.reward);
    }
    if (!result.declined || s->meter->stopped) {
      return result;
    }
    s->counts.arms[*kind].declined++;
    s->sim.work += EXTENSION_WORK / 2;
  }
  return arm_kinds[*kind = default_arm(s)]->pull(s, 0);
}

// The random and goal arms get their fixed shares first.
static pull_result pull_some_arm(search *s, arm_kind_id *kind) {
  const mabrrt_planner *p = s->planner;
  bool bandit_chooses =
      p->algorithm != MABRRT_ALGORITHM_AO_RRT && (s->clusters || p->warmup == MABRRT_WARMUP_BANDIT);
  if (rng_unit(&s->random) < p->random_share && search_has_arm(s, ARM_RANDOM)) {
    *kind = ARM_RANDOM;
  } else if (rng_unit(&s->random) < (bandit_chooses ? p->goal_share : p->goal_bias) &&
             search_has_arm(s, ARM_GOAL)) {
    *kind = ARM_GOAL;
  } else if (bandit_chooses) {
    return pull_by_bandit(s, kind);
  } else {
    *kind = default_arm(s);
  }
  return arm_kinds[*kind]->pull(s, 0);
}

// Whether one more edge from this node could make a trajectory too long to publish.
static bool is_too_deep(const search *s, node_id id) {
  return id != NO_NODE &&
         s->tree.nodes[id].steps + s->problem->robot.max_steps > MABRRT_MAX_TRAJECTORY_STEPS;
}

search_outcome tree_search_iterate(search *s) {
  pull_result result = pull_some_arm(s, &s->last_pulled);
  if (result.reaches_goal) {
    return SEARCH_SOLVED;
  }
  return s->tree.count == s->tree.capacity || is_too_deep(s, result.node) ? SEARCH_FULL
                                                                          : SEARCH_GOES_ON;
}
