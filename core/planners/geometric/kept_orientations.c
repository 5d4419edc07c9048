#include "planners/geometric/kept_orientations.h"

#include "goals/inverse_kinematics.h"

// A close look divides a doubtful stretch into MAX_LANES, at most so many times.
enum {
  MOST_DIVISIONS = 2,
  MOST_STRETCHES = 4096,  // of a line at first, however tight the tolerance is
};

// Between the first states that are tested, a line strays by at most this share of the tolerance.
static const double UNSEEN_SHARE = 0.2;

// The stride is this times the root of the tolerance. Found by trial.
static const double STRIDE_FACTOR = 2;

// Units of work for each joint: in testing MAX_LANES states, and in a step of a projection.
static const double TEST_WORK = 50, PROJECTION_WORK = 100;

double kept_orientations_stride(const robot *r) {
  return STRIDE_FACTOR * sqrt(r->manipulator->orientation_constraints.tightest);
}

bool kept_orientations_project(simulator *sim, double share, double *state) {
  int steps;
  const bool is_inside = inverse_kinematics_project(sim->robot, share, state, &steps);
  simulator_charge(sim, PROJECTION_WORK * steps * (double)sim->robot->state_size);
  return is_inside;
}

typedef struct {
  simulator *sim;
  const double *from;
  double change[MABRRT_MAX_DIMENSIONS];
  double half_turn;  // the H of validity/orientation_limits.simd.c, for the whole line
  bool is_glance;
  double kept, fault;  // shares of the line: as far as it is known to be valid, and where it is not
} inspection;

// The excess at MAX_LANES states that lie `spacing` apart, from one after `begin` on.
static void measure(inspection *in, double begin, double spacing, double *excess) {
  const manipulator_model *manipulator = in->sim->robot->manipulator;
  double states[MABRRT_MAX_DIMENSIONS][MAX_LANES];
  for (size_t j = 0; j < manipulator->chain.joint_count; j++) {
    for (int i = 0; i < MAX_LANES; i++) {
      states[j][i] = in->from[j] + (begin + (i + 1) * spacing) * in->change[j];
    }
  }
  KERNEL(orientation_excess, in->sim->isa, manipulator, (batch){states[0], MAX_LANES}, MAX_LANES,
         excess);
  simulator_charge(in->sim, TEST_WORK * (double)manipulator->chain.joint_count);
}

// Whether the MAX_LANES stretches from `in->kept` on are valid. `before` is the excess there, and
// gets that at their end.
static bool inspect(inspection *in, double spacing, int divisions, double *before) {
  const double begin = in->kept, turn = in->half_turn * spacing;
  double excess[MAX_LANES];
  measure(in, begin, spacing, excess);
  for (int i = 0; i < MAX_LANES; i++) {
    if (excess[i] > 0) {
      in->kept = begin + i * spacing;
      in->fault = in->kept + spacing;
      return false;
    }
  }
  for (int i = 0; i < MAX_LANES; i++) {
    const bool is_doubtful = !in->is_glance && greater(*before, excess[i]) + turn * turn / 2 > 0;
    if (is_doubtful && divisions == MOST_DIVISIONS) {
      in->fault = in->kept;
      return false;
    }
    if (is_doubtful && !inspect(in, spacing / MAX_LANES, divisions + 1, before)) {
      return false;
    }
    *before = excess[i];
    in->kept = begin + (i + 1) * spacing;
  }
  return true;
}

double kept_orientations_share(simulator *sim, const double *from, const double *to, bool is_glance,
                               screen_contact *contact) {
  const robot *r = sim->robot;
  const orientation_constraints *list = &r->manipulator->orientation_constraints;
  inspection in = {.sim = sim, .from = from, .is_glance = is_glance};
  metric_difference(&r->metric, from, to, in.change);
  for (size_t j = 0; j < r->manipulator->chain.joint_count; j++) {
    in.half_turn += list->turn_rates[j] * fabs(in.change[j]) / 2;
  }
  const double stretches = in.half_turn / sqrt(2 * UNSEEN_SHARE * list->tightest);
  const size_t batches = 1 + (size_t)lesser(stretches, MOST_STRETCHES) / MAX_LANES;

  double before = 0;
  if (!is_glance) {
    KERNEL(orientation_excess, sim->scalar, r->manipulator, batch_of_one(from), 1, &before);
  }
  bool is_kept = true;
  for (size_t i = 0; i < batches && is_kept; i++) {
    is_kept = inspect(&in, 1 / (double)(batches * MAX_LANES), 0, &before);
  }
  if (!is_kept && contact) {
    double state[MABRRT_MAX_DIMENSIONS];
    metric_between(&r->metric, from, to, contact->share = in.fault, state);
    inverse_kinematics_way_back(r, state, contact->gradient);
    simulator_charge(sim, PROJECTION_WORK * (double)r->state_size);
  }
  return is_kept ? 1 : in.kept;
}
