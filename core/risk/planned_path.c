#include "risk/planned_path.h"

#include "problem/trajectory.h"
#include "risk/body.h"

#include <stdlib.h>

enum {
  MOST_SEGMENTS = 8192,  // a plan with more steps gets a point at every so many

  // In units of the work meter: some tens of milliseconds. A plan that takes more to roll out is
  // taken to be straight between its stored states.
  MOST_ROLLOUT_WORK = 1 << 24,

  LONE_STEP_FACTOR = 4,  // a state by itself wastes the other lanes
};

// Another part of the path is passed over unless it could be nearer by this share. That bounds the
// work for a state that is about equally far from all of it.
static const double MATCH_TOLERANCE = 0.01;

metric planned_path_norm(const robot *r) {
  metric norm = {0};
  metric_add_norm(&norm, r->state_size, 1);
  for (size_t i = 0; i < r->state_size; i++) {
    norm.is_angle[i] = r->distance.is_angle[i];
    norm.weights[i] = !body_is_in_world(r)      ? r->distance.weights[i]
                      : robot_is_position(r, i) ? 1
                                                : r->lipschitz[i];
  }
  return norm;
}

double planned_path_extent(const metric *norm, const mabrrt_trajectory *plan) {
  double start[MABRRT_MAX_DIMENSIONS], state[MABRRT_MAX_DIMENSIONS], extent = 0;
  metric_copy_wrapped(norm, start, plan->states);
  for (size_t i = 1; i <= plan->edge_count; i++) {
    metric_copy_wrapped(norm, state, plan->states + i * norm->size);
    extent = greater(extent, metric_distance(norm, start, state));
  }
  return extent;
}

static const double *point_of(const planned_path *path, size_t index) {
  return path->states + index * path->norm.size;
}

static void add_point(planned_path *path, const double *state, double time) {
  const size_t n = path->count++;
  copy_numbers(path->states + n * path->norm.size, state, path->norm.size);
  path->times[n] = time;
  path->lengths[n] =
      n == 0 ? 0
             : path->lengths[n - 1] + metric_distance(&path->norm, point_of(path, n - 1), state);
}

// Adds a point after every `stride` steps. Without `rolls_out` a whole edge counts as one.
static void trace(planned_path *path, const robot *r, const mabrrt_trajectory *plan, bool rolls_out,
                  size_t stride) {
  double state[MABRRT_MAX_DIMENSIONS], time = 0;
  metric_copy_wrapped(&r->distance, state, plan->states);
  add_point(path, state, 0);
  for (size_t edge = 0, taken = 0; edge < plan->edge_count; edge++) {
    const size_t steps =
        rolls_out ? max_size((size_t)trajectory_steps(r, plan->durations[edge]), 1) : 1;
    for (size_t step = 1; step <= steps; step++) {
      if (step < steps) {
        robot_advance(r, state, plan->controls + edge * r->control_size, state);
      } else {
        metric_copy_wrapped(&r->distance, state, plan->states + (edge + 1) * r->state_size);
      }
      if (++taken % stride == 0 && robot_is_finite(r, state)) {
        add_point(path, state, time + plan->durations[edge] * (double)step / (double)steps);
      }
    }
    time += plan->durations[edge];
  }
  add_point(path, state, time);
}

bool planned_path_init(planned_path *path, const robot *r, const mabrrt_trajectory *plan,
                       work_meter *w) {
  size_t steps = 0;
  for (size_t edge = 0; edge < plan->edge_count; edge++) {
    steps += max_size((size_t)trajectory_steps(r, plan->durations[edge]), 1);
  }
  const size_t work = LONE_STEP_FACTOR * r->step_work * (steps - plan->edge_count);
  const bool rolls_out = work <= MOST_ROLLOUT_WORK;
  const size_t count = rolls_out ? steps : plan->edge_count, stride = count / MOST_SEGMENTS + 1;
  const size_t capacity = count / stride + 2;

  *path = (planned_path){.norm = planned_path_norm(r)};
  path->states = calloc(capacity * (r->state_size + 2), sizeof(double));
  if (!path->states) {
    return false;
  }
  path->lengths = path->states + capacity * r->state_size;
  path->times = path->lengths + capacity;
  trace(path, r, plan, rolls_out, stride);
  work_meter_spend(w, (rolls_out ? work : 0) + LONE_STEP_FACTOR * count * r->state_size);
  return true;
}

void planned_path_free(planned_path *path) {
  free(path->states);
}

// The last segment that begins at or before `value`, in a rising list with a number for each point.
static size_t segment_at(const planned_path *path, const double *list, double value) {
  size_t low = 0, high = path->count - 2;
  while (low < high) {
    const size_t middle = (low + high + 1) / 2;
    if (list[middle] <= value) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

void planned_path_state(const planned_path *path, double along, double *state) {
  const size_t i = segment_at(path, path->lengths, along);
  const double length = path->lengths[i + 1] - path->lengths[i];
  const double share = length > 0 ? clamp((along - path->lengths[i]) / length, 0, 1) : 0;
  metric_between(&path->norm, point_of(path, i), point_of(path, i + 1), share, state);
}

double planned_path_progress(const planned_path *path, double time) {
  return path->lengths[segment_at(path, path->times, time) + 1];
}

static path_match match_segment(const planned_path *path, size_t i, const double *state) {
  const metric *m = &path->norm;
  double way[MABRRT_MAX_DIMENSIONS], apart[MABRRT_MAX_DIMENSIONS], ahead = 0, squares = 0;
  metric_difference(m, point_of(path, i), point_of(path, i + 1), way);
  metric_difference(m, point_of(path, i), state, apart);
  for (size_t k = 0; k < m->size; k++) {
    ahead += (m->weights[k] * way[k]) * (m->weights[k] * apart[k]);
  }
  const double length = path->lengths[i + 1] - path->lengths[i];
  const double share = length * length > 0 ? clamp(ahead / (length * length), 0, 1) : 0;
  for (size_t k = 0; k < m->size; k++) {
    const double across = m->weights[k] * (apart[k] - share * way[k]);
    squares += across * across;
  }
  return (path_match){path->lengths[i] + share * length, sqrt(squares)};
}

// No point of the path can be nearer than a segment's distance less its length from that segment.
// So the search leaps over all that cannot beat the nearest so far.
static void search_between(const planned_path *path, const double *state, size_t first, size_t end,
                           path_match *nearest, work_meter *w) {
  for (size_t i = first; i < end && nearest->distance > 0;) {
    const path_match here = match_segment(path, i, state);
    *nearest = here.distance < nearest->distance ? here : *nearest;
    const double leap = here.distance - (1 - MATCH_TOLERANCE) * nearest->distance;
    i = max_size(i + 1, segment_at(path, path->lengths, path->lengths[i + 1] + leap));
    work_meter_spend(w, 2 * path->norm.size + 8);
  }
}

path_match planned_path_match(const planned_path *path, const double *state, double guess,
                              double limit, work_meter *w) {
  const size_t end = segment_at(path, path->lengths, limit) + 1;
  const size_t middle = min_size(segment_at(path, path->lengths, guess), end - 1);
  path_match nearest = {.distance = INFINITY};
  search_between(path, state, middle, end, &nearest, w);
  search_between(path, state, 0, middle, &nearest, w);
  return nearest;
}
