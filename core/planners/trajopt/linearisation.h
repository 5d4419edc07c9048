// The derivatives of the NLP (transcription.h) at an iterate, by forward differences:
//
//   df/dz = (f(z + h) - f(z)) / h.
//
// They are taken in scaled variables, which are also the QP's: states in their units, controls in
// half ranges, and the logarithm of the duration.
//
// An interval depends only on its own state and control, and on the duration. So one component can
// be perturbed at every knot at once, and all Jacobians take n + m + 1 evaluations of F, for n
// components of the state and m of the control, however many knots there are.
//
// Source for forward differences and their step: Nocedal and Wright, "Numerical Optimization",
// 2006.
#ifndef PLANNERS_TRAJOPT_LINEARISATION_H
#define PLANNERS_TRAJOPT_LINEARISATION_H

#include "planners/trajopt/stagewise_qp.h"
#include "planners/trajopt/transcription.h"

typedef struct {
  batch path_jacobian;  // in the constraints' units; see linearisation_path_gradients

  // Scratch space: a copy of the knots with one variable perturbed, and what that leads to.
  knots perturbed;
  batch ends;
  double *costs;
  double *inverse_steps;  // 1 / h for each interval; a control's may have either sign

  // For a simulator, which evaluates them all beforehand: a copy of the knots for each component of
  // the state, for each of the control, and for each of the control again, over a long step.
  knots copies;
  batch ends_of_copies;
  double *costs_of_copies;
} linearisation;

void linearisation_reserve(linearisation *l, arena *a, const transcription *t, size_t max_count);

// From an evaluated iterate, finds `path_jacobian` and the units of the robot's constraints, and
// writes into the QP:
// - the defects' Jacobians, as E, B_k, A_k and c_k;
// - the objective's gradient, as q_k and q_t;
// - its curvature along each control, where that is positive, as D_k.
void linearise(linearisation *l, transcription *t, const shooting_iterate *it, stagewise_qp *qp);

// The gradients of one path constraint, by the state that ends each interval.
static inline batch linearisation_path_gradients(const linearisation *l, const transcription *t,
                                                 size_t row) {
  return (batch){batch_row(l->path_jacobian, row * t->sim->robot->state_size),
                 l->path_jacobian.stride};
}

#endif
