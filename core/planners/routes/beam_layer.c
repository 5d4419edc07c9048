#include "planners/routes/beam_layer.h"

#include "simulation/foresight.h"

// The values in this file were found by trial.

enum {
  MOST_CANDIDATES = 4096,
  ROOM_PER_CANDIDATE = 16,  // in nodes of the tree

  // In units of the work meter, which cannot stop a call of the model: about 2 milliseconds.
  LONGEST_CALL = 16 * POLL_INTERVAL,
};

// The best parent gets this share more candidates than the mean, and the worst as much less.
static const double FAVOUR = 0.6;

// The look ahead: its weight a, and its time t, which is an edge and this share of the robot's lag.
// A wall ahead counts as if V rose at this share of the top speed; along the heading, at all of it.
static const double LOOK_WEIGHT = 0.8, LAG_SHARE = 0.35, WALL_SLOPE = 0.5;

// R counts within this many edges of the goal. The look ahead fades within so many of its own
// lengths, or it would look past the goal.
static const double FINAL_EDGES = 15, FINAL_LOOKS = 3;

// V cannot fall by more than this many times what the top speed gives, and so many spacings. A
// reading that does is from beyond a wall.
static const double STEEPEST_FALL = 2, FALL_SPACINGS = 1.5;

// Units of work: for a layer, and for each of a candidate's controls and its score.
static const double LAYER_WORK = 300, DRAW_WORK = 10, SCORE_WORK = 90;

void beam_layer_reserve(beam_layer *l, arena *a, simulator *sim, const cost_field *field,
                        size_t room) {
  const robot *r = sim->robot;
  *l = (beam_layer){.sim = sim,
                    .field = field,
                    .capacity =
                        round_up(min_size(room / ROOM_PER_CANDIDATE, MOST_CANDIDATES), MAX_LANES)};
  commands_reserve(&l->commands, a, r);
  l->parents = arena_take(a, l->capacity, sizeof *l->parents);
  l->candidates = arena_take(a, l->capacity, sizeof *l->candidates);
  l->ranking = arena_take(a, l->capacity, sizeof *l->ranking);
  l->controls = batch_reserve(a, r->control_size, l->capacity);
  l->coasted = batch_reserve(a, r->state_size, l->capacity);
  l->rollout_room = max_size(room, (MOST_EDGE_STEPS + 1) * r->state_size * MAX_LANES);
  l->rollouts.values = arena_take(a, l->rollout_room + MAX_LANES, sizeof(double));
}

size_t beam_layer_room(const beam_layer *l) {
  const size_t fitting = l->rollout_room / ((l->edge_steps + 1) * l->sim->robot->state_size);
  return min_size(fitting, l->capacity) / MAX_LANES * MAX_LANES;
}

batch beam_layer_states(const beam_layer *l, size_t steps) {
  return (batch){batch_row(l->rollouts, steps * l->sim->robot->state_size), l->rollouts.stride};
}

void beam_layer_gather(const beam_layer *l, size_t candidate, double *control) {
  const robot *r = l->sim->robot;
  for (size_t step = 0; step <= l->edge_steps; step++) {
    const batch states = beam_layer_states(l, step);
    for (size_t i = 0; i < r->state_size; i++) {
      batch_row(l->sim->path, i)[step] = batch_row(states, i)[candidate];
    }
  }
  batch_get(l->controls, candidate, control, r->control_size);
}

// ---- Rollouts -----------------------------------------------------------------------------------

// One step under `controls`. A slow model takes the states a few at a time.
static void advance(const beam_layer *l, batch from, batch to, size_t count) {
  const size_t most = round_up(1 + LONGEST_CALL / l->sim->robot->step_work, MAX_LANES);
  for (size_t at = 0; at < count && !simulator_stopped(l->sim); at += most) {
    simulator_advance(l->sim, batch_from(from, at), batch_from(l->controls, at), batch_from(to, at),
                      min_size(count - at, most));
  }
}

static void coast(beam_layer *l, size_t parent_count) {
  const robot *r = l->sim->robot;
  for (size_t n = 0; n < parent_count; n++) {
    batch_set(l->rollouts, n, l->parents[n].state, r->state_size);
    batch_set(l->controls, n, r->rest, r->control_size);
  }
  advance(l, l->rollouts, l->coasted, parent_count);
}

void beam_layer_roll_out(beam_layer *l, size_t parent_count, size_t count, rng *random) {
  const robot *r = l->sim->robot;
  l->count = count;
  l->rollouts.stride = round_up(count, MAX_LANES);
  if (l->commands.lag > 0) {
    coast(l, parent_count);
  }
  for (size_t n = 0, at = 0; n < parent_count; n++) {
    const double share = (double)(n + 1) / (double)parent_count;
    const size_t end = (size_t)((double)count * (share + FAVOUR * share * (1 - share)));
    double coasted[MABRRT_MAX_DIMENSIONS];
    batch_get(l->coasted, n, coasted, r->state_size);
    const edge_origin from = {l->parents[n].state, coasted, l->parents[n].control};
    commands_draw(&l->commands, &from, l->edge_steps, random, batch_from(l->controls, at),
                  end - at);
    for (; at < end; at++) {
      batch_set(l->rollouts, at, from.state, r->state_size);
      l->candidates[at].parent = (uint32_t)n;
    }
  }
  simulator_charge(l->sim, LAYER_WORK + DRAW_WORK * (double)(count * r->control_size));
  for (size_t step = 0; step < l->edge_steps; step++) {
    advance(l, beam_layer_states(l, step), beam_layer_states(l, step + 1), count);
    simulator_foresee(l->sim, beam_layer_states(l, step), l->controls,
                      beam_layer_states(l, step + 1), count);
  }
}

// ---- Scores -------------------------------------------------------------------------------------

// The sum of the squares of the steps in which each component but the position could get there.
static double squared_steps_to_goal(const mabrrt_problem *problem, const double *state) {
  const robot *r = &problem->robot;
  const goal *g = &problem->goal;
  double squared = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    const double low = g->is_ball ? g->center[i] : g->min[i],
                 high = g->is_ball ? g->center[i] : g->max[i];
    double beyond = greater(low - state[i], state[i] - high);
    if (r->metric.is_angle[i] && beyond > 0) {
      beyond = fabs(wrap_angle(state[i] - (low + high) / 2)) - (high - low) / 2;
    }
    const double steps = robot_is_position(r, i) ? 0 : greater(beyond, 0) / r->rates[i];
    squared += steps * steps;
  }
  return squared;
}

// V at a position that is some steps on from one where it is `before`.
static field_reading read_after(const cost_field *f, const double *position, double before,
                                double steps) {
  field_reading reading = cost_field_read(f, position, before);
  const double step_cost = greater(reading.step_cost, cost_field_step_cost(f, f->greatest_cost));
  const double most_steps = STEEPEST_FALL * steps + FALL_SPACINGS * f->grid.spacing / f->ball.speed;
  reading.value = reading.value < before - most_steps * step_cost ? INFINITY : reading.value;
  return reading;
}

// Fills in the candidate, and returns its score without the cost so far.
static double estimate(const beam_layer *l, size_t at, const double *end) {
  const robot *r = l->sim->robot;
  beam_candidate *c = &l->candidates[at];
  const double steps = (double)l->edge_steps, look = steps + LAG_SHARE * l->commands.lag;
  const batch before = beam_layer_states(l, l->edge_steps - 1);
  double position[MOST_AXES] = {0}, further[MOST_AXES];
  for (size_t axis = 0; axis < r->position_size; axis++) {
    const size_t i = r->position[axis];
    position[axis] = end[i];
    further[axis] = end[i] + look * (end[i] - batch_row(before, i)[at]);
  }
  const heading *h = &l->field->heading;
  if (l->is_slow && h->exists && !h->is_two_way) {
    double direction[2];
    heading_direction(h, end, direction);
    for (size_t axis = 0; axis < 2; axis++) {
      further[axis] = position[axis] + look * l->field->ball.speed * direction[axis];
    }
  }
  c->reading = read_after(l->field, position, l->parents[c->parent].value, steps);
  const double here = c->ahead = c->reading.value, unit = c->reading.step_cost;
  if (here == INFINITY) {
    return INFINITY;
  }

  const double final_stretch = FINAL_EDGES * steps * unit;
  if (here < final_stretch) {
    const double rest = unit * unit * squared_steps_to_goal(l->sim->problem, end);
    c->ahead = sqrt(here * here + rest * (1 - here / final_stretch));
  }
  const double rise = lesser(read_after(l->field, further, here, look).value - here,
                             (l->is_slow ? 1 : WALL_SLOPE) * look * unit);
  return c->ahead + LOOK_WEIGHT * rise * lesser(here / (FINAL_LOOKS * look * unit), 1);
}

static double cost_so_far(const beam_layer *l, size_t at) {
  double control[MABRRT_MAX_DIMENSIONS];
  beam_layer_gather(l, at, control);
  return l->parents[l->candidates[at].parent].cost +
         simulator_score(l->sim, control, l->edge_steps).cost;
}

void beam_layer_rank(beam_layer *l) {
  const robot *r = l->sim->robot;
  const batch ends = beam_layer_states(l, l->edge_steps);
  double end[MABRRT_MAX_DIMENSIONS] = {0};
  l->ranked_count = 0;
  for (size_t at = 0; at < l->count && !simulator_stopped(l->sim); at++) {
    batch_get(ends, at, end, r->state_size);
    double score = robot_keeps_bounds(r, end) ? estimate(l, at, end) : INFINITY;
    if (score < INFINITY && l->cost_weight > 0) {
      score += l->cost_weight * cost_so_far(l, at);
    }
    if (score < INFINITY) {
      heap_push(l->ranking, l->ranked_count++, (ranked){score, (uint32_t)at});
    }
  }
  simulator_charge(l->sim, SCORE_WORK * (double)l->count);
}

bool beam_layer_take(beam_layer *l, size_t *candidate) {
  if (l->ranked_count == 0 || simulator_stopped(l->sim)) {
    return false;
  }
  *candidate = heap_pop(l->ranking, l->ranked_count--).item;
  return true;
}
