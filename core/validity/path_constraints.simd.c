// How near states are to the obstacles and to the robot's constraints, to guide an optimiser.
#include "validity/path_constraints.h"
#include "geometry/grid_gap.h"
#include "geometry/separation.h"
#include "geometry/shape_walk.h"
#include "robots/rigid_body.h"
#include "simd/lanes.h"
#include "validity/faults.h"

// Among more than MANY_OBSTACLES, the search for the nearest starts at the range over FIRST_SHRINK,
// and widens by WIDENING until it finds one. Among few, repeated walks cost more than they save.
// These change only the work, not the distances.
enum {
  MANY_OBSTACLES = 200,
  FIRST_SHRINK = 64,
  WIDENING = 4,
};

// The share of the range within which the gap from a grid is exact. A constraint that is farther
// from active only limits the optimiser's step.
static const double EXACT_SHARE = 1.0 / 16;

// A `part_contact` for each of a register of states.
typedef struct {
  lanes gap;
  lanes shape;
  grid_contact cells[LANES];
} part_contacts;

typedef struct {
  const validity_rules *rules;
  double range;  // of gaps
  size_t obstacle_rows, part_count;
  size_t count;   // of the lanes that are in use, at least
  lane_mask any;  // the lanes in which some part has a contact
  part_contacts parts[MABRRT_MAX_BODY_PARTS];
  grid_contact last_cells[MABRRT_MAX_BODY_PARTS];  // of the state before
} measurement;

// A margin rounds a box's corners, which its separation does not show.
static bool is_rounded(const validity_rules *rules) {
  return rules->world->margin > 0;
}

static const body_part *part_of(const robot *r, size_t index) {
  return r->part_count > 0 ? &r->parts[index] : &POINT_PART;
}

// ---- The grid -----------------------------------------------------------------------------------

static gap_query grid_query(const measurement *m, size_t part) {
  const world *w = m->rules->world;
  return (gap_query){w->grid, part_of(m->rules->robot, part), is_rounded(m->rules),
                     .exact_within = w->margin + EXACT_SHARE * m->range};
}

static void find_in_grid(measurement *m, size_t part, const lanes *pose) {
  const gap_query query = grid_query(m, part);
  part_contacts *c = &m->parts[part];
  double gaps[LANES];
  lanes_store(gaps, c->gap);
  uint32_t found = 0;
  for (size_t lane = 0; lane < min_size(m->count, LANES); lane++) {
    double own[POSE_SIZE];
    batch_get(batch_of_lanes(pose), lane, own, POSE_SIZE);
    c->cells[lane].is_found = false;
    if (fabs(own[POSE_X]) + fabs(own[POSE_Y]) + fabs(own[POSE_COS]) < FREE_BOUND) {
      gaps[lane] = grid_gap(&query, own, gaps[lane], &m->last_cells[part], m->rules->meter);
      c->cells[lane] = m->last_cells[part];
      found |= (uint32_t)c->cells[lane].is_found << lane;
    }
  }
  c->gap = lanes_load(gaps);
  c->shape = lanes_select(lanes_from_flags(found), lanes_of(-1), c->shape);
}

static lanes gap_from_cells(const measurement *m, size_t part, const lanes *pose, lanes otherwise) {
  const gap_query query = grid_query(m, part);
  double gaps[LANES];
  lanes_store(gaps, otherwise);
  for (size_t lane = 0; lane < min_size(m->count, LANES); lane++) {
    if (m->parts[part].cells[lane].is_found) {
      double own[POSE_SIZE];
      batch_get(batch_of_lanes(pose), lane, own, POSE_SIZE);
      gaps[lane] = grid_gap_from(&query, own, &m->parts[part].cells[lane]);
    }
  }
  return lanes_load(gaps);
}

// ---- The shapes ---------------------------------------------------------------------------------

// Finds the nearest shape that is within `range`, for the `open` lanes. The walk narrows to what
// may be nearer than the nearest so far.
LANES_INLINE void find_within(const validity_rules *rules, const body_part *part, const lanes *pose,
                              size_t dimensions, lane_mask open, double range, part_contacts *c) {
  const shape_set *obstacles = &rules->world->obstacles;
  const size_t axes = min_size(dimensions, BOUNDS_AXES);
  lanes own_reach[3], reach[3], least = lanes_of(range), nearest = c->shape;
  part_reach(part, pose, dimensions, own_reach);
  for (size_t i = 0; i < axes; i++) {
    reach[i] = own_reach[i] + range;
  }
  shape_walk walk;
  shape_walk_around(&walk, axes, pose, reach, open);
  for (size_t i; (i = shape_walk_next(&walk, obstacles, rules->meter)) != NO_SHAPE;) {
    lanes gap = part_separation(part, pose, dimensions, shape_at(obstacles, i));
    if (is_rounded(rules) && lanes_any(walk.near & (gap < least))) {
      gap = part_distance(part, pose, dimensions, shape_at(obstacles, i));
    }
    const lane_mask is_nearer = walk.near & (gap < least);
    least = lanes_select(is_nearer, gap, least);
    nearest = lanes_select(is_nearer, lanes_of((int)i), nearest);
    for (size_t axis = 0; axis < axes; axis++) {
      const lanes narrowed = own_reach[axis] + lanes_max(least, lanes_of(0));
      walk.low[axis] = pose[axis] - narrowed;
      walk.high[axis] = pose[axis] + narrowed;
    }
  }
  c->gap = lanes_select(open, least, c->gap);
  c->shape = nearest;
}

// In a crowded world the nearest shape is mostly near, so this looks close by first.
LANES_INLINE void find_in_shapes(measurement *m, size_t part, const lanes *pose,
                                 size_t dimensions) {
  part_contacts *c = &m->parts[part];
  c->gap = lanes_of(m->range);
  c->shape = lanes_of(-1);
  lane_mask open = lanes_first(m->count);
  for (size_t shrink = m->rules->world->obstacles.count > MANY_OBSTACLES ? FIRST_SHRINK : 1;
       shrink > 0 && lanes_any(open); shrink /= WIDENING) {
    find_within(m->rules, part_of(m->rules->robot, part), pose, dimensions, open,
                m->range / (double)shrink, c);
    open &= c->shape < 0;
  }
}

// Neighbouring states mostly have the same nearest shape, and are then measured together.
LANES_INLINE lanes gap_from_shapes(const measurement *m, size_t part, const lanes *pose,
                                   size_t dimensions) {
  const part_contacts *c = &m->parts[part];
  const body_part *own = part_of(m->rules->robot, part);
  lanes gap = c->gap;
  for (uint32_t left = lanes_flags(c->shape >= 0); left;) {
    const double index = lanes_get(c->shape, lowest_bit(left));
    const shape *s = shape_at(&m->rules->world->obstacles, (size_t)(int)index);
    const lane_mask has_it = c->shape == index;
    gap = lanes_select(has_it,
                       is_rounded(m->rules) ? part_distance(own, pose, dimensions, s)
                                            : part_separation(own, pose, dimensions, s),
                       gap);
    left &= ~lanes_flags(has_it);
  }
  return gap;
}

// ---- The rows -----------------------------------------------------------------------------------

// Row `index` of `rows` is shared by every item whose number leaves that remainder.
LANES_INLINE void keep_worst(batch out, size_t rows, size_t item, lanes violation) {
  double *row = batch_row(out, item % rows);
  lanes_store(row, item < rows ? violation : lanes_max(violation, lanes_load(row)));
}

// The distance to keep. From a start within the margin, it rises smoothly to the margin's.
static lanes distance_to_keep(const validity_rules *rules, batch states) {
  const world *w = rules->world;
  if (!(w->departure.radius > 0)) {
    return lanes_of(w->clearance.distance);
  }
  double distances[LANES];
  for (size_t lane = 0; lane < LANES; lane++) {
    double state[MABRRT_MAX_DIMENSIONS];
    batch_get(states, lane, state, rules->robot->state_size);
    const double way = robot_travel(rules->robot, w->departure.start, state);
    const double share = lesser(way / w->departure.ramp, 1), full = w->clearance.distance;
    distances[lane] = full - (1 - share * share) * (full - w->departure.clearance.distance);
  }
  return lanes_load(distances);
}

// If it `searches`, this finds the contacts. Otherwise it measures from those that were found.
LANES_INLINE void measure_parts(measurement *m, batch states, size_t dimensions, bool searches,
                                batch out) {
  const robot *r = m->rules->robot;
  lanes poses[MABRRT_MAX_BODY_PARTS * SPACE_POSE_SIZE];
  if (r->part_count > 0) {
    robot_place_parts(r, LANES_ISA, states, batch_of_lanes(poses));
  } else {
    poses[POSE_COS] = poses[POSE_SIN] = lanes_of(0);
    for (size_t axis = 0; axis < dimensions; axis++) {
      poses[axis] = lanes_row(states, r->position[axis]);
    }
  }
  const lanes keep = distance_to_keep(m->rules, states);
  const bool has_grid = dimensions == 2 && m->rules->world->grid;
  for (size_t i = 0; i < m->part_count; i++) {
    const lanes *pose = poses + i * (dimensions == 2 ? POSE_SIZE : SPACE_POSE_SIZE);
    lanes gap;
    if (searches) {
      find_in_shapes(m, i, pose, dimensions);
      if (has_grid) {
        find_in_grid(m, i, pose);
      }
      gap = m->parts[i].gap;
      m->any |= gap < m->range;
    } else {
      gap = gap_from_shapes(m, i, pose, dimensions);
      gap = has_grid ? gap_from_cells(m, i, pose, gap) : gap;
    }
    keep_worst(out, PATH_CONSTRAINT_ROWS, i, keep - gap);
  }
}

// The usual dimensions get code of their own, with its loops unrolled.
static void measure_body(measurement *m, batch states, bool searches, batch out) {
  const size_t dimensions = m->rules->robot->world_size;
  if (dimensions == 2) {
    measure_parts(m, states, 2, searches, out);
  } else if (dimensions == 3) {
    measure_parts(m, states, 3, searches, out);
  } else {
    measure_parts(m, states, dimensions, searches, out);
  }
}

static void measure_constraints(const validity_rules *rules, batch states, batch out) {
  const robot *r = rules->robot;
  lanes violation[MABRRT_MAX_CONSTRAINTS];
  r->system[LANES_ISA]->constrain(r, states, batch_of_lanes(violation));
  work_meter_spend(rules->meter, r->step_work * LANES);
  for (size_t i = 0; i < r->constraint_count; i++) {
    // A verdict of yes or no gives nothing to steer by.
    lane_mask graded = lanes_abs(violation[i]) < FREE_BOUND;
    keep_worst(out, PATH_CONSTRAINT_ROWS, i, lanes_select(graded, violation[i], lanes_of(0)));
  }
}

static void begin_measuring(measurement *m, const validity_rules *rules, double range) {
  m->rules = rules;
  m->range = range + rules->world->margin;
  m->obstacle_rows = contact_rows(rules->robot, rules->world);
  m->part_count = contact_count(rules->robot);
  for (size_t i = 0; i < m->part_count; i++) {
    m->last_cells[i] = (grid_contact){0};
  }
}

// Copies the contacts of a register of states.
static void save_contacts(const measurement *m, part_contact *to) {
  for (size_t lane = 0; lane < min_size(m->count, LANES); lane++) {
    for (const part_contacts *c = m->parts; c < m->parts + m->part_count; c++, to++) {
      to->shape = lanes_get(c->shape, lane);
      if (m->rules->world->grid) {
        to->cells = c->cells[lane];
      }
    }
  }
}

static void restore_contacts(measurement *m, const part_contact *from) {
  for (size_t part = 0; part < m->part_count; part++) {
    part_contacts *c = &m->parts[part];
    lanes shapes = lanes_of(-1);
    uint32_t on_grid = 0;
    for (size_t lane = 0; lane < min_size(m->count, LANES); lane++) {
      const part_contact *own = &from[lane * m->part_count + part];
      shapes = lanes_select(lanes_from_flags(1U << lane), lanes_of(own->shape), shapes);
      if (m->rules->world->grid) {
        c->cells[lane] = own->cells;
        on_grid |= (uint32_t)own->cells.is_found << lane;
      }
    }
    c->gap = lanes_of(m->range);
    c->shape = shapes;
    m->any |= (shapes >= 0) | lanes_from_flags(on_grid);
  }
}

// It searches for the contacts unless they are `known`.
static void measure_register(measurement *m, batch states, size_t count, const part_contact *known,
                             batch out) {
  m->count = count;
  m->any = lanes_first(0);
  if (m->obstacle_rows > 0) {
    if (known) {
      restore_contacts(m, known);
    }
    measure_body(m, states, !known, out);
  }
  if (m->rules->robot->constraint_count > 0) {
    measure_constraints(m->rules, states, (batch){batch_row(out, m->obstacle_rows), out.stride});
  }
}

void LANES_NAME(path_constraints)(const validity_rules *rules, batch states, size_t count,
                                  double range, batch out, part_contact *contacts) {
  measurement m;
  begin_measuring(&m, rules, range);
  for (size_t at = 0; at < count; at += LANES) {
    measure_register(&m, batch_from(states, at), count - at, NULL, batch_from(out, at));
    if (contacts && m.obstacle_rows > 0) {
      save_contacts(&m, contacts + at * m.part_count);
    }
  }
}

// Measures again what a change of one component of the state can alter.
static void measure_again(measurement *m, batch states, size_t component, lanes *rows) {
  const robot *r = m->rules->robot;
  const bool moves_body = robot_is_position(r, component) || r->lipschitz[component] > 0;
  const bool body_matters = lanes_any(m->any) || m->rules->world->departure.radius > 0;
  if (m->obstacle_rows > 0 && moves_body && body_matters) {
    measure_body(m, states, false, batch_of_lanes(rows));
  }
  if (r->constraint_count > 0) {
    measure_constraints(m->rules, states, batch_of_lanes(rows + m->obstacle_rows));
  }
}

void LANES_NAME(path_gradients)(const validity_rules *rules, batch states, size_t count,
                                const path_differences *how, batch out) {
  measurement m;
  begin_measuring(&m, rules, how->range);
  const size_t size = rules->robot->state_size;
  const size_t rows =
      m.obstacle_rows + min_size(rules->robot->constraint_count, PATH_CONSTRAINT_ROWS);
  for (size_t at = 0; at < count; at += LANES) {
    lanes state[MABRRT_MAX_DIMENSIONS];
    lanes before[2 * PATH_CONSTRAINT_ROWS] = {0}, after[2 * PATH_CONSTRAINT_ROWS];
    for (size_t i = 0; i < size; i++) {
      state[i] = lanes_load(batch_row(states, i) + at);
    }
    measure_register(&m, batch_of_lanes(state), count - at,
                     how->contacts ? how->contacts + at * m.part_count : NULL,
                     batch_of_lanes(before));
    for (size_t i = 0; i < size; i++) {
      for (size_t row = 0; row < rows; row++) {
        after[row] = before[row];
      }
      if (how->steps[i] != 0) {
        const lanes kept = state[i];
        state[i] += how->steps[i];
        measure_again(&m, batch_of_lanes(state), i, after);
        state[i] = kept;
      }
      for (size_t row = 0; row < rows; row++) {
        lanes_store(batch_row(out, row * size + i) + at,
                    (after[row] - before[row]) * how->scales[row]);
      }
    }
  }
}
