// Shares the work of `optimise` among the sources of its guesses, as portfolio.h does a worker's
// among the methods. The next guess comes from the source with the highest
//
//   rate = (prior + earned) / (the work of a usual run + spent)
//
// But every run is graded (search/families.h), so it has evidence long before the portfolio has.
#ifndef SEARCH_METHODS_GUESS_BANDIT_H
#define SEARCH_METHODS_GUESS_BANDIT_H

typedef enum {
  GUESS_POLICY,        // the rollout of a simple rule (policy_guesses.h)
  GUESS_PERTURBED,     // the best solution, with random waves added
  GUESS_DETOUR,        // the best solution, moved to another side of some obstacles (detours.h)
  GUESS_VIA_ROUTE,     // a route from RRT-Connect, through a random state
  GUESS_SEED,          // another method's seed path
  GUESS_DIRECT_ROUTE,  // a route from RRT-Connect
  GUESS_POLISH,        // the best solution as it is
  GUESS_SOURCES,
  NO_GUESS_SOURCE = GUESS_SOURCES,
} guess_source;

// It starts zeroed.
typedef struct {
  double earned[GUESS_SOURCES], spent[GUESS_SOURCES];
  double work, runs;  // in all, whether or not it chose them
} guess_bandit;

// A prior of 0 rules a source out. Each choice makes the evidence so far fade a little.
guess_source guess_bandit_choose(guess_bandit *b, const double priors[GUESS_SOURCES]);

// These take NO_GUESS_SOURCE for a run that it did not choose.
void guess_bandit_spend(guess_bandit *b, guess_source source, double work);
void guess_bandit_end_run(guess_bandit *b, guess_source source, double reward);

// Of a usual run.
double guess_bandit_run_work(const guess_bandit *b);

#endif
