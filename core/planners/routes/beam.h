// Beam search along a cost field, by forward rollouts alone.
//
// It goes forwards in layers of equal time. Each state of a layer is tried with a few controls, and
// only the best `width` of all the results form the next layer (beam_layer.h). Only those are
// tested for collisions. Each cell of a grid over the state is entered just once, which keeps a
// layer varied, and makes it spread where it cannot advance. The work thus grows only with the
// route's length.
//
// Two rules give effort to the places that need it. The beam widens while its leader, the state
// that is nearest to the goal, advances much more slowly than the field allows. And after a
// setback, in which it dies out or stalls, it goes back some way and starts again wider.
#ifndef PLANNERS_ROUTES_BEAM_H
#define PLANNERS_ROUTES_BEAM_H

#include "planners/best_first/visited_cells.h"
#include "planners/routes/beam_layer.h"

typedef struct {
  double width;       // the least
  double edge_share;  // of the usual steps in an edge
  double cost_limit;  // at which it gives up

  // It ends near the goal, and leaves the rest to an optimiser. Entering a small goal by random
  // controls often costs more than the choice of the route saves.
  bool stops_short;
} beam_pass;

typedef struct {
  beam_layer layer;

  // Of the pass.
  beam_pass pass;
  control_path trunk;    // from the start to the first of the `cells`
  size_t setbacks;       // since it last got past the place of one
  double setback_ahead;  // the leader's least h at any of those

  // Since it last started. A node's `priority` is V there.
  visited_cells cells;
  size_t layer_begin;  // the first node of the last layer
  uint32_t leader;
  double ahead, step_cost;  // the leader's h, and what a step costs there
  double pace;              // of the leader lately, as a share of the top speed
  size_t idle_layers;       // since the leader last advanced
} beam;

void beam_reserve(beam *b, arena *a, simulator *sim, const cost_field *field, size_t room,
                  size_t max_edges);

// The steps in an edge: about what takes the robot its own length.
double beam_edge_steps(const beam *b);

// Begins a pass. The field must have a route.
void beam_begin(beam *b, beam_pass pass, rng *random);

typedef enum {
  BEAM_GOES_ON,
  BEAM_SET_BACK,
  BEAM_STUCK,       // it has had too many setbacks at one place
  BEAM_TOO_COSTLY,  // or too long to hold
  BEAM_STOPPED_SHORT,
  BEAM_SOLVED,
} beam_outcome;

// Makes one layer. Unless it just goes on, `out` is the solution or the path to the leader.
beam_outcome beam_advance(beam *b, rng *random, control_path *out);

// Roughly, those between the leader and the goal.
static inline double beam_edges_left(const beam *b) {
  return b->ahead / (b->step_cost * (double)b->layer.edge_steps);
}

#endif
