#include "search/search.h"

#define LIST_ARM_KIND(id, name) [id] = &(name),
static const arm_kind *const kinds[ARM_KINDS] = {EACH_ARM_KIND(LIST_ARM_KIND)};
_Static_assert(ARM_KINDS <= MABRRT_MAX_ARM_KINDS, "every kind of arm has its counts");

const char *mabrrt_arm_name(size_t index) {
  return index < ARM_KINDS ? kinds[index]->name : NULL;
}

void search_reserve(search *s, arena *a, const mabrrt_problem *problem,
                    const mabrrt_planner *planner, const kernels *k, size_t max_nodes) {
  *s = (search){.problem = problem, .planner = planner, .kernels = k};
  extender_reserve(&s->extender, a, problem, k);
  bandit_reserve(&s->bandit, a, planner, k, ARM_KINDS + (size_t)planner->max_transitions / 2);
  tree_reserve(&s->tree, a, problem, k, max_nodes);
  s->goal_queue.heap = arena_take(a, max_nodes, sizeof *s->goal_queue.heap);
}

static void reset_bandit(search *s) {
  bandit_clear(&s->bandit);
  for (size_t id = 0; id < ARM_KINDS; id++) {
    const arm_kind *kind = kinds[id];
    for (size_t arm = 0, count = kind->count ? kind->count(s) : 1; arm < count; arm++) {
      bandit_add_arm(&s->bandit,
                     kind->first_mean ? kind->first_mean(s, arm) : s->planner->initial_mean);
    }
    s->first_arms[id + 1] = s->bandit.arm_count;
  }
}

void search_start(search *s, rng random, watch *w) {
  s->random = random;
  s->watch = w;
  extender_seed(&s->extender, &s->random);
  bandit_seed(&s->bandit, &s->random);
  search_restart(s);
}

void search_restart(search *s) {
  tree_restart(&s->tree);
  for (size_t id = 0; id < ARM_KINDS; id++) {
    if (kinds[id]->restart) {
      kinds[id]->restart(s);
    }
  }
  reset_bandit(s);
}

void search_adopt(search *s, const cluster_set *clusters) {
  s->clusters = clusters;
  reset_bandit(s);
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

pull search_extend(search *s, node_id parent, const double *target, int candidates) {
  const robot *r = &s->problem->robot;
  extension tried;
  extender_extend(&s->extender, tree_state(&s->tree, parent), target, (size_t)candidates,
                  &s->random, s->watch, &tried);
  s->counts.steps += tried.steps_simulated;

  double end[MABRRT_MAX_DIMENSIONS];
  edge taken = {.control = tried.control, .end = end, .target = target, .steps = tried.steps};
  if (tried.steps > 0) {
    batch_get(tried.path, tried.steps, end, r->state_size);
    motion m = {tried.path, tried.steps, tried.control, s->kernels};
    taken.score = cost_score_edge(&s->problem->cost, r, &m, s->watch);
  }
  if (s->watch->stopped) {
    return (pull){.node = NO_NODE};
  }
  if (!(taken.score.cost < FREE_BOUND)) {
    tried = (extension){.nearest_fault = FAULT_NON_FINITE};
    taken.score.reward = 0;
  }
  count_extension(&s->counts, &tried);
  return (pull){.reward = taken.score.reward,
                .node = tried.steps > 0 ? tree_add(&s->tree, parent, &taken) : NO_NODE,
                .reaches_goal = tried.reaches_goal};
}

// An arm that declines earns 0, and the next in the bandit's order has its turn. The uniform arm
// never declines, so this ends.
static pull pull_by_bandit(search *s, arm_kind_id *kind) {
  bandit_rank(&s->bandit, &s->random);
  for (;;) {
    size_t arm = bandit_next(&s->bandit);
    *kind = 0;
    while (arm >= s->first_arms[*kind + 1]) {
      (*kind)++;
    }
    pull result = kinds[*kind]->pull(s, arm - s->first_arms[*kind]);
    bandit_update(&s->bandit, arm, result.reward);
    if (!result.declined || s->watch->stopped) {
      return result;
    }
    s->counts.arms[*kind].declined++;
  }
}

static pull pull_some_arm(search *s, arm_kind_id *kind) {
  const mabrrt_planner *p = s->planner;
  bool bandit_chooses =
      p->algorithm != MABRRT_ALGORITHM_AO_RRT && (s->clusters || p->warmup == MABRRT_WARMUP_BANDIT);
  if (rng_unit(&s->random) < p->random_share) {
    *kind = ARM_RANDOM;
  } else if (rng_unit(&s->random) < (bandit_chooses ? p->goal_share : p->goal_bias)) {
    *kind = ARM_GOAL;
  } else if (bandit_chooses) {
    return pull_by_bandit(s, kind);
  } else {
    *kind = ARM_UNIFORM;
  }
  return kinds[*kind]->pull(s, 0);
}

// Whether one more edge from this node could make a trajectory too long to publish.
static bool is_too_deep(const search *s, node_id id) {
  return id != NO_NODE &&
         s->tree.nodes[id].steps + s->problem->robot.max_steps > MABRRT_MAX_TRAJECTORY_STEPS;
}

search_outcome search_iterate(search *s, arm_kind_id *kind) {
  pull result = pull_some_arm(s, kind);
  if (s->watch->stopped) {
    return SEARCH_INTERRUPTED;
  }
  s->counts.iterations++;
  s->counts.arms[*kind].pulls++;
  if (result.reaches_goal) {
    return SEARCH_SOLVED;
  }
  return s->tree.count == s->tree.capacity || is_too_deep(s, result.node) ? SEARCH_FULL
                                                                          : SEARCH_GOES_ON;
}
