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
};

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
  const size_t count = r->state_size;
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
  const size_t count = r->state_size;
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
  const size_t count = r->state_size, rows = g->is_pose ? 6 : 3;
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

void inverse_kinematics(const tip_goal *g, const robot *r, rng *random, double *state) {
  double least = INFINITY;
  for (int seed = 0; seed < MOST_SEEDS && least != 0; seed++) {
    double trial[MABRRT_MAX_DIMENSIONS];
    for (size_t j = 0; j < r->state_size; j++) {
      trial[j] = rng_between(random, least_position(r, j), greatest_position(r, j));
    }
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
