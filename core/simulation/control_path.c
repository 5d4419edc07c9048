#include "simulation/control_path.h"

#include "problem/trajectory.h"
#include "support/numbers.h"

#include <string.h>

void control_path_reserve(control_path *c, arena *a, const robot *r, size_t capacity) {
  *c = (control_path){
      .capacity = capacity, .state_size = r->state_size, .width = r->state_size + r->control_size};
  c->vertices = arena_take(a, capacity + 1, sizeof *c->vertices);
  c->numbers = arena_take(a, (capacity + 1) * c->width, sizeof *c->numbers);
}

bool control_path_turns_at(const control_path *c, size_t vertex) {
  return vertex == c->count ||
         memcmp(control_path_control(c, vertex - 1), control_path_control(c, vertex),
                (c->width - c->state_size) * sizeof(double)) != 0;
}

void control_path_begin(control_path *c, const double *state) {
  c->count = 0;
  c->arrives = false;
  c->vertices[0] = (path_vertex){0};
  copy_numbers(c->numbers, state, c->state_size);
}

bool control_path_lay_out(control_path *c, const double *state, size_t edges, size_t steps) {
  control_path_begin(c, state);
  c->count = edges <= c->capacity && steps <= MABRRT_MAX_TRAJECTORY_STEPS ? edges : 0;
  return c->count == edges;
}

void control_path_set(control_path *c, size_t edge, const double *control, const double *end,
                      path_vertex vertex) {
  double *row = c->numbers + edge * c->width;
  copy_numbers(row + c->state_size, control, c->width - c->state_size);
  copy_numbers(row + c->width, end, c->state_size);
  c->vertices[edge + 1] = vertex;
}

bool control_path_append(control_path *c, const double *control, size_t steps, const double *end,
                         edge_score score) {
  if (c->count == c->capacity || control_path_steps(c) + steps > MABRRT_MAX_TRAJECTORY_STEPS) {
    return false;
  }
  control_path_set(c, c->count, control, end,
                   (path_vertex){control_path_steps(c) + steps, control_path_cost(c) + score.cost,
                                 score.reward});
  c->count++;
  return true;
}

bool control_path_extend(control_path *c, const control_path *from, size_t first, size_t end) {
  bool fits = true;
  for (size_t edge = first; edge < end && fits; edge++) {
    const path_vertex *v = &from->vertices[edge];
    fits = control_path_append(c, control_path_control(from, edge), control_path_hold(from, edge),
                               control_path_state(from, edge + 1),
                               (edge_score){v[1].cost - v[0].cost, v[1].reward});
  }
  return fits;
}

static bool drive(control_path *c, simulator *sim, const double *control, size_t steps,
                  bool tests) {
  // A manipulator that is still braking enters its goal before it has come to rest.
  const bool stops_early = !robot_accelerates_joints(sim->robot);
  while (steps > 0 && !(c->arrives && stops_early)) {
    const size_t wanted = min_size(steps, sim->robot->max_steps);
    simulator_hold(sim, control_path_end(c), control, wanted);
    const size_t valid = tests ? simulator_valid_steps(sim, control, wanted) : wanted;
    if (valid == 0 || simulator_stopped(sim)) {
      return false;
    }
    const size_t arrival = stops_early ? simulator_arrival(sim, valid) : 0;
    const size_t taken = arrival ? arrival : valid;
    double end[MABRRT_MAX_DIMENSIONS];
    batch_get(sim->path, taken, end, c->state_size);
    edge_score score = simulator_score(sim, control, taken);
    if (score.cost == INFINITY || !control_path_append(c, control, taken, end, score)) {
      return false;
    }
    c->arrives = stops_early ? arrival > 0 : goal_contains(&sim->problem->goal, sim->robot, end);
    if (valid < wanted) {
      return c->arrives && stops_early;
    }
    steps -= wanted;
  }
  return true;
}

bool control_path_drive(control_path *c, simulator *sim, const double *control, size_t steps) {
  return drive(c, sim, control, steps, true);
}

bool control_path_drive_untested(control_path *c, simulator *sim, const double *control,
                                 size_t steps) {
  return drive(c, sim, control, steps, false);
}

bool control_path_follow(control_path *c, simulator *sim, const control_path *other, size_t first) {
  bool is_valid = true;
  for (size_t edge = first; edge < other->count && is_valid; edge++) {
    is_valid = control_path_drive(c, sim, control_path_control(other, edge),
                                  control_path_hold(other, edge));
  }
  return is_valid;
}

void control_path_copy(control_path *to, const control_path *from, size_t count) {
  to->count = count;
  to->arrives = from->arrives && count == from->count;
  memcpy(to->vertices, from->vertices, (count + 1) * sizeof *to->vertices);
  memcpy(to->numbers, from->numbers, (count + 1) * to->width * sizeof *to->numbers);
}

size_t control_path_edge_at(const control_path *c, double step) {
  size_t low = 0, high = c->count - 1;
  while (low < high) {
    size_t middle = (low + high + 1) / 2;
    if ((double)c->vertices[middle].steps <= step) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

void control_path_state_at(const control_path *c, const robot *r, double step, double *state) {
  size_t edge = control_path_edge_at(c, step);
  double share = (step - (double)c->vertices[edge].steps) / (double)control_path_hold(c, edge);
  metric_between(&r->metric, control_path_state(c, edge), control_path_state(c, edge + 1),
                 lesser(share, 1), state);
}

bool control_path_import(control_path *c, const robot *r, const mabrrt_trajectory *t,
                         double total) {
  double state[MABRRT_MAX_DIMENSIONS], duration = 0;
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    duration += t->durations[edge];
  }
  metric_copy_wrapped(&r->metric, state, t->states);
  control_path_begin(c, state);
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    double steps = clamp(round(t->durations[edge] / r->step), 1, MABRRT_MAX_TRAJECTORY_STEPS);
    metric_copy_wrapped(&r->metric, state, t->states + (edge + 1) * r->state_size);
    edge_score score = {.cost = total * t->durations[edge] / duration};
    if (!control_path_append(c, t->controls + edge * r->control_size, (size_t)steps, state,
                             score)) {
      c->count = 0;
      return false;
    }
  }
  return true;
}

void control_path_write(const control_path *c, const robot *r, mabrrt_trajectory *way) {
  way->edge_count = c->count;
  copy_numbers(way->states, control_path_state(c, 0), r->state_size);
  for (size_t edge = 0; edge < c->count; edge++) {
    copy_numbers(way->states + (edge + 1) * r->state_size, control_path_state(c, edge + 1),
                 r->state_size);
    copy_numbers(way->controls + edge * r->control_size, control_path_control(c, edge),
                 r->control_size);
    way->durations[edge] = (double)control_path_hold(c, edge) * r->step;
  }
}

mabrrt_trajectory *control_path_export(const control_path *c, const robot *r) {
  mabrrt_trajectory *way = trajectory_create(r, c->count);
  if (way) {
    control_path_write(c, r, way);
  }
  return way;
}
