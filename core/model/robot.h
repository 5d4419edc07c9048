// A robot: one kind of system, with its parameters filled in.
#ifndef MODEL_ROBOT_H
#define MODEL_ROBOT_H

#include "model/metric.h"
#include "support/batch.h"

#define MAX_STEPS_PER_CONTROL 1000

// A rectangle of a planar body. Its system's `place` says where it is.
typedef struct {
  double half[2];
} body_part;

enum {
  POSE_X,
  POSE_Y,
  POSE_COS,
  POSE_SIN,
  POSE_SIZE
};

typedef struct {
  size_t type;  // an index into any table's `systems`
  size_t state_size, control_size;
  size_t position_size;  // the leading state components that place it in the world
  const char *const *state_names;
  const char *const *control_names;
  metric metric;
  double state_min[MABRRT_MAX_DIMENSIONS], state_max[MABRRT_MAX_DIMENSIONS];
  double control_min[MABRRT_MAX_DIMENSIONS], control_max[MABRRT_MAX_DIMENSIONS];

  size_t part_count;  // 0 for a point
  body_part parts[MABRRT_MAX_BODY_PARTS];
  double levers[MABRRT_MAX_DIMENSIONS];  // the most that the body moves for a unit of a component

  double step;       // seconds
  size_t max_steps;  // that the planner holds one control

  // Found by trying extreme controls from the start.
  double stride;  // the most distance covered in one step
  double reach;   // the same for one control
  double sweep;   // the most that a point of the body moves in one step
} robot;

typedef double parameter_values[8];

typedef struct {
  double step, max_duration;
} timing;

// What a kind of robot provides. Each is one file in lanes/systems.
typedef struct {
  mabrrt_system_info info;

  // Sets the metric, control bounds and body, and whichever sizes and names `info` leaves open.
  bool (*configure)(robot *r, const parameter_values *parameters, size_t start_size,
                    mabrrt_error *error);

  // Defaults, given the world's diagonal and the user's `max_duration` (0 if none).
  timing (*suggest_timing)(const robot *r, double world_size, double max_duration);

  // One integration step for each of `count` states, with angles left wrapped.
  void (*advance)(const robot *r, batch from, batch controls, batch to, size_t count);

  // POSE_SIZE rows for each part, for one register of states. NULL for a point.
  void (*place)(const robot *r, batch states, batch poses);
} system_type;

// The two halves of setting a robot up. The world is read between them, since it needs the robot's
// dimensions and the robot needs its size. Error paths are relative to the problem.
bool robot_init(robot *r, const mabrrt_system_spec *spec, size_t start_size, mabrrt_error *error);
bool robot_set_scales(robot *r, const mabrrt_system_spec *spec, const double *world_min,
                      const double *world_max, const double *start, mabrrt_error *error);

// The greatest magnitude that one control component may have.
double robot_control_limit(const robot *r, size_t component);

// One integration step, in scalar code. `next` may be `state`.
void robot_advance(const robot *r, const double *state, const double *control, double *next);

#endif
