// The problem with the robot replaced by a ball that can move any way, and is as wide as its body.
//
// Only the body's first part is measured, as if it were centred on the position. So the ball is a
// guide, and proves nothing: the robot may pass where it cannot, and the reverse.
#ifndef PLANNERS_COST_FIELD_BALL_PROBLEM_H
#define PLANNERS_COST_FIELD_BALL_PROBLEM_H

#include "planners/cost_field/node_grid.h"
#include "simulation/simulator.h"

typedef struct {
  simulator *sim;
  size_t axes;
  double radius;       // of the largest ball in that part, with the world's margin
  double body_radius;  // the same for the smallest ball around it
  double speed;        // about the most that the position moves along an axis in one step
  double start[MOST_AXES];
  position_box goal;
  double goal_margin;   // how much farther than that box the true goal may reach
  position_box extent;  // in which a way is sought
} ball_problem;

// Whether the robot has a position in a plane or in space.
bool ball_problem_suits(const robot *r);

ball_problem ball_problem_create(simulator *sim);

// In a straight line from a position to the goal.
double ball_problem_distance(const ball_problem *p, const double *position);

// A whole state in the middle of the goal. Its free components are as at the start.
void ball_problem_end(const ball_problem *p, double *end);

// From a position to the obstacles, or `limit` if that is less. At most 0 inside them.
double ball_problem_clearance(const ball_problem *p, const double *position, double limit);

// Whether a point can go straight from one position to another.
bool ball_problem_is_in_sight(const ball_problem *p, const double *from, const double *to);

// What it costs to move about `length` through a position. The unit is that of a cost that follows
// lines, and otherwise a step at top speed.
double ball_problem_cost(const ball_problem *p, const double *position, double length);

#endif
