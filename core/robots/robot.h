// A robot: one kind of system, with its parameters filled in.
#ifndef ROBOTS_ROBOT_H
#define ROBOTS_ROBOT_H

#include "geometry/body_part.h"
#include "maths/metric.h"
#include "maths/random.h"
#include "simd/instruction_set.h"
#include "support/batch.h"
#include "support/numbers.h"

#define MAX_STEPS_PER_CONTROL 1000
#define GRAVITY 9.81  // m/s^2

// What a step is to the true motion.
typedef enum {
  STEP_MAP,    // all that there is: the model is in discrete time, and moves straight in a step
  STEP_EXACT,  // the solution of a model in continuous time
  STEP_EULER,  // or one step of an integrator
  STEP_RUNGE_KUTTA,
} step_kind;

typedef struct {
  const struct system_type *const *system;  // its kind's variant for each instruction set
  size_t state_size, control_size;
  const char *const *state_names;
  const char *const *control_names;
  metric metric;    // that the search and a goal's ball use; see problem/scales.h
  metric distance;  // the system's own, in which results are reported
  double state_min[MABRRT_MAX_DIMENSIONS], state_max[MABRRT_MAX_DIMENSIONS];
  bool min_is_worlds[MABRRT_MAX_DIMENSIONS], max_is_worlds[MABRRT_MAX_DIMENSIONS];  // not its own
  double control_min[MABRRT_MAX_DIMENSIONS], control_max[MABRRT_MAX_DIMENSIONS];
  size_t constraint_count;
  const char *const *constraint_names;  // each ends the phrase "breaks ..."
  const struct program *constraints;    // their formulas, if they have any

  size_t world_size;     // the dimensions of its world: 2 or 3 for a body, and 0 if it needs none
  size_t position_size;  // the same, or 0 if no state components place it
  size_t position[MABRRT_MAX_DIMENSIONS];  // those components; by default the first ones
  size_t part_count;                       // 0 for a point
  body_part parts[MABRRT_MAX_BODY_PARTS];
  struct rigid_body *body;  // where the parts are, if the user says; otherwise its system's `place`

  // Lipschitz bounds: the most that a point of the body moves for a unit of each state component,
  // or 0 for those of the position. Collision checking is sound only if none is too small.
  double lipschitz[MABRRT_MAX_DIMENSIONS];

  double constants[16];  // at first, the leading number of each of a built-in system's parameters
  struct declared *declared;  // the names of one that the user declares
  void *model;                // whatever else its system keeps; threads share it
  void *instance;             // one thread's own, in that thread's copy of the robot
  size_t model_bytes;
  const struct manipulator_model *manipulator;  // or NULL; a manipulator has no `parts`

  double step;  // seconds
  step_kind step_kind;
  bool step_is_given;   // by the user or a plug-in, and not by default
  size_t max_steps;     // that the planner holds one control
  size_t step_work;     // of one step of one state, in units of the work meter
  size_t formula_work;  // the part of that which is formulas of the dynamics
  size_t call_work;     // of a call to its model, whatever the batch; 0 unless it is a "simulator"
  double rounding;      // relative, of a model that is less precise than a double; otherwise 0
  bool steers;          // the next state is the state plus step x control

  // Found by trying controls from the start.
  double stride;  // the most distance covered in one step
  double reach;   // the same for one control
  double sweep;   // the most that a point of the body moves in one step
  double sample_min[MABRRT_MAX_DIMENSIONS], sample_max[MABRRT_MAX_DIMENSIONS];  // always finite
  double rates[MABRRT_MAX_DIMENSIONS];  // a brisk change of each component in one step; above 0
  double rest[MABRRT_MAX_DIMENSIONS];   // the control that best keeps it still
} robot;

typedef double parameter_values[8];

typedef struct {
  double step, max_duration;
} timing;

// What a system may go by in suggesting its timing. Each is 0 if there is none.
typedef struct {
  double world_diagonal;
  double way;           // about how far its position has to go
  double max_duration;  // the user's
} timing_input;

typedef struct {
  const mabrrt_system_spec *spec;
  const parameter_values *parameters;  // in the order of the system's `info`
  size_t world_size;                   // the dimensions that the world's bounds or its grid show
  const robot *earlier;                // NULL, or one with which it may share what is slow to build
} system_input;

// What a kind of robot provides. Each is a `.simd.c` file. Only the scalar variant's
// `configure`, `release`, `open`, `close` and `suggest_timing` are ever called.
typedef struct system_type {
  mabrrt_system_info info;
  bool takes_any_parameters;  // it reads them from the spec itself

  // Sets the metric, bounds and body, and whichever sizes and names `info` leaves open. It may set
  // `step`, if the spec has none. `release` frees the model, even after a failure, and may be NULL.
  bool (*configure)(robot *r, const system_input *input, mabrrt_error *error);
  void (*release)(robot *r);

  // Make and free a copy's `instance`. Both may be NULL.
  bool (*open)(robot *r);
  void (*close)(robot *r);

  // Defaults. Where this is NULL or gives 0, they are found by trying the system.
  timing (*suggest_timing)(const robot *r, const timing_input *input);

  // One integration step for each of `count` states, with angles left wrapped.
  void (*advance)(const robot *r, batch from, batch controls, batch to, size_t count);

  // For a model in continuous time that does not steer: where one register of states is after each
  // one's own `seconds`, exactly or by one step of RK4.
  void (*flow)(const robot *r, batch from, batch controls, const double *seconds, batch to);

  // For such a model, and optional: the state's derivative by time, for one register of states.
  void (*derive)(const robot *r, batch states, batch controls, batch derivatives);

  // These two take one register of states. `place` writes the rows of a pose for each of its own
  // parts, and `constrain` a row for each constraint: by how much it is broken, or at most 0. NaN
  // breaks it.
  void (*place)(const robot *r, batch states, batch poses);
  void (*constrain)(const robot *r, batch states, batch violation);

  // Optional: the model's own test of any number of states. It writes 0 for each that it refuses.
  void (*allow)(const robot *r, batch states, size_t count, double *verdicts);
} system_type;

// Error paths are relative to the problem. Free the robot even if this fails.
bool robot_init(robot *r, const system_type *const *system, const mabrrt_system_spec *spec,
                size_t world_size, const robot *earlier, mabrrt_error *error);
void robot_free(robot *r);

// Only an open robot can advance, and only in one thread at a time. Open a copy for each.
bool robot_open(robot *r);
void robot_close(robot *r);

bool robot_is_position(const robot *r, size_t component);

static inline void robot_position(const robot *r, const double *state, double *position) {
  for (size_t axis = 0; axis < r->position_size; axis++) {
    position[axis] = state[r->position[axis]];
  }
}

// For a manipulator. Its state begins with their positions.
static inline size_t robot_joint_count(const robot *r) {
  return r->control_size;
}

static inline bool robot_is_joint_position(const robot *r, size_t component) {
  return r->manipulator && component < robot_joint_count(r);
}

// Whether it is a manipulator under `acceleration`, whose state goes on with the joints' speeds.
static inline bool robot_accelerates_joints(const robot *r) {
  return r->manipulator && !r->steers;
}

// As `metric_read_state`. Such a manipulator may be given its positions alone, and is then at rest.
bool robot_read_state(const robot *r, double *to, mabrrt_vector from, const char *field,
                      mabrrt_error *error);

// The greatest magnitude that one control component may have.
double robot_control_limit(const robot *r, size_t component);

static inline bool robot_keeps_bounds(const robot *r, const double *state) {
  bool inside = true;
  for (size_t i = 0; i < r->state_size; i++) {
    inside &= state[i] >= r->state_min[i] && state[i] <= r->state_max[i];
  }
  return inside;
}

// In radians. An angle's bounds that leave out less, as -3.14 to 3.14 do, are meant as none.
#define FULL_TURN_TOLERANCE 0.01

static inline bool robot_is_bounded(const robot *r, size_t i) {
  return r->metric.is_angle[i] ? r->state_max[i] - r->state_min[i] < 2 * M_PI - FULL_TURN_TOLERANCE
                               : r->state_min[i] > -FREE_BOUND || r->state_max[i] < FREE_BOUND;
}

static inline bool robot_is_finite(const robot *r, const double *state) {
  bool finite = true;
  for (size_t i = 0; i < r->state_size; i++) {
    finite &= fabs(state[i]) <= FREE_BOUND;
  }
  return finite;
}

// Whether the motion within a step is a curve, which its system's `flow` follows.
static inline bool robot_steps_are_curved(const robot *r) {
  return r->step_kind == STEP_RUNGE_KUTTA || (r->step_kind == STEP_EXACT && !r->steers);
}

// The most that a point of the body moves on the straight way between two states.
double robot_travel(const robot *r, const double *from, const double *to);

// The longest diagonal or diameter of any of its parts; 0 if it has none.
double robot_span(const robot *r);

// As `mabrrt_problem_place_body`.
size_t robot_place_body(const robot *r, const double *state, mabrrt_body_part *parts);

// A uniformly random state from its range of samples.
void robot_sample(const robot *r, rng *random, double *state);

// One integration step, in scalar code. `next` may be `state`.
void robot_advance(const robot *r, const double *state, const double *control, double *next);

#endif
