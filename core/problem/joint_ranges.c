#include "problem/joint_ranges.h"

#include "robots/manipulator/holding.h"
#include "support/numbers.h"

// The most that a soft limit gives way to a goal. Tools that know only the hard limits make goals
// such as these: the two differ by 0.07 on a Panda. One that is farther out is infeasible.
static const double GOAL_ALLOWANCE = 0.1;

// A box that is no wider than this in any joint is as hard to hold as its middle.
static const double NARROW_BOX = 0.1;

// Widens a joint's bounds towards a position, as far as its hard limits allow. Returns whether they
// have changed.
static bool widen(robot *r, size_t j, double position) {
  const chain_joint *joint = &r->manipulator->chain.joints[j];
  position = clamp(position, joint->min, joint->max);
  const bool is_beyond = position < r->state_min[j] || position > r->state_max[j];
  r->state_min[j] = lesser(r->state_min[j], position);
  r->state_max[j] = greater(r->state_max[j], position);
  return is_beyond;
}

// Only for goals that lie wholly beyond the bounds.
static bool widen_for_goals(robot *r, size_t j, goal_list goals) {
  const double min = r->state_min[j], max = r->state_max[j];
  const double least = min - GOAL_ALLOWANCE, most = max + GOAL_ALLOWANCE;
  bool has_changed = false;
  for (const goal *g = goals.items; g < goals.items + goals.count; g++) {
    if (g->min[j] >= max && g->min[j] < most) {
      has_changed |= widen(r, j, lesser(g->max[j], most));
    } else if (g->max[j] <= min && g->max[j] > least) {
      has_changed |= widen(r, j, greater(g->min[j], least));
    }
  }
  return has_changed;
}

static void widen_soft_limits(mabrrt_problem *p, warning_list *warnings) {
  robot *r = &p->robot;
  bool has_warned = false;
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    const bool for_goal = widen_for_goals(r, j, problem_goals(p));
    const bool for_start = widen(r, j, p->start[j]);
    if ((for_start || for_goal) && !has_warned) {
      has_warned = true;
      warnings_add(warnings,
                   warning_of("soft_limit_passed", for_start ? "/start" : "/goal",
                              "The %s has joint \"%.*s\" beyond its soft limit. The plan may take "
                              "every such joint that far, but no farther.",
                              for_start ? "start" : "goal", SHOWN(r->state_names[j])));
    }
  }
}

double joint_room_ahead(const robot *r, const double *state, size_t joint) {
  const bool rises = state[robot_joint_count(r) + joint] > 0;
  return rises ? r->state_max[joint] - state[joint] : state[joint] - r->state_min[joint];
}

// The arm may still swing through such a place, so this proves nothing.
static void warn_of_weak_joint(const robot *r, const double *state, const char *end,
                               const char *field, warning_list *warnings) {
  double effort;
  const size_t j = holding_find_weak_joint(r->manipulator, state, &effort);
  if (j != SIZE_MAX) {
    warnings_add(warnings, warning_of("cannot_hold", field,
                                      "To hold still at the %s, joint \"%.*s\" needs an effort of "
                                      "%.4g, and its limit is %g. There may be no plan.",
                                      end, SHOWN(r->state_names[j]), effort,
                                      r->manipulator->chain.joints[j].effort));
  }
}

// Returns false if the goal stands for no particular positions.
static bool find_middle(const robot *r, const goal *g, double *positions) {
  bool is_narrow = true;
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    positions[j] = g->is_ball ? g->center[j] : (g->min[j] + g->max[j]) / 2;
    is_narrow &= g->max[j] - g->min[j] <= NARROW_BOX;
  }
  return g->is_ball || is_narrow;
}

// Of several goals, one that can be held is enough.
static void warn_of_heavy_goals(const robot *r, goal_list goals, warning_list *warnings) {
  double middle[MABRRT_MAX_DIMENSIONS], effort;
  for (size_t i = 0; i < goals.count; i++) {
    if (!find_middle(r, &goals.items[i], middle) ||
        holding_find_weak_joint(r->manipulator, middle, &effort) == SIZE_MAX) {
      return;
    }
  }
  warn_of_weak_joint(r, middle, goals.count > 1 ? "last goal" : "goal", "/goal", warnings);
}

void joint_ranges_fit(mabrrt_problem *p, warning_list *warnings) {
  widen_soft_limits(p, warnings);
  if (p->robot.manipulator->limits_effort) {
    warn_of_weak_joint(&p->robot, p->start, "start", "/start", warnings);
    warn_of_heavy_goals(&p->robot, problem_goals(p), warnings);
  }
}
