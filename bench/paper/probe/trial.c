#include "trial.h"

#include "probe.h"
#include "search/planner_settings.h"

enum {
  TREE_ROOM = 1 << 17
};

static void reserve(trial *t, const mabrrt_problem *problem) {
  search_reserve(&t->search, &t->memory, problem, &t->planner, isa_widest(), TREE_ROOM);
}

void trial_open(trial *t, const mabrrt_problem *problem, mabrrt_planner planner,
                clustering_mode mode, uint64_t seed) {
  *t = (trial){.planner = planner, .best_cost = INFINITY};
  mabrrt_error error;
  if (!planner_prepare(&t->planner, &error)) {
    probe_fail(error.field, error.message);
  }
  reserve(t, problem);
  scheduler_init(&t->scheduler, 1);
  budget_init(&t->budget, &(mabrrt_job_settings){.budget = mabrrt_unlimited_budget()}, NULL);
  clusterer_init(&t->clusterer, mode, &problem->robot, &t->planner);
  if (!arena_open(&t->memory) || !background_start(&t->background, &t->scheduler) ||
      !clusterer_open(&t->clusterer, t->search.isa, &t->background, rng_create(seed, UINT64_MAX),
                      &t->budget)) {
    probe_fail("trial", "there is no memory or no thread for it");
  }
  reserve(t, problem);
  search_start(&t->search, rng_create(seed, 0), &t->meter);
}

void trial_close(trial *t) {
  clusterer_release(t->clusters);
  clusterer_close(&t->clusterer);
  clusterer_free(&t->clusterer);
  background_stop(&t->background);
  scheduler_free(&t->scheduler);
  arena_close(&t->memory);
}

bool trial_pull(trial *t, stats_slot *slot) {
  const search_outcome outcome = search_iterate(&t->search, slot);
  if (outcome == SEARCH_FULL) {
    probe_fail("trial", "a tree has filled its room without reaching the goal");
  }
  return outcome == SEARCH_SOLVED;
}

void trial_go_on(trial *t, bool run_has_ended) {
  search *s = &t->search;
  if (run_has_ended) {
    const node_id last = (node_id)s->tree.count - 1;
    t->best_cost = fmin(t->best_cost, s->tree.nodes[last].cost * s->problem->cost.unit);
    clusterer_add_tree(&t->clusterer, &s->tree, last, &s->random);
    clusterer_request(&t->clusterer);
    search_restart(s);
  }
  const cluster_set *fresh = clusterer_poll(&t->clusterer, &t->clusters);
  if (fresh) {
    search_adopt(s, fresh);
  }
}

void trial_iterate(trial *t) {
  stats_slot slot;
  trial_go_on(t, trial_pull(t, &slot));
}
