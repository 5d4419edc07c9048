#include "planners/cost_field/cost_field.h"

// The values in this file were found by trial. A pair is for a plane, and for space.

enum {
  NODES_IN_TURN = 256,  // that one call settles
  NODES_PER_FRONT = 2,  // the front is far smaller than the grid, unless the goal fills that
};

// The first level has this many spacings from the start to the goal. Each later one has this share
// of the last one's spacing, and so about three times the nodes.
static const double FIRST_SPACINGS[] = {32, 10}, REFINEMENT[] = {0.6, 0.7};

// The finest spacing is the greater of these shares: of the ball's radius, and of a step.
static const double FINEST_RADIUS_SHARE = 0.4, FINEST_STEP_SHARE = 0.25;

// A bold level takes half a spacing off the ball's radius, but leaves at least this share. Where
// the true ball collides, length costs this much more for each radius of its depth.
static const double LEAST_RADIUS_SHARE = 0.5, SQUEEZE_COST = 10;

// The front goes on to OVERRUN times the start's value, so that a robot may first move away. It
// leaves out what only a way of DETOUR times the last level's cost could pass through. Both get
// some spacings more.
static const double OVERRUN = 1.1, DETOUR = 1.15, SPARE_SPACINGS = 6;

// Length costs up to CLOSENESS_COST more where the body could touch something by turning, or where
// the ball has less than this share of a spacing to spare. So a way keeps to the middle of a gap.
static const double CLOSENESS_COST = 0.5, CLOSE_SPACINGS = 0.5;

// Length costs up to this much more on the wrong side of the goal, within so many turning radii.
static const double APPROACH_COST = 1.6, APPROACH_RADII = 3;

// The factor on the cost near a place that is avoided, and what is near, in radii of the body.
static const double AVOIDED_COST = 10, AVOIDED_RADII = 2;

// A detour goes round a ball of up to this many times that size.
static const double WIDEST_DETOUR = 3;

// No node costs less than this share of the costliest so far. Where V is flat it shows no way.
static const double LEAST_COST_SHARE = 0.01;

// Units of work, for measuring a node and for settling one.
static const double MEET_WORK = 60, SETTLE_WORK = 130;

void cost_field_reserve(cost_field *f, arena *a, simulator *sim, size_t max_nodes) {
  *f = (cost_field){
      .ball = ball_problem_create(sim), .start_value = INFINITY, .capacity = max_nodes};
  f->nodes = arena_take(a, max_nodes, sizeof *f->nodes);
  f->front = arena_take(a, max_nodes / NODES_PER_FRONT, sizeof *f->front);
}

void cost_field_avoid(cost_field *f, const double *position) {
  copy_numbers(f->avoided[f->avoided_count++ % MOST_AVOIDED_PLACES], position, f->ball.axes);
  f->start_value = INFINITY;
}

// ---- Measuring nodes ----------------------------------------------------------------------------

// The sine of half the angle between the way to the goal and the goal's heading.
static double misalignment(const cost_field *f, const double *position) {
  const double *center = f->approach.center, *direction = f->approach.direction;
  const double distance = position_distance(2, position, center);
  if (!(distance > 0 && distance < f->approach.radius)) {
    return 0;
  }
  const double cosine =
      ((center[0] - position[0]) * direction[0] + (center[1] - position[1]) * direction[1]) /
      distance;
  return sqrt(greater(1 - (f->heading.is_two_way ? fabs(cosine) : cosine), 0) / 2);
}

static double avoided_radius(const cost_field *f) {
  return greater(AVOIDED_RADII * f->ball.body_radius, f->grid.spacing);
}

// For what the ball does not show: the approach, and the places that are avoided.
static double cost_factor(const cost_field *f, const double *position) {
  const double near = avoided_radius(f);
  double factor = 1 + f->strictness * APPROACH_COST * misalignment(f, position);
  for (size_t i = 0; i < min_size(f->avoided_count, MOST_AVOIDED_PLACES); i++) {
    factor += position_distance(f->ball.axes, position, f->avoided[i]) < near ? AVOIDED_COST : 0;
  }
  return factor + (position_distance(f->ball.axes, position, f->detour) < f->detour_radius
                       ? AVOIDED_COST
                       : 0);
}

// With a clearance d, the ball of radius r is free along any line for sqrt(d^2 - r^2), provided
// that it is also free where the line ends.
static void measure(cost_field *f, field_node *node, const double *position) {
  const double spacing = f->grid.spacing, radius = f->radius;
  const double ample = greater(f->ball.body_radius, f->ball.radius + CLOSE_SPACINGS * spacing);
  const double limit = greater(sqrt(radius * radius + spacing * spacing), ample);
  const double clearance = ball_problem_clearance(&f->ball, position, limit);
  if (!(clearance > radius)) {
    return;
  }
  const double plain =
      greater(ball_problem_cost(&f->ball, position, spacing), LEAST_COST_SHARE * f->greatest_cost);
  const double closeness = greater(ample - clearance, 0) / (ample - radius);
  const double squeeze = clearance < f->ball.radius ? 1 - clearance / f->ball.radius : 0;
  f->least_cost = lesser(plain, f->least_cost);
  f->greatest_cost = greater(plain, f->greatest_cost);
  node->cost =
      (float)(plain * (1 + f->strictness * CLOSENESS_COST * closeness + SQUEEZE_COST * squeeze) *
              cost_factor(f, position));
  node->reach = (float)(sqrt(clearance * clearance - radius * radius) * f->grid.density);
}

// Measures a node, if this level has not.
static field_node *meet(cost_field *f, size_t index, const double *place) {
  field_node *node = &f->nodes[index];
  if (node->mark / 2 != f->level) {
    *node = (field_node){.value = INFINITY, .reach = -1, .mark = 2 * f->level};
    simulator_charge(f->ball.sim, MEET_WORK);
    if (!node_grid_is_border(&f->grid, place)) {
      double position[MOST_AXES];
      node_grid_position_of(&f->grid, place, position);
      measure(f, node, position);
    }
  }
  return node;
}

static void lower_value(cost_field *f, size_t index, double value) {
  if ((float)value < f->nodes[index].value && f->queued < f->capacity / NODES_PER_FRONT) {
    f->nodes[index].value = (float)value;
    heap_push(f->front, f->queued++, (ranked){f->nodes[index].value, (uint32_t)index});
  }
}

// ---- Beginning a level --------------------------------------------------------------------------

static void seed_node(cost_field *f, const size_t *at) {
  const double place[MOST_AXES] = {(double)at[0], (double)at[1], (double)at[2]};
  const size_t index = at[0] + at[1] * f->grid.strides[1] + at[2] * f->grid.strides[2];
  const field_node *node = meet(f, index, place);
  double position[MOST_AXES], nearest[MOST_AXES];
  node_grid_position_of(&f->grid, place, position);
  position_box_nearest(&f->ball.goal, position, nearest);
  if (node->reach >= 0 && ball_problem_is_in_sight(&f->ball, position, nearest)) {
    lower_value(f, index,
                node->cost * position_distance(f->ball.axes, position, nearest) * f->grid.density);
  }
}

// The nodes in and just around the goal get their straight distance from it.
static void seed_goal(cost_field *f) {
  double low[MOST_AXES], high[MOST_AXES];
  node_grid_place_of(&f->grid, f->ball.goal.low, low);
  node_grid_place_of(&f->grid, f->ball.goal.high, high);
  size_t first[MOST_AXES] = {0}, last[MOST_AXES] = {0}, at[MOST_AXES];
  for (size_t axis = 0; axis < f->ball.axes; axis++) {
    const double top = (double)f->grid.counts[axis] - 1;
    first[axis] = (size_t)clamp(floor(low[axis]) - 1, 0, top);
    last[axis] = (size_t)clamp(ceil(high[axis]) + 1, 0, top);
  }
  for (at[2] = first[2]; at[2] <= last[2]; at[2]++) {
    for (at[1] = first[1]; at[1] <= last[1]; at[1]++) {
      for (at[0] = first[0]; at[0] <= last[0] && !simulator_stopped(f->ball.sim); at[0]++) {
        seed_node(f, at);
      }
    }
  }
}

static void measure_approach(cost_field *f) {
  const mabrrt_problem *problem = f->ball.sim->problem;
  f->heading = heading_measure(&f->ball);
  const size_t i = f->heading.component;
  if (f->heading.exists && problem->goal.max[i] - problem->goal.min[i] < M_PI) {
    double end[MABRRT_MAX_DIMENSIONS];
    ball_problem_end(&f->ball, end);
    robot_position(&problem->robot, end, f->approach.center);
    heading_direction(&f->heading, end, f->approach.direction);
    f->approach.radius = APPROACH_RADII * f->ball.speed / problem->robot.rates[i];
  }
}

void cost_field_begin_level(cost_field *f, level_request request, rng *random) {
  const ball_problem *ball = &f->ball;
  if (f->level == 0) {
    measure_approach(f);
  }
  const double finest =
      greater(FINEST_RADIUS_SHARE * ball->radius, FINEST_STEP_SHARE * ball->speed);
  const double first = greater(
      ball_problem_distance(ball, ball->start) / FIRST_SPACINGS[ball->axes - 2], ball->radius);
  const double wanted =
      f->level == 0 ? first : (request.refines ? REFINEMENT[ball->axes - 2] : 1) * f->grid.spacing;
  f->grid = node_grid_create(&ball->extent, greater(wanted, finest), f->capacity, random);
  f->is_finest |= f->grid.spacing > wanted;

  f->radius = request.is_bold
                  ? greater(ball->radius - f->grid.spacing / 2, LEAST_RADIUS_SHARE * ball->radius)
                  : ball->radius;
  f->strictness = 1 - request.leniency;
  f->detour_radius = request.detour ? avoided_radius(f) * rng_between(random, 1, WIDEST_DETOUR) : 0;
  copy_numbers(f->detour, request.detour ? request.detour : ball->start, ball->axes);
  f->limit = DETOUR * f->start_value;
  f->start_value = f->least_cost = INFINITY;
  f->greatest_cost = 0;
  f->level++;
  f->queued = 0;
  seed_goal(f);
}

// ---- Marching -----------------------------------------------------------------------------------

// The upwind scheme: with V_i the lower neighbour along axis i, the sum of max(V - V_i, 0)^2 is the
// square of the node's cost.
static double solve_eikonal(const cost_field *f, const field_node *node) {
  double known[MOST_AXES] = {INFINITY, INFINITY, INFINITY};
  for (size_t n = 0; n < 2 * f->ball.axes; n++) {
    const field_node *other = n % 2 ? node + f->grid.strides[n / 2] : node - f->grid.strides[n / 2];
    if (cost_field_is_settled(f, other) && field_nodes_are_joined(node, other)) {
      known[n / 2] = lesser(other->value, known[n / 2]);
    }
  }

  // In order, and measured from the lowest, the neighbours are 0, b and c.
  const double lower = lesser(known[0], known[1]), higher = greater(known[0], known[1]);
  const double lowest = lesser(lower, known[2]);
  const double b = clamp(known[2], lower, higher) - lowest, c = greater(higher, known[2]) - lowest;
  const double own = node->cost;
  if (b >= own) {
    return lowest + own;
  }
  const double by_two = (b + sqrt(2 * own * own - b * b)) / 2;
  if (c >= by_two) {
    return lowest + by_two;
  }
  return lowest +
         (b + c + sqrt(greater((b + c) * (b + c) - 3 * (b * b + c * c - own * own), 0))) / 3;
}

static void settle(cost_field *f, size_t index) {
  field_node *node = &f->nodes[index];
  node->mark++;
  simulator_charge(f->ball.sim, SETTLE_WORK);
  double place[MOST_AXES], position[MOST_AXES];
  node_grid_place_of_node(&f->grid, index, place);
  node_grid_position_of(&f->grid, place, position);

  // Near the start the way may be complete. Far from it, it may be of no use.
  const double to_start =
      position_distance(f->ball.axes, position, f->ball.start) * f->grid.density;
  if (to_start < 2 && node->value + node->cost * to_start < f->start_value &&
      ball_problem_is_in_sight(&f->ball, position, f->ball.start)) {
    f->start_value = node->value + node->cost * to_start;
    f->start_node = index;
  }
  if (node->value + f->least_cost * (to_start - SPARE_SPACINGS) > f->limit) {
    return;
  }

  for (size_t n = 0; n < 2 * f->ball.axes; n++) {
    const size_t axis = n / 2,
                 next = n % 2 ? index + f->grid.strides[axis] : index - f->grid.strides[axis];
    const double own = place[axis];
    place[axis] += n % 2 ? 1 : -1;
    const field_node *other = meet(f, next, place);
    place[axis] = own;
    if (!cost_field_is_settled(f, other) && other->reach >= 0 &&
        field_nodes_are_joined(node, other)) {
      lower_value(f, next, solve_eikonal(f, other));
    }
  }
}

bool cost_field_march(cost_field *f) {
  for (int n = 0; n < NODES_IN_TURN && f->queued > 0 && !simulator_stopped(f->ball.sim); n++) {
    const ranked next = heap_pop(f->front, f->queued--);
    const field_node *node = &f->nodes[next.item];
    if (next.key > OVERRUN * f->start_value + SPARE_SPACINGS * node->cost) {
      f->queued = 0;
    } else if (!cost_field_is_settled(f, node)) {
      settle(f, next.item);
    }
  }
  return f->queued > 0;
}
