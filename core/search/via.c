#include "search/via.h"

enum {
  TRIES = 8,
  CONTESTANTS = 3,
};

static void draw_from_cluster(search *s, double *via) {
  const cluster_set *set = s->clusters;
  const cluster *best = &set->clusters[rng_below(&s->random, set->count)];
  for (int i = 1; i < CONTESTANTS; i++) {
    const cluster *other = &set->clusters[rng_below(&s->random, set->count)];
    best = other->reward > best->reward ? other : best;
  }
  const double *row = cluster_row(set, best, rng_below(&s->random, best->count));
  copy_numbers(via, row + set->layout.child, s->problem->robot.state_size);
}

bool via_draw(search *s, const route *rt, const double *from, const double *to, double *via) {
  const robot *r = &s->problem->robot;
  const bool has_clusters = search_has_arm(s, ARM_CLUSTER) && s->clusters && s->clusters->count > 0;
  for (int i = 0; i < TRIES; i++) {
    if (has_clusters && rng_unit(&s->random) < 0.3) {
      draw_from_cluster(s, via);
    } else {
      robot_sample(r, &s->random, via);
      if (from) {
        double near[MABRRT_MAX_DIMENSIONS];
        metric_between(&r->metric, from, to, rng_unit(&s->random), near);
        metric_between(&r->metric, near, via, lesser(rng_spread(&s->random, 0.1, 2), 1), via);
      }
    }
    route_flatten(rt, via);
    if (simulator_allows(&s->sim, via)) {
      return true;
    }
  }
  return false;
}
