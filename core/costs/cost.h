// What a motion costs, and the reward that the bandit gets for it. A cost adds up along a motion
// and is never negative. A reward is from 0 to 1, and is high where distance comes cheaply.
#ifndef COSTS_COST_H
#define COSTS_COST_H

#include "robots/robot.h"
#include "simd/instruction_set.h"
#include "support/work_meter.h"

// Both add up along a motion.
typedef struct {
  double cost;   // in the cost's `unit`
  double extra;  // whatever the reward needs
} cost_sum;

// One control, held for some steps.
typedef struct {
  batch path;  // `steps` + 1 states, with room for the kernels
  size_t steps;
  const double *control;
  instruction_set isa;
} motion;

typedef struct cost cost;

// What a kind of cost provides. Each is one file in this folder.
typedef struct {
  const char *name;
  bool follows_lines;  // a straight motion costs the same in one step as in many, at any speed
  bool is_rate;        // it is per second, so its sum is in steps

  // Builds the `model` once for a scene, whose robot has no step or scales yet. `release` is called
  // even after a failure. Error paths are relative to the problem. Both may be NULL.
  bool (*configure)(cost *c, const mabrrt_scene_spec *spec, const robot *r, mabrrt_error *error);
  void (*release)(cost *c);

  // Sets `floor` and `best_ratio` in one problem's copy, whose robot is open and has its scales. It
  // must leave the `model` alone. May be NULL.
  void (*fit)(cost *c, const robot *r);

  // The cost is not finite if any step's is not; and minus infinity if any step's is negative.
  cost_sum (*measure)(const cost *c, const robot *r, const motion *m, work_meter *w);

  // Optional, and only for speed: the cost of one step from each of `count` states, each under its
  // own control.
  void (*measure_each)(const cost *c, const robot *r, instruction_set isa, batch states,
                       batch controls, size_t count, double *costs);

  // Of an edge whose ends are `displacement` apart. It falls as cost per distance rises, and is
  // then held to [0, 1].
  double (*reward)(const cost *c, const robot *r, cost_sum edge, double displacement);
} cost_type;

// Every kind of cost, in the catalogue's order. The first is the default, unless the robot is a
// simulator with a cost of its own.
#define EACH_COST(X)                                                                               \
  X(cost_duration)                                                                                 \
  X(cost_length)                                                                                   \
  X(cost_reward_field) X(cost_expression) X(cost_plugin) X(cost_payload_error) X(cost_callback)

#define DECLARE_COST(name) extern const cost_type name;
EACH_COST(DECLARE_COST)

struct cost {
  const cost_type *type;
  double unit;        // a whole trajectory's sum is multiplied by this, once
  double floor;       // about the least sum for a unit of the robot's distance; 0 if none is known
  double best_ratio;  // about the most distance for a unit of cost, if the reward needs that
  bool ends_only;     // an edge is measured as one step, from its first state to its last

  void *model;  // whatever its type keeps
  size_t model_bytes;
};

// Error paths are relative to the problem. Free the cost even if this fails.
bool cost_init(cost *c, const mabrrt_scene_spec *spec, const robot *r, mabrrt_error *error);
void cost_free(cost *c);

// For one problem's copy of the scene's cost, once its robot has its scales.
void cost_fit(cost *c, const robot *r);

// For a copy whose robot gets another step.
void cost_change_step(cost *c, double before, double after);

static inline bool cost_is_valid(double total) {
  return total >= 0 && total < FREE_BOUND;
}

// What a step at this rate adds to a sum.
static inline double cost_of_rate(double rate) {
  return rate < 0 ? -INFINITY : rate < FREE_BOUND ? rate : NAN;
}

// For a cost that is `ends_only`.
cost_sum cost_between(const cost *c, const robot *r, const double *first, const double *last,
                      work_meter *w);

typedef struct {
  double cost, reward;
} edge_score;

edge_score cost_score_edge(const cost *c, const robot *r, const motion *m, work_meter *w);

#endif
