// The curvature of the merit function that comes from dynamics which are curved in a control, as
// they are in a steering angle or an angle of attack.
//
// The Gauss-Newton model leaves out the term sum over i of (lambda_i + rho d_i) d_i''. Along a
// control that is often all the curvature that there is: a thrust's best direction is the bottom of
// a cosine. Without it steps overshoot, and the damping that stops them holds back every other
// variable too. So the term's diagonal is found by one long difference for each such control, and
// added to the QP where it is positive.
#ifndef PLANNERS_TRAJOPT_CONTROL_CURVATURE_H
#define PLANNERS_TRAJOPT_CONTROL_CURVATURE_H

#include "planners/trajopt/augmented_lagrangian.h"
#include "planners/trajopt/stagewise_qp.h"

// The QP must hold the Jacobians and the residuals r_k, and `ends` are F as it stands. The
// trial iterate is used as scratch space.
void control_curvature_add(augmented_lagrangian *al, batch ends, stagewise_qp *qp);

#endif
