// A search among simple feedback policies (policies.h) for one whose rollout comes near the goal.
//
// Many motions that are long as lists of controls are short as rules: hold the controls still, push
// the way that the pendulum is swinging, or steer against the trailer's angle. The rollout of such
// a rule obeys the dynamics and has about the right number of swings, so it is a far better guess
// for the optimiser than a straight line. It may also be a solution as it stands.
//
// The first generation of policies is random. Each later one consists of mutations of the best so
// far, as in the (1 + lambda) evolution strategy (Beyer and Schwefel, "Evolution strategies: A
// comprehensive introduction", 2002). A generation is simulated side by side, in long steps where
// those are accurate, and its states are tested only where the policies choose controls.
#ifndef PLANNERS_TRAJOPT_POLICY_SEARCH_H
#define PLANNERS_TRAJOPT_POLICY_SEARCH_H

#include "planners/trajopt/policies.h"
#include "simulation/control_path.h"

enum {
  POLICY_POPULATION = 32  // in a generation
};

// The point of a rollout that is nearest to the goal.
typedef struct {
  double score;  // the lower the better
  size_t steps;
} nearest_approach;

typedef struct {
  policy_space space;
  control_law *kept;  // from an earlier search
  bool has_kept;
  double allowed_error;  // of a long step, as a share of its change

  // Of the present search. The first three count the robot's steps.
  size_t horizon;      // in a rollout, at most
  size_t hold;         // between its choices of control
  size_t stride;       // in a long step
  double near_enough;  // a squared distance, below which coming sooner matters more than nearer
  size_t generations, idle_generations;  // all so far, and the last ones that gained little
  control_law *best;
  nearest_approach best_approach;

  // Of the present generation.
  control_law *policies;
  size_t steps;  // taken so far
  nearest_approach approaches[POLICY_POPULATION];
  bool has_ended[POLICY_POPULATION];
  batch states, controls, spare_states[2];
} policy_search;

void policy_search_reserve(policy_search *ps, arena *a, simulator *sim);

// Begins a search among rollouts of at most `horizon` steps, which must be at least 1.
void policy_search_begin(policy_search *ps, size_t horizon, rng *random);

// Simulates a little. Returns false once the generations have stopped gaining.
bool policy_search_continue(policy_search *ps, rng *random);

// Drives the best policy to its nearest approach, with every step taken and tested.
void policy_search_trace(policy_search *ps, control_path *out);

// Has some later searches begin from the best policy of this one.
void policy_search_keep(policy_search *ps);

#endif
