#include "planners/mending/progress.h"

#include "maths/vectors.h"

// A later pass must be this many times nearer than an earlier one, to be taken for the right one.
static const double NEARER_FACTOR = 2;

static const double STEP_WORK = 30;  // of measuring one

static void scaled_change(const robot *r, const double *from, const double *to, double *change) {
  double aligned[MABRRT_MAX_DIMENSIONS];
  copy_numbers(aligned, to, r->state_size);
  metric_align_rotations(&r->metric, from, aligned);
  metric_difference(&r->metric, from, aligned, change);
  for (size_t i = 0; i < r->state_size; i++) {
    change[i] /= r->rates[i];
  }
}

double steps_apart(const robot *r, const double *from, const double *to) {
  double change[MABRRT_MAX_DIMENSIONS];
  scaled_change(r, from, to, change);
  return sqrt(vector_dot(change, change, r->state_size));
}

// ---- Walking along a plan -----------------------------------------------------------------------

// Gives the states within a plan's edges, each simulated from the stored state that begins its
// edge. Nothing else may use the simulator's `path` meanwhile.
typedef struct {
  const control_path *plan;
  simulator *sim;
  size_t edge, step;
  size_t first_held, last_held;  // the steps whose states are in the simulator's `path`
  double state[MABRRT_MAX_DIMENSIONS];
} walker;

static void walk_one_step(walker *w) {
  const robot *r = w->sim->robot;
  const size_t edge_end = w->plan->vertices[w->edge + 1].steps;
  if (w->step + 1 == edge_end) {
    copy_numbers(w->state, control_path_state(w->plan, ++w->edge), r->state_size);
    w->step++;
    return;
  }
  if (w->step >= w->last_held) {
    const size_t steps = min_size(edge_end - 1 - w->step, r->max_steps);
    simulator_hold(w->sim, w->state, control_path_control(w->plan, w->edge), steps);
    w->first_held = w->step;
    w->last_held = w->step + steps;
  }
  batch_get(w->sim->path, ++w->step - w->first_held, w->state, r->state_size);
}

static walker walker_at(const control_path *plan, simulator *sim, size_t step) {
  walker w = {.plan = plan, .sim = sim, .edge = control_path_edge_at(plan, (double)step)};
  w.step = plan->vertices[w.edge].steps;
  copy_numbers(w.state, control_path_state(plan, w.edge), plan->state_size);
  while (w.step < step && !simulator_stopped(sim)) {
    walk_one_step(&w);
  }
  return w;
}

// An even share of an edge's score.
static edge_score score_of_steps(const control_path *plan, size_t edge, size_t steps) {
  const path_vertex *v = &plan->vertices[edge];
  return (edge_score){(v[1].cost - v[0].cost) * (double)steps / (double)(v[1].steps - v[0].steps),
                      v[1].reward};
}

bool control_path_add_steps(control_path *c, simulator *sim, const control_path *plan, size_t first,
                            size_t end) {
  bool fits = true;
  for (walker w = walker_at(plan, sim, first); fits && w.step < end && !simulator_stopped(sim);) {
    const size_t edge = w.edge;
    walk_one_step(&w);
    fits = control_path_append(c, control_path_control(plan, edge), 1, w.state,
                               score_of_steps(plan, edge, 1));
  }
  return fits && !simulator_stopped(sim);
}

void control_path_skip(control_path *rest, simulator *sim, const control_path *plan, size_t steps) {
  const walker w = walker_at(plan, sim, steps);
  const size_t left = plan->vertices[w.edge + 1].steps - w.step;
  control_path_begin(rest, w.state);
  control_path_append(rest, control_path_control(plan, w.edge), left,
                      control_path_state(plan, w.edge + 1), score_of_steps(plan, w.edge, left));
  control_path_extend(rest, plan, w.edge + 1, plan->count);
}

// ---- The nearest step ---------------------------------------------------------------------------

typedef struct {
  size_t step;
  double distance;
} approach;

// The nearest that the straight line of the walker's next step comes to the start. It takes the
// step.
static approach approach_in_step(walker *w) {
  const robot *r = w->sim->robot;
  double from[MABRRT_MAX_DIMENSIONS], along[MABRRT_MAX_DIMENSIONS], offset[MABRRT_MAX_DIMENSIONS];
  copy_numbers(from, w->state, r->state_size);
  walk_one_step(w);
  scaled_change(r, from, w->state, along);
  scaled_change(r, from, w->sim->problem->start, offset);
  const double squared = vector_dot(along, along, r->state_size);
  const double share =
      squared > 0 ? clamp(vector_dot(offset, along, r->state_size) / squared, 0, 1) : 0;
  for (size_t i = 0; i < r->state_size; i++) {
    offset[i] -= share * along[i];
  }
  simulator_charge(w->sim, STEP_WORK);
  return (approach){w->step - (share < 0.5), sqrt(vector_dot(offset, offset, r->state_size))};
}

// Whether an edge of one step is farther from the start than this, by one axis of the position
// alone. That is much quicker to see than its distance.
static bool is_far(const walker *w, double distance) {
  const robot *r = w->sim->robot;
  bool found = false;
  for (size_t axis = 0; axis < r->position_size && control_path_hold(w->plan, w->edge) == 1;
       axis++) {
    const size_t i = r->position[axis];
    const double from = w->state[i], to = control_path_state(w->plan, w->edge + 1)[i];
    const double start = w->sim->problem->start[i];
    found |= greater(lesser(from, to) - start, start - greater(from, to)) > distance * r->rates[i];
  }
  return found;
}

size_t progress_along(const control_path *plan, simulator *sim) {
  const size_t steps = control_path_steps(plan);
  approach best = {0, INFINITY};
  bool is_same_pass = true;  // the plan has come no farther away since the best
  for (walker w = walker_at(plan, sim, 0);
       w.step < steps && best.distance > 0 && !simulator_stopped(sim);) {
    approach next = {.distance = INFINITY};
    if (is_far(&w, best.distance)) {
      walk_one_step(&w);
    } else {
      next = approach_in_step(&w);
    }
    const bool is_better = next.distance * (is_same_pass ? 1 : NEARER_FACTOR) < best.distance;
    is_same_pass = is_better || (is_same_pass && next.distance == best.distance);
    best = is_better ? next : best;
  }
  return min_size(best.step, steps - 1);
}
