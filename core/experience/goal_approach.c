#include "experience/goal_approach.h"

#include "goals/inverse_kinematics.h"

// The room, as a share of a ball's radius; and in a box, of its side or of a step if that is less.
static const double ROOM_SHARE = 0.15;

void goal_inner_range(const mabrrt_problem *p, size_t i, double value, double range[2]) {
  const robot *r = &p->robot;
  const double low = p->goal.min[i], high = p->goal.max[i];
  const double room = ROOM_SHARE * lesser(high - low, r->rates[i]), middle = (low + high) / 2;
  const double turn =
      r->metric.is_angle[i] && isfinite(middle) ? value + wrap_angle(middle - value) - middle : 0;
  range[0] = low + room + turn;
  range[1] = high - room + turn;
}

bool goal_approach(const mabrrt_problem *p, const double *from, double *inside) {
  const robot *r = &p->robot;
  const goal *g = &p->goal;
  copy_numbers(inside, from, r->state_size);
  if (g->is_tip) {
    const tip_goal inner = tip_goal_scaled(&g->tip, 1 - ROOM_SHARE);
    return inverse_kinematics_from(&inner, r, inside);
  }
  if (g->is_ball) {
    double center[MABRRT_MAX_DIMENSIONS];
    copy_numbers(center, g->center, r->state_size);
    metric_align_rotations(&r->metric, from, center);
    const double share =
        (1 - ROOM_SHARE) * g->tolerance / metric_distance(&r->metric, center, from);
    metric_between(&r->metric, center, from, lesser(share, 1), inside);
    return true;
  }
  for (size_t i = 0; i < r->state_size; i++) {
    double range[2];
    goal_inner_range(p, i, from[i], range);
    inside[i] = clamp(from[i], range[0], range[1]);
  }
  metric_copy_wrapped(&r->metric, inside, inside);
  return true;
}
