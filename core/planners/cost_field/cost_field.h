// The cost V from any position to the goal, for the ball of ball_problem.h. With c the cost of a
// unit of length, V solves the eikonal equation
//
//   |grad V| = c,   V = 0 in the goal,
//
// on a grid, by fast marching (Sethian, "A fast marching level set method for monotonically
// advancing fronts", 1996). Unlike a shortest path along the grid, it favours no direction.
//
// The front passes from one node to the next only if the ball surely can. So it never leaks through
// a thin wall, but a coarse grid may miss a passage. The owner therefore marches on ever finer
// ones, called levels, until the front gets to the start, and later to find narrower ways. A node
// is measured only when the front meets it, and the front stops soon after the start. So the work
// follows the area that matters, and not that of the world.
//
// cost_field.c marches, and cost_field_reading.c reads the result.
#ifndef PLANNERS_COST_FIELD_COST_FIELD_H
#define PLANNERS_COST_FIELD_COST_FIELD_H

#include "planners/cost_field/heading.h"
#include "support/order.h"

#define MOST_AVOIDED_PLACES 16

typedef struct {
  float value;    // V
  float cost;     // c times the spacing
  float reach;    // how far the ball can surely go from here, in spacings; or -1 if it collides
  uint32_t mark;  // twice the level that met it, and one more once its value is final
} field_node;

typedef struct cost_field {
  ball_problem ball;
  heading heading;
  struct {
    double radius;  // within which the goal's heading matters; 0 if it never does
    double center[2], direction[2];
  } approach;
  double avoided[MOST_AVOIDED_PLACES][MOST_AXES];
  size_t avoided_count;

  // The present level.
  uint32_t level;  // from 1
  node_grid grid;
  bool is_finest;
  double radius;                            // of its ball
  double strictness;                        // 1 less its leniency
  double detour[MOST_AXES], detour_radius;  // a ball that it avoids; of radius 0 if none
  double start_value;                       // infinite until the front has come there
  size_t start_node;                        // through which it came
  double limit;                             // on the cost of a way from the start through a node
  double least_cost, greatest_cost;         // of the nodes that were met

  size_t capacity, queued;
  field_node *nodes;
  ranked *front;  // a heap
} cost_field;

void cost_field_reserve(cost_field *f, arena *a, simulator *sim, size_t max_nodes);

typedef struct {
  bool refines;  // it is finer than the last, unless that `is_finest`

  // The ball shrinks by about as much as a node can miss the middle of a passage by. So the level
  // finds the tightest doors, but maybe also a gap that the robot cannot pass.
  bool is_bold;

  double leniency;  // the share by which it lowers the costs of closeness and of a poor approach
  const double *detour;  // a position that it avoids, so as to find another way; or NULL
} level_request;

void cost_field_begin_level(cost_field *f, level_request request, rng *random);

// Moves the front on a little. Returns false once the level is complete.
bool cost_field_march(cost_field *f);

static inline bool cost_field_has_route(const cost_field *f) {
  return f->start_value < INFINITY;
}

static inline bool cost_field_is_bold(const cost_field *f) {
  return f->radius < f->ball.radius;
}

// Makes a place costly from the next level on, since the ball can pass there and the robot cannot.
void cost_field_avoid(cost_field *f, const double *position);

static inline bool cost_field_is_settled(const cost_field *f, const field_node *node) {
  return node->mark == 2 * f->level + 1;
}

// Whether the ball can go straight between two neighbours.
static inline bool field_nodes_are_joined(const field_node *a, const field_node *b) {
  return a->reach + b->reach >= 1;
}

// ---- Reading ------------------------------------------------------------------------------------

typedef struct {
  double value;      // V, or infinite where the front has not been
  double step_cost;  // of one step there at top speed
} field_reading;

// The cost of a step at top speed, where that of a spacing is this.
static inline double cost_field_step_cost(const cost_field *f, double node_cost) {
  return node_cost * f->grid.density * f->ball.speed;
}

// `expected` is V somewhere near. Beside a thin wall, it tells which side is meant.
field_reading cost_field_read(const cost_field *f, const double *position, double expected);

// Moves to the lowest neighbour that the ball can get to. Returns false if none is lower.
bool cost_field_descend(const cost_field *f, size_t *node);

#endif
