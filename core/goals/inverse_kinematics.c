// Damped least squares, from random seeds. With e the tip's offset from its target, J its Jacobian
// and W the weights that put angles on the scale of lengths, each iteration moves the joints by
//
//   dq = (W J)' ((W J) (W J)' + lambda I)^-1 W e,     lambda = |W e|^2 / 2 + LEAST_DAMPING.
//
// That damping fades with the error, so steps are careful far away and at singularities, and become
// Newton's near a solution (Sugihara, "Solvability-Unconcerned Inverse Kinematics by the
// Levenberg-Marquardt Method", 2011). Joints are clamped to their limits.
//
// A goal for several frames stacks their rows. An orientation constraint adds its own while it is
// broken.
#include "goals/inverse_kinematics.h"

#include "robots/manipulator/manipulator.h"
#include "simd/cholesky.h"

#include <float.h>

// These bound the work for a goal that is out of reach. One within reach mostly needs a few seeds.
enum {
  MOST_SEEDS = 32,
  MOST_MOVES = 48,  // from one seed
  MOST_STALLS = 5,  // moves that stall, before a seed is given up as a local minimum

  // For the solutions near a start. An arm of six joints has eight, which this many seeds mostly
  // find. Then the nearest are pulled towards the start, each at most so many times.
  NEAR_SEEDS = 24,
  PULLED_SOLUTIONS = 2,
  MOST_PULLS = 8,
};

// In the distance of joint space. A solution that is this near to the start has no rival on another
// branch, unless the arm is almost singular. Two that are this near to each other count as one.
static const double CLOSE_BY = 1, SAME_SOLUTION = 0.3;

// A pull that gains less than this share of the distance is the last.
static const double LEAST_PULL_GAIN = 0.01;

// Six for each of a goal's targets, and three for each orientation constraint.
#define MOST_ROWS (9 * MABRRT_MAX_TARGETS)

// It aims within these shares of each axis's tolerance in a goal, and of a constraint's tolerances,
// since it would come to the very edge only in the limit.
static const double AIMED_SHARE = 0.5, KEPT_SHARE = 0.8;

// A move stalls unless it leaves less than this share of the least squared error so far.
static const double PROGRESS = 0.95;

// In square metres. It keeps the matrix regular at a singularity once the error is all but 0.
static const double LEAST_DAMPING = 1e-9;

// Metres for a radian. The weight is the ratio of the goal's two tolerances, held to this range so
// that neither position nor orientation is ignored.
static const double LEAST_TURN_WEIGHT = 0.01, MOST_TURN_WEIGHT = 1;

// A joint's range in this problem. For a continuous one it is a single turn.
static double least_position(const robot *r, size_t j) {
  return r->metric.is_angle[j] ? -M_PI : r->state_min[j];
}

static double greatest_position(const robot *r, size_t j) {
  return r->metric.is_angle[j] ? M_PI : r->state_max[j];
}

// ---- One step -----------------------------------------------------------------------------------

// W J and W e, for all that is wanted of a state.
typedef struct {
  size_t rows, columns;
  double jacobian[MOST_ROWS * MABRRT_MAX_DIMENSIONS], offset[MOST_ROWS];
  double error;  // |W e|^2
} linear_task;

static void add_rows(linear_task *task, const double *jacobian, const double offset[3],
                     double weight) {
  double *to = task->jacobian + task->rows * task->columns, *weighted = task->offset + task->rows;
  for (size_t i = 0; i < 3 * task->columns; i++) {
    to[i] = weight * jacobian[i];
  }
  for (size_t i = 0; i < 3; i++) {
    weighted[i] = weight * offset[i];
  }
  task->error += dot3(weighted, weighted);
  task->rows += 3;
}

// Takes the part along a unit axis out of a vector whose components lie `stride` apart.
static void flatten(double *vector, size_t stride, const double *axis) {
  const double along = dot3(axis, (double[]){vector[0], vector[stride], vector[2 * stride]});
  for (size_t i = 0; i < 3; i++) {
    vector[i * stride] -= along * axis[i];
  }
}

// Asks a frame to turn into a region. `angular` has those rows of its Jacobian, and is changed.
static void add_turn(linear_task *task, const orientation_region *aim, const transform *frame,
                     double *angular, double weight) {
  double turn[3];
  orientation_region_turn(aim, frame, turn);
  const double *free_axis = orientation_region_free_axis(aim, frame);
  if (free_axis) {
    flatten(turn, 1, free_axis);
    for (size_t j = 0; j < task->columns; j++) {
      flatten(angular + j, task->columns, free_axis);
    }
  }
  add_rows(task, angular, turn, weight);
}

// Returns whether the frame is there already.
static bool add_target(linear_task *task, const frame_target *t, const robot *r,
                       const double *state) {
  double jacobian[6 * MABRRT_MAX_DIMENSIONS], offset[3];
  const transform frame = carried_frame_place(&t->frame, &r->manipulator->chain, state, jacobian);
  if (t->has_position) {
    frame_target_offset(t, &frame, offset);
    add_rows(task, jacobian, offset, 1);
  }
  if (t->has_orientation) {
    const double ratio = t->has_position ? t->tolerance / t->region.tolerance : INFINITY;
    const orientation_region aim =
        orientation_region_scaled(&t->region, t->region.limits_each_axis ? AIMED_SHARE : 0);
    add_turn(task, &aim, &frame, jacobian + 3 * task->columns,
             clamp(ratio, LEAST_TURN_WEIGHT, MOST_TURN_WEIGHT));
  }
  return frame_target_admits(t, &frame);
}

// Adds the orientation constraints that are not kept to a share of their tolerances. Returns
// whether all are.
static bool add_constraints(linear_task *task, const robot *r, double share, const double *state) {
  const orientation_constraints *list = &r->manipulator->orientation_constraints;
  const size_t before = task->rows;
  for (const orientation_constraint *c = list->items; c < list->items + list->count; c++) {
    double jacobian[6 * MABRRT_MAX_DIMENSIONS];
    const transform frame = carried_frame_place(&c->frame, &r->manipulator->chain, state, jacobian);
    const orientation_region allowed = orientation_region_scaled(&c->region, share);
    if (!orientation_region_admits(&allowed, &frame)) {
      const orientation_region aim = orientation_region_scaled(&allowed, KEPT_SHARE);
      add_turn(task, &aim, &frame, jacobian + 3 * task->columns, MOST_TURN_WEIGHT);
    }
  }
  return task->rows == before;
}

// Returns whether the state is in the goal, and keeps the constraints to that share.
static bool linearise(linear_task *task, const tip_goal *g, const robot *r, double share,
                      const double *state) {
  task->rows = 0;
  task->columns = robot_joint_count(r);
  task->error = 0;
  bool is_met = true;
  for (size_t i = 0; i < g->count; i++) {
    is_met &= add_target(task, &g->targets[i], r, state);
  }
  return add_constraints(task, r, share, state) && is_met;
}

// An entry of (W J)' W e, the direction in which the error falls most steeply.
static double push_on(const linear_task *task, size_t j) {
  double push = 0;
  for (size_t i = 0; i < task->rows; i++) {
    push += task->jacobian[i * task->columns + j] * task->offset[i];
  }
  return push;
}

// A joint at a limit that the error pushes it against can do nothing, so its column is zeroed.
static void leave_out_stuck(linear_task *task, const robot *r, const double *state) {
  for (size_t j = 0; j < task->columns; j++) {
    const bool stuck = state[j] == (push_on(task, j) > 0 ? r->state_max[j] : r->state_min[j]);
    for (size_t i = 0; stuck && i < task->rows; i++) {
      task->jacobian[i * task->columns + j] = 0;
    }
  }
}

static void move(linear_task *task, const robot *r, double *state) {
  const size_t count = task->columns, rows = task->rows;
  const double *jacobian = task->jacobian, damping = task->error / 2 + LEAST_DAMPING;
  double matrix[MOST_ROWS * MOST_ROWS];
  for (size_t i = 0; i < rows; i++) {
    for (size_t k = 0; k <= i; k++) {
      double sum = i == k ? damping : 0;
      for (size_t j = 0; j < count; j++) {
        sum += jacobian[i * count + j] * jacobian[k * count + j];
      }
      matrix[i * rows + k] = sum;
    }
  }
  cholesky_solve(matrix, rows, task->offset);
  for (size_t j = 0; j < count; j++) {
    double moved = state[j];
    for (size_t i = 0; i < rows; i++) {
      moved += jacobian[i * count + j] * task->offset[i];
    }
    state[j] = clamp(r->metric.is_angle[j] ? wrap_angle(moved) : moved, least_position(r, j),
                     greatest_position(r, j));
  }
}

// ---- Descents -----------------------------------------------------------------------------------

// Moves the state towards the goal and the constraints. Returns 0 once it meets them, and otherwise
// its last error. It counts its `steps`, the last test included.
static double descend_within(const tip_goal *g, const robot *r, double share, double *state,
                             int *steps) {
  linear_task task;
  double least = INFINITY;
  int stalls = 0;
  for (*steps = 1; !linearise(&task, g, r, share, state); ++*steps) {
    stalls += !(task.error < PROGRESS * least);
    least = lesser(least, task.error);
    if (*steps > MOST_MOVES || stalls == MOST_STALLS) {
      return greater(task.error, DBL_MIN);
    }
    leave_out_stuck(&task, r, state);
    move(&task, r, state);
  }
  return 0;
}

static double descend(const tip_goal *g, const robot *r, double *state) {
  int steps;
  return descend_within(g, r, 1, state, &steps);
}

bool inverse_kinematics_project(const robot *r, double share, double *state, int *steps) {
  static const tip_goal anywhere;
  return descend_within(&anywhere, r, share, state, steps) == 0;
}

void inverse_kinematics_way_back(const robot *r, const double *state, double *direction) {
  linear_task task;
  task.rows = 0;
  task.columns = robot_joint_count(r);
  task.error = 0;
  add_constraints(&task, r, KEPT_SHARE, state);
  for (size_t j = 0; j < task.columns; j++) {
    direction[j] = push_on(&task, j);
  }
}

static void draw_seed(const robot *r, rng *random, double *state) {
  for (size_t j = 0; j < r->state_size; j++) {
    state[j] = j < robot_joint_count(r)
                   ? rng_between(random, least_position(r, j), greatest_position(r, j))
                   : 0;
  }
}

void inverse_kinematics(const tip_goal *g, const robot *r, rng *random, double *state) {
  double least = INFINITY;
  for (int seed = 0; seed < MOST_SEEDS && least != 0; seed++) {
    double trial[MABRRT_MAX_DIMENSIONS] = {0};
    draw_seed(r, random, trial);
    const double error = descend(g, r, trial);
    if (seed == 0 || error < least) {
      least = error;
      copy_numbers(state, trial, r->state_size);
    }
  }
}

bool inverse_kinematics_from(const tip_goal *g, const robot *r, double *state) {
  return descend(g, r, state) == 0;
}

// ---- Near a start -------------------------------------------------------------------------------

static bool admits(const tip_goal *g, const robot *r, const double *state) {
  linear_task task;
  return linearise(&task, g, r, 1, state);
}

// Turns each joint by whole turns to where it is nearest to the start, within its limits.
static void unwind(const tip_goal *g, const robot *r, const double *start, double *state) {
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    const double before = state[j], turn = 2 * M_PI;
    const double turns =
        clamp(round((start[j] - before) / turn), ceil((least_position(r, j) - before) / turn),
              floor((greatest_position(r, j) - before) / turn));
    if (turns != 0 && !r->metric.is_angle[j]) {
      state[j] = clamp(before + turns * turn, r->state_min[j], r->state_max[j]);
      state[j] = admits(g, r, state) ? state[j] : before;  // as for a joint that slides
    }
  }
}

static void remove_solution(ik_solutions *list, size_t index) {
  for (list->count--; index < list->count; index++) {
    copy_numbers(list->states[index], list->states[index + 1], MABRRT_MAX_DIMENSIONS);
    list->distances[index] = list->distances[index + 1];
  }
}

// Puts a solution in its place in the list, unless a nearer one is much the same.
static void insert_solution(ik_solutions *list, const robot *r, const double *start,
                            const double *state) {
  const double distance = metric_distance(&r->metric, start, state);
  for (size_t i = 0; i < list->count; i++) {
    if (metric_distance(&r->metric, list->states[i], state) < SAME_SOLUTION) {
      if (list->distances[i] <= distance) {
        return;
      }
      remove_solution(list, i--);
    }
  }
  if (list->count == MOST_IK_SOLUTIONS && list->distances[list->count - 1] <= distance) {
    return;
  }
  list->count = min_size(list->count + 1, MOST_IK_SOLUTIONS);
  size_t place = list->count - 1;
  for (; place > 0 && list->distances[place - 1] > distance; place--) {
    copy_numbers(list->states[place], list->states[place - 1], r->state_size);
    list->distances[place] = list->distances[place - 1];
  }
  copy_numbers(list->states[place], state, r->state_size);
  list->distances[place] = distance;
}

// An arm with joints to spare has whole families of solutions. This moves along one: part of the
// way to `aim`, and back into the goal by the shortest steps.
static void pull_towards(const tip_goal *g, const robot *r, const double *aim, double *state) {
  double distance = metric_distance(&r->metric, aim, state);
  for (int pulls = 0; pulls < MOST_PULLS; pulls++) {
    double trial[MABRRT_MAX_DIMENSIONS] = {0};
    metric_between(&r->metric, state, aim, lesser(0.5, CLOSE_BY / distance), trial);
    if (descend(g, r, trial) != 0 ||
        !(metric_distance(&r->metric, aim, trial) < (1 - LEAST_PULL_GAIN) * distance)) {
      return;
    }
    copy_numbers(state, trial, r->state_size);
    distance = metric_distance(&r->metric, aim, state);
  }
}

void inverse_kinematics_near(const tip_goal *g, const robot *r, const double *start,
                             ik_solutions *out) {
  double at_rest[MABRRT_MAX_DIMENSIONS] = {0}, state[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    at_rest[j] = clamp(start[j], least_position(r, j), greatest_position(r, j));
  }
  out->count = 0;

  // The first seed is the start itself.
  rng random = rng_create(0, 0);
  copy_numbers(state, at_rest, r->state_size);
  for (int seed = 0; seed < NEAR_SEEDS && (out->count == 0 || out->distances[0] > CLOSE_BY);
       seed++) {
    if (descend(g, r, state) == 0) {
      unwind(g, r, at_rest, state);
      insert_solution(out, r, at_rest, state);
    }
    draw_seed(r, &random, state);
  }

  const ik_solutions found = *out;
  for (size_t i = 0; i < min_size(found.count, PULLED_SOLUTIONS); i++) {
    copy_numbers(state, found.states[i], r->state_size);
    pull_towards(g, r, at_rest, state);
    insert_solution(out, r, at_rest, state);
  }
}
