// A trajectory in a worker's own memory, as the methods hand them to one another. Each edge holds
// one control for a whole number of steps.
#ifndef SIMULATION_CONTROL_PATH_H
#define SIMULATION_CONTROL_PATH_H

#include "robots/roughness.h"
#include "simulation/simulator.h"

// A state, and the edge that led to it. The first has no edge.
typedef struct {
  size_t steps;  // from the start
  double cost;   // from the start, in the cost's unit
  double reward;
} path_vertex;

typedef struct {
  size_t count, capacity;  // of edges
  size_t state_size, width;
  path_vertex *vertices;
  double *numbers;  // for each vertex: its state, and then the control that leaves it
  bool arrives;     // its last state is in the goal
} control_path;

void control_path_reserve(control_path *c, arena *a, const robot *r, size_t capacity);

static inline const double *control_path_state(const control_path *c, size_t index) {
  return c->numbers + index * c->width;
}

static inline const double *control_path_control(const control_path *c, size_t edge) {
  return control_path_state(c, edge) + c->state_size;
}

static inline size_t control_path_hold(const control_path *c, size_t edge) {
  return c->vertices[edge + 1].steps - c->vertices[edge].steps;
}

static inline const double *control_path_end(const control_path *c) {
  return control_path_state(c, c->count);
}

static inline size_t control_path_steps(const control_path *c) {
  return c->vertices[c->count].steps;
}

static inline double control_path_cost(const control_path *c) {
  return c->vertices[c->count].cost;
}

static inline vector_list control_path_states(const control_path *c) {
  return (vector_list){c->numbers, c->width, 1};
}

static inline double control_path_roughness(const control_path *c, const robot *r) {
  const vector_list controls = {c->numbers + c->state_size, c->width, 1};
  return roughness_of(r, control_path_states(c), controls, c->count);
}

// Whether its control changes at a vertex past the first, or it ends there.
bool control_path_turns_at(const control_path *c, size_t vertex);

// Leaves only a first state.
void control_path_begin(control_path *c, const double *state);

// Takes an edge on trust. Returns false if there is no room.
bool control_path_append(control_path *c, const double *control, size_t steps, const double *end,
                         edge_score score);

// The same for another path's edges from `first` up to `end`.
bool control_path_extend(control_path *c, const control_path *from, size_t first, size_t end);

// For writing one backwards: makes room for edges that take `steps` in all, or returns false. Then
// set each edge.
bool control_path_lay_out(control_path *c, const double *state, size_t edges, size_t steps);
void control_path_set(control_path *c, size_t edge, const double *control, const double *end,
                      path_vertex vertex);

// Simulates one more control, and stops early in the goal. If it meets a fault or runs out of room,
// it keeps what was valid and returns false.
bool control_path_drive(control_path *c, simulator *sim, const double *control, size_t steps);

// The same without looking for faults. The path is not to be trusted until it has been replayed.
bool control_path_drive_untested(control_path *c, simulator *sim, const double *control,
                                 size_t steps);

// Drives the controls of another path, from its edge `first` on, and returns false as that does.
bool control_path_follow(control_path *c, simulator *sim, const control_path *other, size_t first);

// Copies the first `count` edges. Both must have the same capacity.
void control_path_copy(control_path *to, const control_path *from, size_t count);

// The edge that is under way at a step, or the last one. There must be one.
size_t control_path_edge_at(const control_path *c, double step);

// The state at a step, on a straight line between the ends of its edge.
void control_path_state_at(const control_path *c, const robot *r, double step, double *state);

// Takes a trajectory's states on trust, and only estimates the costs between its ends. Returns
// false if it is too long.
bool control_path_import(control_path *c, const robot *r, const mabrrt_trajectory *t, double total);

// Into a trajectory that has room for it.
void control_path_write(const control_path *c, const robot *r, mabrrt_trajectory *way);

// The same into a new one. NULL if there is no memory. A replay gives its figures.
mabrrt_trajectory *control_path_export(const control_path *c, const robot *r);

#endif
