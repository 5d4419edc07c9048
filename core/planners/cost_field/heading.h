// Which way a vehicle faces, found by trying it. A cost field knows only positions. By itself it
// would lead a car to the goal from the front as gladly as from behind, and let one that starts the
// wrong way round reverse all the way there.
#ifndef PLANNERS_COST_FIELD_HEADING_H
#define PLANNERS_COST_FIELD_HEADING_H

#include "planners/cost_field/ball_problem.h"

typedef struct {
  bool exists;       // the robot is in a plane, and is fastest in a direction that an angle turns
  size_t component;  // that angle
  double sense;      // 1 if it turns anticlockwise, and otherwise -1
  double ahead[2];   // the direction when the angle is 0
  bool is_two_way;   // the robot is about as fast backwards
} heading;

heading heading_measure(const ball_problem *ball);

// The unit vector in which a state faces. The heading must exist.
void heading_direction(const heading *h, const double *state, double direction[2]);

#endif
