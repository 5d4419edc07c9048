#include "experience/stored_motion.h"

#include "problem/trajectory.h"

#include <stdlib.h>
#include <string.h>

motion_space motion_space_of(const mabrrt_problem *problem) {
  const robot *r = &problem->robot;
  motion_space space = {.system = r->system,
                        .state_size = r->state_size,
                        .control_size = r->control_size,
                        .distance = r->distance,
                        .position_size = r->position_size,
                        .cost_follows_lines = problem->cost.type->follows_lines};
  memcpy(space.position, r->position, sizeof space.position);
  return space;
}

// In the world, if the robot has a position.
static double edge_length(const stored_motion *m, const motion_space *space, size_t edge) {
  const double *from = stored_motion_state(m, edge), *to = stored_motion_state(m, edge + 1);
  double squared = 0;
  for (size_t axis = 0; axis < space->position_size; axis++) {
    const double change = to[space->position[axis]] - from[space->position[axis]];
    squared += change * change;
  }
  return space->position_size > 0 ? sqrt(squared) : metric_distance(&space->distance, from, to);
}

void stored_motion_sample(const stored_motion *m, const motion_space *space, size_t count,
                          double *states) {
  const size_t edges = m->trajectory->edge_count;
  size_t edge = 0;
  double passed = 0, length = edge_length(m, space, 0);
  for (size_t i = 0; i + 1 < count; i++) {
    const double wanted = m->length * (double)i / (double)(count - 1);
    while (edge + 1 < edges && passed + length < wanted) {
      passed += length;
      length = edge_length(m, space, ++edge);
    }
    metric_between(&space->distance, stored_motion_state(m, edge), stored_motion_state(m, edge + 1),
                   length > 0 ? lesser((wanted - passed) / length, 1) : 0,
                   states + i * space->state_size);
  }
  metric_copy_wrapped(&space->distance, states + (count - 1) * space->state_size,
                      stored_motion_state(m, edges));
}

static void share_out_cost(stored_motion *m, const motion_space *space) {
  const mabrrt_trajectory *t = m->trajectory;
  m->costs[0] = 0;
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    m->costs[edge + 1] = m->costs[edge] + (space->cost_follows_lines ? edge_length(m, space, edge)
                                                                     : t->durations[edge]);
  }
  const double total = m->costs[t->edge_count];
  for (size_t vertex = 1; vertex <= t->edge_count && total > 0; vertex++) {
    m->costs[vertex] = m->costs[vertex] / total * t->cost;
  }
}

stored_motion *stored_motion_create(const motion_space *space, uint64_t key,
                                    const mabrrt_trajectory *trajectory) {
  const size_t vertices = trajectory->edge_count + 1;
  const size_t own_bytes =
      sizeof(stored_motion) + (vertices + OUTLINE_POINTS * space->state_size) * sizeof(double);
  stored_motion *m = malloc(own_bytes);
  mabrrt_trajectory *copy = m ? trajectory_copy(trajectory) : NULL;
  if (!copy) {
    free(m);
    return NULL;
  }
  const size_t numbers = vertices * (space->state_size + space->control_size + 1);
  *m = (stored_motion){.key = key,
                       .trajectory = copy,
                       .costs = (double *)(m + 1),
                       .outline = (double *)(m + 1) + vertices,
                       .bytes = own_bytes + sizeof *copy + numbers * sizeof(double),
                       .references = 1};
  for (size_t edge = 0; edge < copy->edge_count; edge++) {
    m->length += edge_length(m, space, edge);
  }
  share_out_cost(m, space);
  stored_motion_sample(m, space, OUTLINE_POINTS, m->outline);
  return m;
}

stored_motion *stored_motion_retain(stored_motion *m) {
  atomic_fetch_add(&m->references, 1);
  return m;
}

void stored_motion_release(stored_motion *m) {
  if (m && atomic_fetch_sub(&m->references, 1) == 1) {
    mabrrt_trajectory_destroy(m->trajectory);
    free(m);
  }
}
