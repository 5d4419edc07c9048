#include "search/methods/guess_bandit.h"

// The values in this file were found by trial.

// What a reward of 1 adds to a prior. With more, a few lucky runs starve the other sources.
static const double REWARD_WEIGHT = 0.3;

// The share of the evidence that is kept at each choice, since a source runs out of new families.
static const double KEPT_SHARE = 0.98;

// What a run is believed to take before any has ended: about 2 ms.
static const double FIRST_RUN_WORK = 2e6;

double guess_bandit_run_work(const guess_bandit *b) {
  return (FIRST_RUN_WORK + b->work) / (1 + b->runs);
}

guess_source guess_bandit_choose(guess_bandit *b, const double priors[GUESS_SOURCES]) {
  guess_source best = NO_GUESS_SOURCE;
  double highest = 0;
  for (guess_source source = 0; source < GUESS_SOURCES; source++) {
    const double rate = (priors[source] + REWARD_WEIGHT * b->earned[source]) /
                        (guess_bandit_run_work(b) + b->spent[source]);
    if (priors[source] > 0 && rate > highest) {
      best = source;
      highest = rate;
    }
    b->earned[source] *= KEPT_SHARE;
    b->spent[source] *= KEPT_SHARE;
  }
  return best;
}

void guess_bandit_spend(guess_bandit *b, guess_source source, double work) {
  b->work += work;
  if (source != NO_GUESS_SOURCE) {
    b->spent[source] += work;
  }
}

void guess_bandit_end_run(guess_bandit *b, guess_source source, double reward) {
  b->runs++;
  if (source != NO_GUESS_SOURCE) {
    b->earned[source] += reward;
  }
}
