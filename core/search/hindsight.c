#include "search/hindsight.h"

// Its edges are about half as long as the tree's longest, and only stand in for the course's own.
static node_id graft_best(search *s) {
  const course *best = &s->findings.best;
  const size_t length = (s->problem->robot.max_steps + 1) / 2;
  node_id last = ROOT_NODE;
  for (size_t i = 1; i <= best->count; i++) {
    const node *before = &s->tree.nodes[last];
    const size_t steps = best->posts[i].steps - before->steps;
    if (s->tree.count == s->tree.capacity) {
      return NO_NODE;
    }
    if (steps >= length || i == best->count) {
      const double *end = course_state(best, i);
      const edge_score score = {best->posts[i].cost - before->cost, .reward = 1};
      last = tree_add(&s->tree, last, &(edge){course_control(best, i - 1), end, end, steps, score});
    }
  }
  return last;
}

node_id hindsight_review(search *s, node_id solution) {
  node *nodes = s->tree.nodes;
  for (size_t id = 0; id < s->tree.count; id++) {
    nodes[id].reward /= 2;
  }
  if (solution != NO_NODE) {
    const double total = nodes[solution].cost;
    const double merit = total > s->findings.bound ? s->findings.bound / total : 1;
    for (node_id id = solution; id != ROOT_NODE; id = nodes[id].parent) {
      nodes[id].reward += merit / 2;
    }
  }
  const bool is_own_best = solution != NO_NODE && nodes[solution].cost <= s->findings.bound;
  const node_id best = findings_have_best(&s->findings) && !is_own_best ? graft_best(s) : NO_NODE;
  return best != NO_NODE ? best : solution;
}
