#include "search/methods/via_points.h"

#include "planners/geometric/kept_orientations.h"

enum {
  TRIES = 8,           // for a valid state. A route can do without one, so few are worth it.
  CONTESTANTS = 8,     // clusters. More would nearly always give the same, best rewarded one.
  MOST_COMPARED = 32,  // states of the best path, which bounds the work on a long one
};

// These were found by trial. The chance that a via point comes from a cluster and not from
// anywhere, and the range of how far it must then be from the best path, in reaches.
static const double CLUSTER_CHANCE = 0.3, LEAST_APART = 1.5, MOST_APART = 4.5;

// The range of the share of the way from a line to a random state. Draws above 1 go all the way.
static const double LEAST_DEVIATION = 0.2, MOST_DEVIATION = 2;

static const double DISTANCE_WORK = 20;  // of one distance between states

static double distance_from_best(search *s, const double *state) {
  const control_path *best = &s->incumbent.best;
  double least = INFINITY;
  for (size_t i = 0; i < best->count; i += 1 + best->count / MOST_COMPARED) {
    least = lesser(least,
                   metric_distance(&s->problem->robot.metric, state, control_path_state(best, i)));
    simulator_charge(&s->sim, DISTANCE_WORK);
  }
  return least;
}

// From the best rewarded of a few clusters. As for the paper's cluster arms, a transition has to
// lead somewhere new: most well-rewarded ones lie along the best solution, and would only find it
// again.
static bool draw_from_cluster(search *s, double *via) {
  const cluster_set *set = s->clusters;
  const robot *r = &s->problem->robot;
  const double apart = r->reach * rng_log_uniform(&s->random, LEAST_APART, MOST_APART);
  double highest = -1;
  for (int i = 0; i < CONTESTANTS; i++) {
    const cluster *c = &set->clusters[rng_below(&s->random, set->count)];
    const double *state = cluster_row(set, c, rng_below(&s->random, c->count)) + set->layout.child;
    if (c->reward > highest && distance_from_best(s, state) > apart) {
      highest = c->reward;
      copy_numbers(via, state, r->state_size);
    }
  }
  return highest >= 0;
}

// It is first projected onto any orientation constraints.
static bool can_be_passed(search *s, double *via) {
  return (!robot_keeps_orientations(&s->problem->robot) ||
          kept_orientations_project(&s->sim, ROUTE_SHARE, via)) &&
         simulator_allows(&s->sim, via);
}

bool via_point_draw(search *s, const rrt_connect *rt, double *via) {
  const bool has_clusters = search_has_arm(s, ARM_CLUSTER) && s->clusters && s->clusters->count > 0;
  for (int i = 0; i < TRIES; i++) {
    if (!has_clusters || rng_unit(&s->random) >= CLUSTER_CHANCE || !draw_from_cluster(s, via)) {
      robot_sample(&s->problem->robot, &s->random, via);
    }
    rrt_connect_project(rt, via);
    if (can_be_passed(s, via)) {
      return true;
    }
  }
  return false;
}

bool via_point_draw_near(search *s, const rrt_connect *rt, const double *from, const double *to,
                         double *via) {
  const robot *r = &s->problem->robot;
  for (int i = 0; i < TRIES; i++) {
    double near[MABRRT_MAX_DIMENSIONS];
    robot_sample(r, &s->random, via);
    metric_between(&r->metric, from, to, rng_unit(&s->random), near);
    const double deviation = rng_log_uniform(&s->random, LEAST_DEVIATION, MOST_DEVIATION);
    metric_between(&r->metric, near, via, lesser(deviation, 1), via);
    rrt_connect_project(rt, via);
    if (can_be_passed(s, via)) {
      return true;
    }
  }
  return false;
}
