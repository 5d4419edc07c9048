// One pass of a search from both ends of a manoeuvre (lattice_tree.h). The room is mostly tightest
// at an end, and it is far easier to find the way out of a tight place than into it.
//
// The two trees never meet exactly. Where they come near, the last few edges of each are fitted as
// one sequence (sequence_fit.h) to close the gap. The result is then driven from the start, so
// nothing rests on the steps that were taken backwards.
#ifndef PLANNERS_MANOEUVRE_TWO_WAY_SEARCH_H
#define PLANNERS_MANOEUVRE_TWO_WAY_SEARCH_H

#include "planners/manoeuvre/lattice_tree.h"
#include "planners/manoeuvre/sequence_fit.h"

enum {
  FORWARD,
  BACKWARD,
  DIRECTIONS,
};

#define MOST_MEETINGS 32

typedef struct {
  uint32_t nodes[DIRECTIONS];
  double rank;  // the lowest is tried first
} meeting;

typedef struct {
  simulator *sim;
  const manoeuvre_scales *scales;
  sequence_shooting *shooting;
  lattice_tree trees[DIRECTIONS];
  metric in_steps;                 // in which each component counts by its rate
  neighbors expanded[DIRECTIONS];  // each tree's nodes that have been
  uint32_t *branch;                // scratch space for the nodes on the way to a root

  // Of this pass.

  double edge_steps;
  meeting meetings[MOST_MEETINGS];  // the best that are yet to be tried
  size_t meeting_count;
  double credit;  // the work that may go to closing gaps

  bool has_ended[DIRECTIONS];
} two_way_search;

// It may not be moved afterwards.
void two_way_reserve(two_way_search *w, arena *a, sequence_shooting *shooting, size_t max_nodes);

// Begins a pass from a valid state. Each tree will have up to about `most_nodes`.
void two_way_begin(two_way_search *w, const double *from, size_t most_nodes, rng *random);

// Whether either tree has yet to find its way into the open.
bool two_way_is_confined(const two_way_search *w);

typedef enum {
  TWO_WAY_GOES_ON,
  TWO_WAY_SOLVED,
  TWO_WAY_ENDED,
} two_way_outcome;

// Expands a node, or tries to close a gap. It looks only for solutions of fewer than
// `most_steps`. `solution` is scratch space, unless the outcome is TWO_WAY_SOLVED.
two_way_outcome two_way_iterate(two_way_search *w, double most_steps, rng *random,
                                control_path *solution);

#endif
