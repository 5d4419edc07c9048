#include "search/incumbent.h"

#include "support/numbers.h"

void incumbent_reserve(incumbent *inc, arena *a, const robot *r, size_t max_edges) {
  *inc = (incumbent){.bound = INFINITY, .miss_distance = INFINITY};
  control_path_reserve(&inc->best, a, r, max_edges);
  control_path_reserve(&inc->miss, a, r, max_edges);
}

double incumbent_consider(incumbent *inc, const mabrrt_problem *problem, const control_path *c) {
  if (!c->arrives) {
    double distance = goal_distance(&problem->goal, &problem->robot, control_path_end(c));
    if (inc->bound == INFINITY && c->count > 0 && distance < inc->miss_distance) {
      control_path_copy(&inc->miss, c, c->count);
      inc->miss_distance = distance;
      inc->version++;
    }
    return 0;
  }

  // It must be cheaper by enough to count, or else cost exactly the same.
  const double gain = 1 - control_path_cost(c) / inc->bound;
  if (!(gain > LEAST_GAIN) && control_path_cost(c) != inc->bound) {
    return 0;
  }

  // If it is cheaper it must pay for any further cusps, and if it ties it must be less rough.
  const double roughness = control_path_roughness(c, &problem->robot);
  const size_t cusps = count_cusps(&problem->robot, control_path_states(c), c->count);
  const bool cusps_pay =
      problem->cost.type != &cost_duration || problem->robot.steers ||
      inc->bound - control_path_cost(c) >= CUSP_STEPS * ((double)cusps - (double)inc->cusps);
  if (gain > LEAST_GAIN ? !cusps_pay : !is_smoother(roughness, inc->roughness)) {
    return 0;
  }

  inc->roughness = roughness;
  inc->cusps = cusps;
  control_path_copy(&inc->best, c, c->count);
  inc->bound = control_path_cost(c);
  inc->is_unpublished = true;
  inc->is_adopted = inc->is_mended = inc->is_replayed = false;
  inc->version++;
  return gain > 0 ? gain : 0;
}

void incumbent_adopt(incumbent *inc, const mabrrt_problem *problem, const mabrrt_trajectory *best) {
  const double total = best->cost / problem->cost.unit;
  inc->bound = problem->cost.type == &cost_duration ? round(total) : total;
  inc->roughness = roughness_of_trajectory(&problem->robot, best);
  inc->is_adopted = true;
  inc->is_mended = false;
  inc->best.arrives = control_path_import(&inc->best, &problem->robot, best, inc->bound);
  inc->cusps = count_cusps(&problem->robot, control_path_states(&inc->best), inc->best.count);
  inc->version++;
}

void incumbent_discard(incumbent *inc) {
  inc->bound = INFINITY;
  inc->best.count = 0;
  inc->version++;
}
