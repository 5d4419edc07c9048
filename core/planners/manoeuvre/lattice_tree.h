// A tree of extreme controls that grows forwards or backwards in time, at several resolutions at
// once. It follows Du, Islam and Likhachev, "Multi-Resolution A*", 2020.
//
// Each level has a grid over the state, twice as fine as the one before, and a queue of the nodes
// that were first in their cells. The levels take turns, and an edge is about as long as a cell of
// its level. Where there is little room the coarse levels soon have no open node, so the fine ones
// get all the turns, until they have found a way out. For that they take the node that is farthest
// from the root, while coarse levels head for the aim, as weighted A* does. An edge that meets an
// obstacle is cut short there, since a tight manoeuvre goes from one contact to the next.
//
// A step backwards is a stride of -1 (strides.h). For a model in discrete time that is only a first
// guess at the state x before y, which is the fixed point of x <- x + y - step(x, u). Where that
// does not converge, the tree does not grow.
#ifndef PLANNERS_MANOEUVRE_LATTICE_TREE_H
#define PLANNERS_MANOEUVRE_LATTICE_TREE_H

#include "maths/neighbors.h"
#include "planners/manoeuvre/hold_sequence.h"
#include "support/order.h"

#define LATTICE_LEVELS 7

typedef struct {
  double state[MANOEUVRE_STATES];
  hold edge;        // between it and its parent
  double steps;     // between it and its root, at top speed
  uint32_t parent;  // NO_ITEM for a root
  uint32_t expansions;
} lattice_node;

typedef struct {
  double scales[MANOEUVRE_STATES], shifts[MANOEUVRE_STATES];  // from a state to its cell
  double edge_travel;                                         // in steps at top speed
  double pace;                                                // the share of top speed in its edges
  ranked *heap;
  size_t queued;
  double turns;  // that it has had, each weighted by its level
} lattice_level;

typedef struct {
  simulator *sim;
  const manoeuvre_scales *scales;
  bool is_backward;
  bool moves_body[MANOEUVRE_STATES];

  target_box aim;  // what the heuristic leads to
  double heuristic_weight;
  target_box origin;    // the first root
  size_t longest_edge;  // in steps

  lattice_node *nodes;
  size_t count, capacity, expansions;
  size_t room;  // the coarse cells that it has reached
  lattice_level levels[LATTICE_LEVELS];
  uint32_t *cells;  // a hash table of those that are taken, on any level
  size_t cell_count, table_size;
  batch rollouts, controls, images;
} lattice_tree;

void lattice_tree_reserve(lattice_tree *t, arena *a, simulator *sim, const manoeuvre_scales *scales,
                          bool is_backward, size_t capacity);

// Empties the tree, and draws new grids, whose coarsest edges last `edge_steps`. It will stop
// growing at about `most_nodes`.
void lattice_tree_begin(lattice_tree *t, const target_box *aim, double edge_steps,
                        double heuristic_weight, size_t most_nodes, rng *random);

// The state must be valid.
void lattice_tree_add_root(lattice_tree *t, const double *state);

// Whether it has begun, and only its fine levels can go on.
bool lattice_tree_is_confined(const lattice_tree *t);

// Expands a node, and returns it; or NO_ITEM if the tree is full or has no open node. It adds no
// child that must take over `most_steps` from its root to the aim.
uint32_t lattice_tree_expand(lattice_tree *t, double most_steps, rng *random);

#endif
