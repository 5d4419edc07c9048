// Whether states and motions are valid, and if not, why. The search, the replay and the check of a
// user's trajectory all ask here. faults.simd.c explains the method.
#ifndef VALIDITY_FAULTS_H
#define VALIDITY_FAULTS_H

#include "robots/robot.h"
#include "support/work_meter.h"
#include "world/world.h"

typedef enum {
  FAULT_NONE,
  FAULT_COLLISION,
  FAULT_OUT_OF_BOUNDS,
  FAULT_NON_FINITE,
} fault_kind;

typedef struct {
  fault_kind kind;
  size_t index;  // of the motion at fault
  size_t cause;  // the obstacle; or the state component, or past those the constraint
} fault;

// Past the constraints come the efforts of a manipulator's joints.
static inline size_t first_effort_cause(const robot *r) {
  return r->state_size + r->constraint_count;
}

// The cause where the model's own test, its `allow`, refuses a state.
#define REFUSED_CAUSE 1000

// What a motion is held to.
typedef struct {
  const robot *robot;
  const world *world;
  double bounds_tolerance, collision_tolerance;
  work_meter *meter;
  const double *control;            // that makes the motion; NULL for a straight line
  const clearance_rule *clearance;  // in place of the world's own rules; may be NULL
  bool controls_follow_states;      // in place of `control`: each step's is under its first state
  bool proves_contact;  // a contact of unknown depth is then within the tolerance, not beyond it
} validity_rules;

static inline bool validity_is_curved(const validity_rules *rules) {
  return (rules->control || rules->controls_follow_states) && robot_steps_are_curved(rules->robot);
}

static inline clearance_rule validity_clearance(const validity_rules *rules) {
  return rules->clearance ? *rules->clearance : rules->world->clearance;
}

// The first step, from[i] to to[i], that is not valid all the way. Each from[i] is taken as valid.
// If that step has several causes, instruction sets may differ in which they report.
typedef fault first_fault_kernel(const validity_rules *rules, batch from, batch to, size_t count);
SIMD_KERNEL(first_fault);

// The `fault_kind` of each state.
typedef void state_faults_kernel(const validity_rules *rules, batch states, size_t count,
                                 double *out);
SIMD_KERNEL(state_faults);

static inline fault_kind state_fault(const validity_rules *rules, const double *state) {
  double kind;
  KERNEL(state_faults, isa_for_one(), rules, batch_of_one(state), 1, &kind);
  return (fault_kind)kind;
}

#endif
