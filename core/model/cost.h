// What a motion costs, and the reward that the bandit gets for it.
#ifndef MODEL_COST_H
#define MODEL_COST_H

#include "model/robot.h"
#include "model/shape_set.h"
#include "support/watch.h"

// Both add up along a motion.
typedef struct {
  double cost;    // in the cost's `unit`
  double length;  // if the reward needs it
} tally;

typedef struct cost cost;

// What a kind of cost provides. Each is one file in costs/.
typedef struct {
  const char *name;

  // May be NULL. Error paths are relative to the problem.
  bool (*configure)(cost *c, const mabrrt_cost_spec *spec, const robot *r, mabrrt_error *error);

  // Along a path of `steps` + 1 states.
  tally (*measure)(const cost *c, const robot *r, batch path, size_t steps, watch *w);

  // Of an edge whose ends are `displacement` apart. It falls as cost per distance rises, and is
  // then held to [0, 1].
  double (*reward)(const robot *r, tally edge, double displacement);
} cost_type;

extern const cost_type cost_duration, cost_length, cost_reward_field;

struct cost {
  const cost_type *type;
  double unit;     // a whole trajectory's tally is multiplied by this, once
  bool ends_only;  // an edge is measured as one step, from its first state to its last

  double background;
  shape_set regions;
  double *rewards;
};

// Error paths are relative to the problem. Free the cost even if this fails.
bool cost_init(cost *c, const mabrrt_cost_spec *spec, const robot *r, mabrrt_error *error);
void cost_free(cost *c);

// For a cost that is `ends_only`.
tally cost_between(const cost *c, const robot *r, const double *first, const double *last,
                   watch *w);

typedef struct {
  double cost, reward;
} edge_score;

// Of a whole edge, whose path has `steps` + 1 states.
edge_score cost_score_edge(const cost *c, const robot *r, batch path, size_t steps, watch *w);

#endif
