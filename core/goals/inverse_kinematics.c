// Damped least squares, from random seeds. With e the tip's offset from its target, J its Jacobian
// and W the weights that put angles on the scale of lengths, each iteration moves the joints by
//
//   dq = (W J)' ((W J) (W J)' + lambda I)^-1 W e,     lambda = |W e|^2 / 2 + LEAST_DAMPING.
//
// That damping fades with the error, so steps are careful far away and at singularities, and become
// Newton's near a solution (Sugihara, "Solvability-Unconcerned Inverse Kinematics by the
// Levenberg-Marquardt Method", 2011). Joints are clamped to their limits.
#include "goals/inverse_kinematics.h"

#include "robots/manipulator/manipulator.h"
#include "simd/cholesky.h"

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

// A joint at a limit that the error pushes it against can do nothing, so its column is zeroed.
static void leave_out_stuck(const robot *r, const double *state, const double *offset, size_t rows,
                            double *jacobian) {
  const size_t count = robot_joint_count(r);
  for (size_t j = 0; j < count; j++) {
    double push = 0;
    for (size_t i = 0; i < rows; i++) {
      push += jacobian[i * count + j] * offset[i];
    }
    const bool stuck = state[j] == (push > 0 ? r->state_max[j] : r->state_min[j]);
    for (size_t i = 0; stuck && i < rows; i++) {
      jacobian[i * count + j] = 0;
    }
  }
}

// Adds J' (J J' + damping)^-1 offset to the state.
static void move(const robot *r, const double *jacobian, double *offset, size_t rows,
                 double damping, double *state) {
  const size_t count = robot_joint_count(r);
  double matrix[6 * 6];
  for (size_t i = 0; i < rows; i++) {
    for (size_t k = 0; k <= i; k++) {
      double sum = i == k ? damping : 0;
      for (size_t j = 0; j < count; j++) {
        sum += jacobian[i * count + j] * jacobian[k * count + j];
      }
      matrix[i * rows + k] = sum;
    }
  }
  cholesky_solve(matrix, rows, offset);
  for (size_t j = 0; j < count; j++) {
    double moved = state[j];
    for (size_t i = 0; i < rows; i++) {
      moved += jacobian[i * count + j] * offset[i];
    }
    state[j] = clamp(r->metric.is_angle[j] ? wrap_angle(moved) : moved, least_position(r, j),
                     greatest_position(r, j));
  }
}

// Moves the state towards the goal. Returns 0 once it is inside, and otherwise its last error.
static double descend(const tip_goal *g, const robot *r, double *state) {
  const size_t count = robot_joint_count(r), rows = g->is_pose ? 6 : 3;
  const double turn_weight = g->is_pose ? clamp(g->tolerance / g->orientation_tolerance,
                                                LEAST_TURN_WEIGHT, MOST_TURN_WEIGHT)
                                        : 0;
  double least = INFINITY;
  for (int moves = 0, stalls = 0;; moves++) {
    double jacobian[6 * MABRRT_MAX_DIMENSIONS], offset[6];
    const transform tip = manipulator_tip(r->manipulator, state, jacobian);
    if (tip_goal_admits(g, &tip)) {
      return 0;
    }

    // Weigh the offset and the Jacobian.
    tip_goal_offset(g, &tip, offset);
    for (size_t i = 3; i < rows; i++) {
      offset[i] *= turn_weight;
      for (size_t j = 0; j < count; j++) {
        jacobian[i * count + j] *= turn_weight;
      }
    }

    // Give up, or move.
    const double error = dot3(offset, offset) + dot3(offset + 3, offset + 3);
    stalls += !(error < PROGRESS * least);
    least = lesser(least, error);
    if (moves == MOST_MOVES || stalls == MOST_STALLS) {
      return error;
    }
    leave_out_stuck(r, state, offset, rows, jacobian);
    move(r, jacobian, offset, rows, error / 2 + LEAST_DAMPING, state);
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
    double trial[MABRRT_MAX_DIMENSIONS];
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
  const transform tip = manipulator_tip(r->manipulator, state, NULL);
  return tip_goal_admits(g, &tip);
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
    double trial[MABRRT_MAX_DIMENSIONS];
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
  double at_rest[MABRRT_MAX_DIMENSIONS] = {0}, state[MABRRT_MAX_DIMENSIONS];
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
