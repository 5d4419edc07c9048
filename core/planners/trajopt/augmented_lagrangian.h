// The method of multipliers, for the NLP of transcription.h.
//
// With multipliers lambda for the defects d, mu >= 0 for the inequalities g, and a penalty rho, the
// augmented Lagrangian is
//
//   L = N log J + lambda' d + mu' h + (rho / 2) (|d|^2 + |h|^2),    h = max(g, -mu / rho).
//
// Completing the squares gives the merit function, which differs from L only by a constant:
//
//   M = N log J + (rho / 2) (|d + lambda / rho|^2 + |max(0, g + mu / rho)|^2).
//
// A round lowers M by a few steps (levenberg_marquardt.h), and then updates the multipliers:
//
//   lambda <- lambda + rho d,    mu <- max(0, mu + rho g).
//
// As those converge the constraints come to hold, although rho stays finite. The controls' bounds
// are not in L, since every step keeps them exactly.
//
// Sources: Hestenes, "Multiplier and gradient methods", 1969; and for inequalities Rockafellar,
// "The multiplier method of Hestenes and Powell applied to convex programming", 1973. We also
// choose the units and the terminal box anew after each round, so the NLP itself shifts a little.
#ifndef PLANNERS_TRAJOPT_AUGMENTED_LAGRANGIAN_H
#define PLANNERS_TRAJOPT_AUGMENTED_LAGRANGIAN_H

#include "planners/trajopt/transcription.h"

typedef struct {
  transcription transcription;
  size_t max_count;  // of intervals
  shooting_iterate current, trial;

  double penalty;                // rho
  batch defect_multipliers;      // lambda, laid out as the defects are
  batch inequality_multipliers;  // mu, laid out as transcription_inequalities writes g
  batch inequality_values;       // scratch space for g
} augmented_lagrangian;

void lagrangian_reserve(augmented_lagrangian *al, arena *a, simulator *sim, size_t max_count);

// Starts from a guess, with a free duration and multipliers of 0. The guess's first state is taken
// to be the problem's start.
void lagrangian_begin(augmented_lagrangian *al, const knots *guess, const nlp_scaling *scaling,
                      double penalty);

// Goes on with another number of intervals, and carries the multipliers over.
void lagrangian_regrid(augmented_lagrangian *al, size_t count);

// Goes on with `count` intervals and a fixed duration, of at least as many steps. The objective is
// dropped and the multipliers are 0, so M is only the squared violation. The error is that of
// long steps.
void lagrangian_fix_duration(augmented_lagrangian *al, size_t count, size_t steps,
                             double allowed_error);

// Has the units and the long steps follow a free duration that has moved, and the violation.
void lagrangian_refit(augmented_lagrangian *al, double violation);

// M, at an evaluated iterate. It leaves that iterate's g in `inequality_values`.
double lagrangian_merit(augmented_lagrangian *al, const shooting_iterate *it);

// Makes the trial iterate the current one.
void lagrangian_accept_trial(augmented_lagrangian *al);

typedef struct {
  double violation;        // sqrt((|d|^2 + |h|^2) / N), in units
  double predicted_cost;   // exp(L / N): about what J will be once the constraints hold
  double multiplier_size;  // sqrt(|lambda|^2 / N)
} lagrangian_progress;

// Of the current iterate. This is charged no work, and changes nothing but the scratch space.
lagrangian_progress lagrangian_measure(augmented_lagrangian *al);

// Ends a round. The duration must be free, and a refit must follow.
void lagrangian_update_multipliers(augmented_lagrangian *al);

// About the share of the cost that a terminal box of the best shape would still save.
double lagrangian_unused_goal(augmented_lagrangian *al);

#endif
