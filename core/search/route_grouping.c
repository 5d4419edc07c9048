#include "search/route_grouping.h"

enum {
  FEWEST_MEMBERS = 2,  // of a cluster; attempts are too dear to wait for more
};

// Routes that differ by more than this are joined only by way of others. Found by trial.
static const double OTHER_WAY_DIFFERENCE = 0.03;

// Units of work: for waking the thread, for each route, and for each pair.
static const double FIXED_WORK = 2e4, ROUTE_WORK = 1500, PAIR_WORK = 15;

void route_grouping_reserve(route_grouping *g, arena *a, instruction_set isa, size_t capacity) {
  *g = (route_grouping){0};
  metric m = {0};
  metric_add_norm(&m, OUTLINE_SIZE, 1);
  g->outlines = arena_take(a, capacity, sizeof *g->outlines);
  g->serials = arena_take(a, capacity, sizeof *g->serials);
  g->groups = arena_take(a, capacity, sizeof *g->groups);
  hdbscan_reserve(&g->workspace, a, isa, &m, capacity, FEWEST_MEMBERS);
}

static bool are_joined(const route_grouping *g, uint32_t a, uint32_t b) {
  const int *labels = g->workspace.labels;
  const bool share_cluster = labels[a] != NOISE && labels[a] == labels[b];
  return route_outline_difference(&g->outlines[a], &g->outlines[b]) <
         (share_cluster ? OTHER_WAY_DIFFERENCE : SAME_WAY_DIFFERENCE);
}

void route_grouping_run(route_grouping *g) {
  hdbscan *h = &g->workspace;
  work_meter unlimited = {0};
  hdbscan_run(h, (const double *)g->outlines, sizeof *g->outlines / sizeof(double), g->count,
              FEWEST_MEMBERS, FEWEST_MEMBERS, &unlimited);

  for (uint32_t i = 0; i < g->count; i++) {
    g->groups[i] = i;
  }
  for (size_t i = 0; i < h->spanning.link_count; i++) {
    const uint32_t from = h->point_index.origins[h->spanning.links[i].from].item;
    const uint32_t to = h->point_index.origins[h->spanning.links[i].to].item;
    if (are_joined(g, from, to)) {
      const uint32_t joined = find_set(g->groups, to);
      g->groups[find_set(g->groups, from)] = joined;
    }
  }
  for (uint32_t i = 0; i < g->count; i++) {
    g->groups[i] = find_set(g->groups, i);
  }
}

double route_grouping_work(size_t count) {
  return FIXED_WORK + (double)count * (ROUTE_WORK + PAIR_WORK * (double)count);
}
