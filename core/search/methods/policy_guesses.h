// When the `optimise` method takes its guess from a search among policies
// (planners/trajopt/policy_search.h), and how long it lets their rollouts be.
#ifndef SEARCH_METHODS_POLICY_GUESSES_H
#define SEARCH_METHODS_POLICY_GUESSES_H

#include "planners/trajopt/policy_search.h"
#include "planners/trajopt/scaling.h"
#include "search/search.h"

typedef struct {
  policy_search search;
  bool is_searching;
  size_t searches;
  double work;  // of the searches, and of the runs from their guesses; the owner adds it
} policy_guesses;

bool policy_guesses_suit(const mabrrt_problem *problem);

// Whether they have had less than their share of the optimiser's `total_work`.
bool policy_guesses_are_due(const policy_guesses *pg, const search *s, run_history history,
                            double total_work);

void policy_guesses_begin(policy_guesses *pg, search *s);

// Searches a little, and in the end offers the best rollout. Returns that if it is a guess for the
// optimiser, and otherwise NULL.
const control_path *policy_guesses_continue(policy_guesses *pg, search *s);

#endif
