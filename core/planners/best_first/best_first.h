// One pass of a best-first search by forward rollouts, in the manner of hybrid A* (Dolgov, Thrun,
// Montemerlo and Diebel, "Practical Search Techniques in Path Planning for Autonomous Driving",
// 2008). Nodes hold exact states, but each cell of a grid over the state keeps only one node. As in
// weighted A*, the open node with the least
//
//   priority = g + w h
//
// is expanded next, where g is its cost from the start, h estimates its cost to go, and w >= 1 is
// the heuristic weight. A larger w reaches the goal sooner, by a costlier path.
//
// Unlike hybrid A*, it knows nothing of the robot. It samples controls in place of fixed motion
// primitives, and has no analytic shot at the goal. Since h may overestimate, and a cell drops all
// its other states, a pass is neither complete nor optimal. So its owner makes many, on new grids.
#ifndef PLANNERS_BEST_FIRST_BEST_FIRST_H
#define PLANNERS_BEST_FIRST_BEST_FIRST_H

#include "planners/best_first/visited_cells.h"
#include "planners/cost_field/cost_field.h"
#include "simulation/control_sampler.h"

typedef struct {
  simulator *sim;
  control_sampler *controls;
  visited_cells cells;
  size_t width;                  // the nodes that are expanded side by side
  batch held;                    // the candidates' controls
  batch rollouts;                // the candidates' states at the start, and after each step
  double steps_seen, cost_seen;  // in the edges of all passes so far

  // The owner sets these for each pass.
  size_t edge_steps;
  double heuristic_weight;
  size_t max_expansions;
  double rates[MABRRT_MAX_DIMENSIONS];  // of change, as h takes them; at first the robot's
  const cost_field *field;              // may be NULL, or change during the pass

  // This pass so far.
  size_t expansions;
  uint32_t nearest;  // to the goal, of the nodes expanded
  double nearest_distance;
} best_first;

void best_first_reserve(best_first *b, arena *a, simulator *sim, control_sampler *controls,
                        size_t max_nodes);

// Begins a pass, on a randomly shifted grid whose cells have these sides.
void best_first_begin(best_first *b, const double *sides, rng *random);

// h, in the cost's unit.
double best_first_heuristic(const best_first *b, const double *state);

typedef enum {
  PASS_GOES_ON,
  PASS_SOLVED,
  PASS_EXHAUSTED,  // no open node is left
  PASS_TOO_LONG,   // it has used its expansions, or its memory
} pass_outcome;

// Expands the best node, or for a simulator the best few, and drops each child whose g + h is above
// `cost_limit`. `solution` is scratch space, and holds a path into the goal if the outcome is
// PASS_SOLVED.
pass_outcome best_first_expand(best_first *b, rng *random, double cost_limit,
                               control_path *solution);

#endif
