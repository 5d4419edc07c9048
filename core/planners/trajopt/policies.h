// Simple feedback policies, and random ways of making and changing them (see policy_search.h).
//
// A policy sets each control, as a share of its half range from the middle, to
//
//   clamp(bias + the sum of a few terms w f g, -1, 1).
//
// f and g are features: 1, the time, a component's offset from the goal in half ranges, or the sine
// or cosine of an angle's. A large weight w makes the control bang-bang.
#ifndef PLANNERS_TRAJOPT_POLICIES_H
#define PLANNERS_TRAJOPT_POLICIES_H

#include "simulation/simulator.h"

enum {
  POLICY_TERMS = 4  // for each control
};

typedef struct {
  double weight;
  uint8_t features[2];
} policy_term;

// A policy is an array of these, with one for each control.
typedef struct {
  double bias;
  policy_term terms[POLICY_TERMS];
} control_law;

// What the policies for one problem share.
typedef struct {
  simulator *sim;
  double target[MABRRT_MAX_DIMENSIONS];  // the offsets are from here
  double scales[MABRRT_MAX_DIMENSIONS];  // one over each component's half range
  size_t feature_count;
  batch features;  // scratch space
} policy_space;

// `max_count` policies can be applied side by side.
void policy_space_reserve(policy_space *space, arena *a, simulator *sim, size_t max_count);

// Each of its laws has no term, one or two.
void policy_draw(const policy_space *space, rng *random, control_law *policy);

// Either adjusts all the numbers, or replaces or removes one term.
void policy_mutate(const policy_space *space, rng *random, control_law *policy);

// The controls of `count` consecutive policies, each in its own state. `time` runs from -1 to 1.
void policies_apply(const policy_space *space, const control_law *policies, batch states,
                    size_t count, double time, batch controls);

#endif
