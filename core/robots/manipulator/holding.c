#include "robots/manipulator/holding.h"

#include "robots/manipulator/dynamics.h"

enum {
  MOST_BATCHES = 16,  // of states on one line
  JOINT_WORK = 5,     // for one state, in units of the work meter
};

// In rad or m: the most between two states. Gravity's torque is a sine, which rises at most 0.5% of
// its amplitude above a chord so long.
static const double SPACING = 0.2;

// The share of each effort that holding may take. The rest is for moving.
static const double HOLDING_SHARE = 0.98;

double holding_share(const manipulator_model *manipulator, instruction_set isa, const double *from,
                     const double *to, work_meter *w) {
  const kinematic_chain *chain = &manipulator->chain;
  const double length = metric_distance(&manipulator->joint_space, from, to);
  const size_t count =
      MAX_LANES * (1 + (size_t)lesser(length / (MAX_LANES * SPACING), MOST_BATCHES));
  double change[MABRRT_MAX_DIMENSIONS];
  metric_difference(&manipulator->joint_space, from, to, change);

  double states[MABRRT_MAX_DIMENSIONS][MAX_LANES] = {0}, efforts[MABRRT_MAX_DIMENSIONS][MAX_LANES];
  const batch zeros = {states[chain->joint_count], MAX_LANES};
  for (size_t done = 0; done < count; done += MAX_LANES) {
    for (size_t j = 0; j < chain->joint_count; j++) {
      for (size_t i = 0; i < MAX_LANES; i++) {
        states[j][i] = from[j] + (double)(done + i + 1) / (double)count * change[j];
      }
    }
    KERNEL(manipulator_loaded_efforts, isa, chain, (batch){states[0], MAX_LANES}, zeros, GRAVITY,
           MAX_LANES, (batch){efforts[0], MAX_LANES});
    work_meter_spend(w, chain->joint_count * JOINT_WORK * MAX_LANES);
    for (size_t i = 0; i < MAX_LANES; i++) {
      for (size_t j = 0; j < chain->joint_count; j++) {
        if (!(fabs(efforts[j][i]) <= HOLDING_SHARE * chain->joints[j].effort)) {
          return (double)(done + i) / (double)count;
        }
      }
    }
  }
  return 1;
}

size_t holding_find_weak_joint(const manipulator_model *manipulator, const double *positions,
                               double *effort) {
  const kinematic_chain *chain = &manipulator->chain;
  double state[MABRRT_MAX_DIMENSIONS] = {0}, efforts[MABRRT_MAX_DIMENSIONS];
  copy_numbers(state, positions, chain->joint_count);
  KERNEL(manipulator_loaded_efforts, isa_for_one(), chain, batch_of_one(state),
         batch_of_one(state + chain->joint_count), GRAVITY, 1, batch_of_one(efforts));
  for (size_t j = 0; j < chain->joint_count; j++) {
    *effort = fabs(efforts[j]);
    if (*effort > chain->joints[j].effort) {
      return j;
    }
  }
  return SIZE_MAX;
}
