// The scales and margins that one run gives the NLP (transcription.h). No one choice suits every
// robot, so each run draws its own, in the light of how the earlier runs ended.
#ifndef PLANNERS_TRAJOPT_SCALING_H
#define PLANNERS_TRAJOPT_SCALING_H

#include "planners/trajopt/knots.h"

typedef struct {
  double rates[MABRRT_MAX_DIMENSIONS];  // what each component can change by in one step
  double authority;  // about the share of those rates that the controls decide; at most 1

  // How far the dynamics are from linear in each control: the greatest second difference of a step
  // over its whole range, as a share of a rate.
  double control_bends[MABRRT_MAX_DIMENSIONS];

  double cost_offset;  // added to the cost, whose logarithm has no floor if it can reach 0

  // Each of these is a factor on what the bounds of the state get.
  double obstacle_margin;
  double constraint_margin;  // for the robot's own constraints, which may be walls too
  double obstacle_weight;    // of a violation

  // Take no long steps, which only suit smooth dynamics, but as many of the robot's own as keep the
  // stretch near 1.
  bool avoids_stretching;
} nlp_scaling;

// Counts of runs.
typedef struct {
  size_t begun;
  size_t converged;  // in the coarse phase
  size_t refuted;    // and then a later phase found them far from feasible
} run_history;

// The robot's own rates, no offset, and factors of 1.
nlp_scaling scaling_plain(const robot *r);

// A robot's own rates are those of anywhere within its bounds. Where those are loose the rates are
// far too high, and every defect looks small. A true motion shows better ones.
typedef struct {
  double fitted[MABRRT_MAX_DIMENSIONS];  // to the present guess
  double usual[MABRRT_MAX_DIMENSIONS];   // more generous ones from the last true motion, if any
  bool is_motion;                        // the present guess is one
} measured_rates;

measured_rates measured_rates_create(const robot *r);
void measured_rates_update(measured_rates *rates, const robot *r, const knots *guess,
                           bool is_motion);

// `rates` must be up to date for the guess. `bound` is the cost of the best solution, or infinite.
nlp_scaling scaling_draw(const knots *guess, const measured_rates *rates, simulator *sim,
                         run_history history, double bound, rng *random);

#endif
