// A model of costs such as fuel, |u|, that have a kink where a control is 0.
//
// Such a cost has no curvature to either side of the kink, so a step that trusts its gradient
// crosses the kink and is rejected. Yet the best controls are mostly on it: the robot coasts. So
// a step may take a control as far as the kink and no farther, as in Andrew and Gao, "Scalable
// training of L1-regularized log-linear models", 2007. Within a narrow width of the kink the cost
// is modelled by a parabola across it, from which the control can leave to either side.
//
// Restoration has no objective, and would spread its corrections over every coasting interval,
// which burns fuel in each. So there the damping of such a control is higher the nearer it is to 0.
#ifndef PLANNERS_TRAJOPT_COST_KINKS_H
#define PLANNERS_TRAJOPT_COST_KINKS_H

#include "planners/trajopt/stagewise_qp.h"
#include "planners/trajopt/transcription.h"

typedef struct {
  bool is_known, has_any;
  bool has_kink[MABRRT_MAX_DIMENSIONS];  // for each control

  // Scratch space: the knots with one control moved in two ways, and their costs.
  knots moved;
  double *costs[2];
} cost_kinks;

void cost_kinks_reserve(cost_kinks *ck, arena *a, const robot *r, size_t max_count);

// Changes the QP along each control that has a kink. It must have the objective's terms and the
// bounds of the controls, but no damping yet; `damping` is what a control is going to get.
void cost_kinks_model(cost_kinks *ck, transcription *t, const shooting_iterate *it, double damping,
                      stagewise_qp *qp);

#endif
