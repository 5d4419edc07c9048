// One layer of a beam search (beam.h): the candidates that lead on from the last, and their scores.
//
// With V the cost field, and R the cost of the steps that the other components need to get to the
// goal, a candidate's estimate and score are
//
//   h = sqrt(V^2 + R^2),     score = w g + h + a (V(x + t v) - V(x)).
//
// R fades out far from the goal. The last term looks ahead along the velocity v, about as far as
// the robot needs to stop. It favours a state that is already going the right way. While the beam
// is slow, and the robot is faster forwards than backwards, it looks along the heading instead.
#ifndef PLANNERS_ROUTES_BEAM_LAYER_H
#define PLANNERS_ROUTES_BEAM_LAYER_H

#include "planners/cost_field/cost_field.h"
#include "planners/routes/commands.h"
#include "simulation/control_path.h"

#define MOST_EDGE_STEPS 32

// A state of the last layer.
typedef struct {
  const double *state, *control;  // the control is that of the edge which led there
  double value;                   // V
  double cost;                    // g
} beam_parent;

typedef struct {
  uint32_t parent;
  field_reading reading;
  double ahead;  // h
} beam_candidate;

typedef struct {
  simulator *sim;
  const cost_field *field;
  commands commands;

  // The owner sets these.
  size_t edge_steps;
  double cost_weight;    // w; 0 if the edges of a layer all cost the same
  bool is_slow;          // the beam is, and so may be going backwards
  beam_parent *parents;  // the best first

  size_t count, capacity;  // of candidates
  beam_candidate *candidates;
  batch controls;
  batch rollouts;  // the candidates' states at the start, and after each step
  size_t rollout_room;
  batch coasted;    // the parents, after one step under the robot's `rest`
  ranked *ranking;  // a heap
  size_t ranked_count;
} beam_layer;

void beam_layer_reserve(beam_layer *l, arena *a, simulator *sim, const cost_field *field,
                        size_t room);

// The most candidates that there is room for, with the present `edge_steps`.
size_t beam_layer_room(const beam_layer *l);

// Draws and simulates `count` candidates. Better parents get more of them.
void beam_layer_roll_out(beam_layer *l, size_t parent_count, size_t count, rng *random);

// Scores those that keep their bounds, and are where the field has a value. None is tested further.
void beam_layer_rank(beam_layer *l);

// Gives the best that has not been taken yet. Returns false if there is none, or if the work
// meter has stopped.
bool beam_layer_take(beam_layer *l, size_t *candidate);

// The states of all candidates after some steps.
batch beam_layer_states(const beam_layer *l, size_t steps);

// Puts a candidate's states in the simulator's `path`.
void beam_layer_gather(const beam_layer *l, size_t candidate, double *control);

#endif
