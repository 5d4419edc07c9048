#include "planners/routes/beam.h"

#include "simulation/foresight.h"
// The values in this file were found by trial.

enum {
  BRANCHING = 8,  // candidates for each state that is kept
  MOST_NODES = 1 << 16,
  ROOM_PER_NODE = 2,  // in nodes of the tree
  MOST_SETBACKS = 4,  // at one place
};

// An edge covers the greatest of these: some radii of the body, a share of the field's spacing, and
// a share of the robot's lag. But it turns no angle by more than MOST_TURN, in radians.
static const double EDGE_RADII = 1.8, EDGE_SPACINGS = 0.3, EDGE_LAG_SHARE = 0.3, MOST_TURN = 0.8;

// After a second setback the edges are shortened to a random share, of at least this.
static const double LEAST_EDGE_SHARE = 0.4;

// A cell's side is this share of what an edge could cross. Each axis has at least so many cells.
static const double CELL_SHARE = 0.5, FEWEST_CELLS_ACROSS = 4;

// The width is NARROWEST times the cube of GOOD_PACE over the pace, up to MOST_WIDENING times. A
// beam starts at FIRST_PACE, and so is wide while it chooses which way to face. Each layer has a
// weight of PACE_WEIGHT in the pace.
static const double NARROWEST = 4, GOOD_PACE = 0.85, MOST_WIDENING = 16;
static const double FIRST_PACE = 0.5, PACE_WEIGHT = 0.3;

static const double SLOW_PACE = 0.6;  // below which the beam `is_slow`

// A layer is idle if its leader gains less than this pace. So many in a row are a stall; and fewer
// near the goal, where other methods may do better.
static const double IDLE_PACE = 0.02, STALL_LAYERS = 8, FINAL_STALL_LAYERS = 3;

// A setback goes back this many edges, and the robot's lag. It is over once the leader is as far
// past the place.
static const double SETBACK_EDGES = 5;

// Until then the least width grows by this many times itself, times the square of the setbacks.
static const double SETBACK_WIDENING = 3;

// An edge may enter the goal if the leader is within this many of it.
static const double ARRIVAL_EDGES = 3;

// The weight of the cost so far against the estimate. At 1, standing still would score as well as
// advancing.
static const double COST_WEIGHT = 0.5;

// Units of work: for looking a candidate's cell up, and for keeping it.
static const double CELL_WORK = 100, KEEP_WORK = 150;

void beam_reserve(beam *b, arena *a, simulator *sim, const cost_field *field, size_t room,
                  size_t max_edges) {
  *b = (beam){0};
  beam_layer_reserve(&b->layer, a, sim, field, room);
  control_path_reserve(&b->trunk, a, sim->robot, max_edges);
  visited_cells_reserve(&b->cells, a, sim->robot, min_size(room / ROOM_PER_NODE, MOST_NODES));
}

// ---- Starting -----------------------------------------------------------------------------------

double beam_edge_steps(const beam *b) {
  const robot *r = b->layer.sim->robot;
  const cost_field *f = b->layer.field;
  const double length = greater(EDGE_RADII * f->ball.body_radius, EDGE_SPACINGS * f->grid.spacing);
  double steps = greater(length / f->ball.speed, EDGE_LAG_SHARE * b->layer.commands.lag);
  for (size_t i = 0; i < r->state_size; i++) {
    if (r->metric.is_angle[i] && !robot_is_bounded(r, i)) {
      steps = lesser(steps, MOST_TURN / r->rates[i]);
    }
  }
  return clamp(steps, 1, (double)min_size(r->max_steps, MOST_EDGE_STEPS));
}

// Each reading along the trunk tells the next which side of a wall it is on.
static field_reading read_trunk_end(const beam *b) {
  const cost_field *f = b->layer.field;
  field_reading last = {f->start_value, cost_field_step_cost(f, f->nodes[f->start_node].cost)};
  for (size_t at = 1; at <= b->trunk.count; at++) {
    double position[MOST_AXES];
    robot_position(b->layer.sim->robot, control_path_state(&b->trunk, at), position);
    last = cost_field_read(f, position, last.value);
  }
  return last;
}

static void start_from_trunk(beam *b, rng *random) {
  const robot *r = b->layer.sim->robot;
  const double shortening = b->setbacks > 1 ? rng_between(random, LEAST_EDGE_SHARE, 1) : 1;
  const double steps = greater(round(b->pass.edge_share * shortening * beam_edge_steps(b)), 1);
  b->layer.edge_steps = (size_t)steps;

  double sides[MABRRT_MAX_DIMENSIONS];
  for (size_t i = 0; i < r->state_size; i++) {
    const double range = r->sample_max[i] - r->sample_min[i];
    sides[i] = lesser(CELL_SHARE * r->rates[i] * steps,
                      range > 0 ? range / FEWEST_CELLS_ACROSS : INFINITY);
  }
  visited_cells_restart(&b->cells, control_path_end(&b->trunk), sides, random);
  const field_reading first = read_trunk_end(b);
  b->cells.nodes[0].priority = first.value;
  b->step_cost = first.step_cost;
  b->layer_begin = b->idle_layers = b->leader = 0;
  b->ahead = first.value;
  b->pace = FIRST_PACE;
}

void beam_begin(beam *b, beam_pass pass, rng *random) {
  commands_measure(&b->layer.commands, b->layer.sim, random);
  b->pass = pass;
  b->setbacks = 0;
  control_path_begin(&b->trunk, b->layer.sim->problem->start);
  start_from_trunk(b, random);
}

// The trunk, and then the way to a node. If that is too long it gives a part, and returns false.
static bool trace(beam *b, uint32_t id, control_path *out) {
  const size_t kept = b->trunk.count;
  const bool fits =
      visited_cells_trace(&b->cells, id, out) && control_path_extend(&b->trunk, out, 0, out->count);
  control_path_copy(out, &b->trunk, b->trunk.count);
  b->trunk.count = kept;
  return fits;
}

// ---- A layer ------------------------------------------------------------------------------------

static size_t choose_width(const beam *b) {
  const double slowness = GOOD_PACE / greater(b->pace, IDLE_PACE);
  const double widened = NARROWEST * clamp(slowness * slowness * slowness, 1, MOST_WIDENING);
  const double wanted = greater(
      widened, b->pass.width * (1 + SETBACK_WIDENING * (double)(b->setbacks * b->setbacks)));
  const size_t most = beam_layer_room(&b->layer) / BRANCHING;
  const size_t free = simulator_free_rows(b->layer.sim) / BRANCHING;
  return min_size(max_size((size_t)lesser(wanted, (double)most), free), most);
}

static double leader_cost(const beam *b) {
  return control_path_cost(&b->trunk) + b->cells.nodes[b->leader].score.cost;
}

// The field counts steps unless the cost follows lines, and the leader shows what a step costs.
static double weigh_cost(const beam *b) {
  const cost_type *type = b->layer.sim->problem->cost.type;
  if (type->follows_lines) {
    return COST_WEIGHT;
  }
  const double advanced = b->layer.field->start_value - b->ahead;
  return type != &cost_duration && advanced > 0 && leader_cost(b) > 0
             ? COST_WEIGHT * advanced / leader_cost(b)
             : 0;
}

static void roll_out(beam *b, size_t width, rng *random) {
  const size_t count = min_size(b->cells.count - b->layer_begin, width);
  for (size_t n = 0; n < count; n++) {
    const visited_node *node = &b->cells.nodes[b->layer_begin + n];
    const double *state = visited_cells_state(&b->cells, b->layer_begin + n);
    b->layer.parents[n] =
        (beam_parent){state, state + b->trunk.state_size, node->priority, node->score.cost};
  }
  b->layer.is_slow = b->pace < SLOW_PACE;
  b->layer.cost_weight = weigh_cost(b);
  beam_layer_roll_out(&b->layer, count, width * BRANCHING, random);
}

static bool drives_to_goal(beam *b, size_t candidate, size_t steps, control_path *out) {
  double control[MABRRT_MAX_DIMENSIONS];
  beam_layer_gather(&b->layer, candidate, control);
  return simulator_valid_steps(b->layer.sim, control, steps) == steps &&
         trace(b, (uint32_t)b->layer_begin + b->layer.candidates[candidate].parent, out) &&
         control_path_drive(out, b->layer.sim, control, steps) && out->arrives;
}

// Takes a candidate that enters the goal soonest.
static bool finds_arrival(beam *b, control_path *out) {
  const beam_layer *l = &b->layer;
  simulator *sim = l->sim;
  for (size_t step = 1; step <= l->edge_steps && !simulator_stopped(sim); step++) {
    simulator_charge(sim, (double)(l->count * sim->robot->state_size));
    for (size_t first = 0; first < l->count && !simulator_stopped(sim); first += MAX_LANES) {
      const size_t count = min_size(l->count - first, MAX_LANES);
      const size_t inside =
          goal_first_inside(&sim->problem->goal, sim->robot, sim->isa,
                            batch_from(beam_layer_states(l, step), first), count, sim->scratch);
      if (inside < count && drives_to_goal(b, first + inside, step, out)) {
        return true;
      }
    }
  }
  return false;
}

static void try_to_keep(beam *b, size_t candidate, size_t first_parent) {
  const beam_layer *l = &b->layer;
  const beam_candidate *c = &l->candidates[candidate];
  double end[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
  batch_get(beam_layer_states(l, l->edge_steps), candidate, end, l->sim->robot->state_size);
  visited_node fresh = {.cell = visited_cells_cell(&b->cells, end),
                        .parent = (uint32_t)first_parent + c->parent,
                        .hold = (uint32_t)l->edge_steps,
                        .priority = c->reading.value};
  simulator_charge(l->sim, CELL_WORK);
  if (visited_cells_find(&b->cells, fresh.cell)) {
    return;
  }
  beam_layer_gather(l, candidate, control);
  if (simulator_valid_steps(l->sim, control, l->edge_steps) < l->edge_steps) {
    return;
  }
  fresh.score = simulator_score(l->sim, control, l->edge_steps);
  fresh.score.cost += l->parents[c->parent].cost;
  if (fresh.score.cost == INFINITY) {
    return;
  }
  if (c->ahead < b->ahead || b->leader == 0) {
    b->leader = (uint32_t)b->cells.count;
    b->ahead = c->ahead;
    b->step_cost = c->reading.step_cost;
  }
  visited_cells_put(&b->cells, fresh, end, control);
  simulator_charge(l->sim, KEEP_WORK);
}

static void keep_best(beam *b, size_t width) {
  const size_t first_parent = b->layer_begin;
  const double before = b->ahead;
  b->layer_begin = b->cells.count;
  beam_layer_rank(&b->layer);
  for (size_t candidate;
       b->cells.count < b->layer_begin + width && beam_layer_take(&b->layer, &candidate);) {
    try_to_keep(b, candidate, first_parent);
  }
  if (first_parent > 0) {
    const double pace = (before - b->ahead) / (b->step_cost * (double)b->layer.edge_steps);
    b->pace += PACE_WEIGHT * (lesser(pace, 1 / GOOD_PACE) - b->pace);
    b->idle_layers = pace > IDLE_PACE ? 0 : b->idle_layers + 1;
  }
}

// ---- Setbacks -----------------------------------------------------------------------------------

static double setback_steps(const beam *b) {
  return SETBACK_EDGES * (double)b->layer.edge_steps + b->layer.commands.lag;
}

// `leading` is the path to the leader.
static void go_back(beam *b, const control_path *leading, rng *random) {
  const double back = setback_steps(b) * (double)(1 + b->setbacks) / 2;
  const double step = (double)control_path_steps(leading) - back;
  control_path_copy(&b->trunk, leading, step > 0 ? control_path_edge_at(leading, step) : 0);
  start_from_trunk(b, random);
}

beam_outcome beam_advance(beam *b, rng *random, control_path *out) {
  const size_t width = choose_width(b);
  roll_out(b, width, random);
  const cost_field *f = b->layer.field;
  const double edge_length = f->ball.speed * (double)b->layer.edge_steps;
  const double near = ARRIVAL_EDGES + (f->grid.spacing + f->ball.goal_margin) / edge_length;
  if ((beam_edges_left(b) < near || b->idle_layers > 0) && finds_arrival(b, out)) {
    return BEAM_SOLVED;
  }
  keep_best(b, width);
  if (b->pass.stops_short && beam_edges_left(b) < ARRIVAL_EDGES && b->leader > 0) {
    return trace(b, b->leader, out) ? BEAM_STOPPED_SHORT : BEAM_TOO_COSTLY;
  }
  if (b->ahead < b->setback_ahead - setback_steps(b) * b->step_cost) {
    b->setbacks = 0;
  }

  // When its nodes are used up it goes back too, which frees them.
  const bool has_setback =
      b->layer_begin == b->cells.count ||
      (double)b->idle_layers >
          (beam_edges_left(b) < ARRIVAL_EDGES ? FINAL_STALL_LAYERS : STALL_LAYERS) *
              (1 + (double)b->setbacks / 2);
  const bool is_too_costly = leader_cost(b) > b->pass.cost_limit;
  if (!has_setback && !is_too_costly &&
      visited_cells_has_room(&b->cells, b->layer.capacity / BRANCHING)) {
    return BEAM_GOES_ON;
  }
  if (!trace(b, b->leader, out) || is_too_costly) {
    return BEAM_TOO_COSTLY;
  }
  const bool has_advanced = (double)(control_path_steps(out) - control_path_steps(&b->trunk)) >
                            setback_steps(b) * (double)(1 + b->setbacks);
  if (has_setback || !has_advanced) {
    b->setback_ahead = b->setbacks > 0 ? lesser(b->ahead, b->setback_ahead) : b->ahead;
    if (++b->setbacks > MOST_SETBACKS) {
      return BEAM_STUCK;
    }
  }
  go_back(b, out, random);
  return has_setback ? BEAM_SET_BACK : BEAM_GOES_ON;
}
