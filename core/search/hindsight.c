#include "search/hindsight.h"

// The share of its reward that a transition loses in a dead end. Most of a tree lies on no
// solution, so a share near 1 would erase what the rewards say about those places.
static const double DEAD_END_LOSS = 0.2;

static double relabel(const search *s, double reward, double path_cost) {
  const double merit = path_cost == INFINITY ? 0 : lesser(s->incumbent.bound / path_cost, 1);
  return reward * (1 - DEAD_END_LOSS * (1 - merit));
}

void hindsight_relabel_tree(search *s, node_id solution) {
  tree_node *nodes = s->tree.nodes;
  // Parents come before their children, so going backwards meets the solution's nodes in order.
  for (node_id id = (node_id)s->tree.count - 1, on_path = solution; id != ROOT_NODE; id--) {
    nodes[id].reward =
        relabel(s, nodes[id].reward, id == on_path ? nodes[solution].cost : INFINITY);
    on_path = id == on_path ? nodes[id].parent : on_path;
  }
}

// Under a duration the reward follows from the ends alone, so not every method finds it.
static double reward_between(const search *s, const control_path *c, size_t first, size_t last) {
  const robot *r = &s->problem->robot;
  const cost *own = &s->problem->cost;
  const double steps = (double)(c->vertices[last].steps - c->vertices[first].steps);
  if (own->type == &cost_duration) {
    const double displacement =
        metric_distance(&r->metric, control_path_state(c, first), control_path_state(c, last));
    return lesser(own->type->reward(own, r, (cost_sum){.cost = steps}, displacement), 1);
  }
  double sum = 0;
  for (size_t edge = first; edge < last; edge++) {
    sum += c->vertices[edge + 1].reward * (double)control_path_hold(c, edge);
  }
  return sum / steps;
}

// Short edges are joined, until they are at least half as long as the tree's longest.
void hindsight_record_path(search *s, const control_path *c) {
  transition_set *set = &s->transitions;
  const size_t size = c->state_size, least = (s->problem->robot.max_steps + 1) / 2;
  const double path_cost = c->arrives ? control_path_cost(c) : INFINITY;
  for (size_t first = 0, last = 1; last <= c->count && set->count < set->limit; last++) {
    const size_t steps = c->vertices[last].steps - c->vertices[first].steps;
    if (steps >= least) {
      double *row = set->rows + set->count++ * set->layout.width;
      copy_numbers(row + set->layout.parent, control_path_state(c, first), size);
      copy_numbers(row + set->layout.child, control_path_state(c, last), size);
      copy_numbers(row + set->layout.target, control_path_state(c, last), size);
      row[set->layout.reward] = relabel(s, reward_between(s, c, first, last), path_cost);
      row[set->layout.path_cost] = path_cost;
      first = last;
    }
  }
}
