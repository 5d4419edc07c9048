#include "problem/disconnection.h"

#include "geometry/shape_walk.h"
#include "geometry/signed_distance.h"
#include "world/clearance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
  AXES = 3,              // those that the world lacks have one cell
  FIRST_CELLS = 16,      // along the world's longest side, so that the first round is nearly free
  MOST_CELLS = 1 << 21,  // at 5 bytes each, 10 MB
  CELLS_PER_RADIUS =
      16,  // at the finest; finer ones would only settle passages that just fail to fit
};

// A cell is widened by these shares of its side and of its coordinates, to cover rounding.
static const double SIDE_ROUNDING = 1e-9, COORDINATE_ROUNDING = 1e-14;

// A cell's kind. One that a flood has entered is marked on top of that.
enum {
  BLOCKED,
  MIXED,
  OPEN,  // the ball is free anywhere in it
  ENTERED = 4,
};

// Cells from `low` up to, but not including, `high`.
typedef struct {
  size_t low[AXES], high[AXES];
} cell_block;

typedef struct {
  const mabrrt_problem *problem;
  size_t axes;
  double radius;  // of the ball, with the margin
  double origin[AXES], sides[AXES];
  size_t counts[AXES], strides[AXES], total;
  uint8_t *cells;
  uint32_t *queue;
  work_meter *meter;
} raster;

// Negative if the position is outside the body. A built-in robot's later parts swing on joints.
static double inner_radius(const robot *r, const double *state) {
  mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS];
  const size_t count = robot_place_body(r, state, parts);
  double radius = count == 0 ? 0 : -INFINITY;
  for (size_t n = 0; n < (r->body ? count : min_size(count, 1)); n++) {
    double along[3] = {0}, beyond[3], squared = 0;
    for (size_t own = 0; own < r->position_size; own++) {
      for (size_t axis = 0; axis < r->position_size; axis++) {
        along[own] +=
            parts[n].rotation[axis][own] * (state[r->position[axis]] - parts[n].center[axis]);
      }
      beyond[own] = fabs(along[own]) - parts[n].size[own] / 2;
      squared += along[own] * along[own];
    }
    const body_part *part = &r->parts[n];
    radius = greater(radius, part->type == MABRRT_SHAPE_SPHERE ? part->radius - sqrt(squared)
                             : part->polygon ? -distance_to_polygon(&part->polygon->shape, along)
                                             : -distance_beyond(beyond, r->position_size));
  }
  return radius;
}

// Returns false if the cells would be too many, or needlessly fine.
static bool lay_out(raster *m, size_t round, size_t most_bytes) {
  const robot *r = &m->problem->robot;
  double extents[AXES] = {0}, longest = 0, total = 1;
  for (size_t axis = 0; axis < m->axes; axis++) {
    m->origin[axis] = r->state_min[r->position[axis]];
    extents[axis] = r->state_max[r->position[axis]] - m->origin[axis];
    longest = greater(longest, extents[axis]);
  }
  if (!(longest > 0)) {
    return false;
  }
  const double side = longest / (double)((size_t)FIRST_CELLS << round);
  for (size_t axis = 0; axis < AXES; axis++) {
    const double count = greater(ceil(extents[axis] / side), 1);
    m->strides[axis] = (size_t)lesser(total, MOST_CELLS);
    m->counts[axis] = (size_t)count;
    m->sides[axis] = extents[axis] / count;
    total *= count;
  }
  m->total = (size_t)lesser(total, MOST_CELLS);
  return total <= MOST_CELLS && m->total * (1 + sizeof *m->queue) <= most_bytes &&
         (round == 0 || side * CELLS_PER_RADIUS >= m->radius);
}

// ---- Labelling the cells ------------------------------------------------------------------------

// Where two boxes meet, a point is deep in neither. So each box in turn cuts off the end of the
// cell that it covers, and this tells whether none is left.
static bool is_covered_by_boxes(const raster *m, const double *centre, const double *half) {
  const world *environment = &m->problem->world;
  double low[AXES], high[AXES];
  for (size_t axis = 0; axis < m->axes; axis++) {
    low[axis] = centre[axis] - half[axis];
    high[axis] = centre[axis] + half[axis];
  }
  shape_walk walk;
  shape_walk_around(&walk, m->axes, centre, half, true);
  for (size_t i; (i = shape_walk_next(&walk, &environment->obstacles, m->meter)) != NO_SHAPE;) {
    const shape *s = shape_at(&environment->obstacles, i);
    size_t short_sides = s->type == MABRRT_SHAPE_BOX && !s->rotated ? 0 : 2;
    double *end = NULL, face = 0;
    for (size_t axis = 0; axis < m->axes && short_sides < 2; axis++) {
      const double first = s->center[axis] - s->half[axis], last = s->center[axis] + s->half[axis];
      short_sides += (size_t)(first > low[axis]) + (size_t)(last < high[axis]);
      if (first > low[axis] || last < high[axis]) {
        end = first > low[axis] ? &high[axis] : &low[axis];
        face = clamp(first > low[axis] ? first : last, low[axis], high[axis]);
      }
    }
    if (short_sides == 0) {
      return true;
    }
    if (short_sides == 1 && end) {
      *end = face;
    }
  }
  return false;
}

static void fill(raster *m, const cell_block *b, uint8_t kind) {
  for (size_t z = b->low[2]; z < b->high[2]; z++) {
    for (size_t y = b->low[1]; y < b->high[1]; y++) {
      memset(m->cells + z * m->strides[2] + y * m->strides[1] + b->low[0], kind,
             b->high[0] - b->low[0]);
    }
  }
}

// The ball's gap from the obstacles, or a little over `enough` if it is more.
static double gap_of_ball(const raster *m, const double *centre, double enough) {
  const world *environment = &m->problem->world;
  const double limit = 1.01 * (greater(m->radius, 0) + enough);
  const double outside = clearance_within(environment, centre, limit, m->meter);
  return (outside > 0 ? outside : clearance_of_point(environment, centre, m->meter)) - m->radius;
}

// One distance settles a whole block that is far from any surface.
static void label(raster *m, cell_block b) {
  double centre[AXES] = {0}, half[AXES] = {0}, squared = 0;
  size_t longest = 0;
  for (size_t axis = 0; axis < m->axes; axis++) {
    half[axis] = (double)(b.high[axis] - b.low[axis]) / 2 * m->sides[axis];
    centre[axis] = m->origin[axis] + (double)b.low[axis] * m->sides[axis] + half[axis];
    half[axis] += SIDE_ROUNDING * m->sides[axis] + COORDINATE_ROUNDING * fabs(centre[axis]);
    squared += half[axis] * half[axis];
    longest = b.high[axis] - b.low[axis] > b.high[longest] - b.low[longest] ? axis : longest;
  }
  const double gap = gap_of_ball(m, centre, sqrt(squared));
  if (work_meter_spend(m->meter, 16) || gap * gap > squared) {
    fill(m, &b, gap > 0 ? OPEN : BLOCKED);
  } else if (b.high[longest] - b.low[longest] == 1) {
    const bool is_covered = gap <= 0 && m->radius >= 0 && is_covered_by_boxes(m, centre, half);
    fill(m, &b, is_covered ? BLOCKED : MIXED);
  } else {
    cell_block other = b;
    b.high[longest] = other.low[longest] = (b.low[longest] + b.high[longest]) / 2;
    label(m, b);
    label(m, other);
  }
}

// ---- Flooding them ------------------------------------------------------------------------------

static size_t place_of(const raster *m, size_t axis, double position) {
  const double place = m->sides[axis] > 0 ? (position - m->origin[axis]) / m->sides[axis] : 0;
  return (size_t)clamp(place, 0, (double)m->counts[axis] - 1);
}

// The cells that touch each goal which may be feasible. Returns how many blocks those are.
static size_t find_targets(const raster *m, cell_block *targets) {
  const goal_list goals = problem_goals(m->problem);
  size_t count = 0;
  for (const goal *g = goals.items; g < goals.items + goals.count; g++) {
    targets[count] = (cell_block){.high = {1, 1, 1}};
    for (size_t axis = 0; axis < m->axes; axis++) {
      const size_t i = m->problem->robot.position[axis];
      targets[count].low[axis] = place_of(m, axis, g->min[i]);
      targets[count].high[axis] = place_of(m, axis, g->max[i]) + 1;
    }
    count += !g->is_infeasible;
  }
  return count;
}

static bool is_in_any(const raster *m, const cell_block *blocks, size_t count,
                      const size_t *places) {
  bool is_inside = false;
  for (size_t i = 0; i < count && !is_inside; i++) {
    is_inside = true;
    for (size_t axis = 0; axis < m->axes; axis++) {
      is_inside &= places[axis] >= blocks[i].low[axis] && places[axis] < blocks[i].high[axis];
    }
  }
  return is_inside;
}

// Whether cells of at least this kind lead from the start to one that touches a goal.
static bool flood(raster *m, uint8_t least) {
  const mabrrt_problem *p = m->problem;
  cell_block targets[MABRRT_MAX_GOALS];
  const size_t target_count = find_targets(m, targets);
  size_t first = 0;
  for (size_t axis = 0; axis < m->axes; axis++) {
    first += place_of(m, axis, p->start[p->robot.position[axis]]) * m->strides[axis];
  }

  // Search breadth first, through the faces of cells.
  size_t queued = 0, taken = 0;
  if (m->cells[first] >= least) {
    m->cells[m->queue[queued++] = (uint32_t)first] |= ENTERED;
  }
  bool arrives = false;
  for (; taken < queued && !arrives && !work_meter_spend(m->meter, 1 + target_count); taken++) {
    const uint32_t cell = m->queue[taken];
    size_t places[AXES];
    for (size_t axis = 0; axis < m->axes; axis++) {
      const uint32_t stride = (uint32_t)m->strides[axis];
      const size_t place = places[axis] = cell / stride % (uint32_t)m->counts[axis];
      const uint32_t neighbours[2] = {place > 0 ? cell - stride : cell,
                                      place + 1 < m->counts[axis] ? cell + stride : cell};
      for (size_t side = 0; side < 2; side++) {
        const uint32_t next = neighbours[side];
        if (m->cells[next] >= least && m->cells[next] < ENTERED) {
          m->cells[m->queue[queued++] = next] |= ENTERED;
        }
      }
    }
    arrives = is_in_any(m, targets, target_count, places);
  }

  // Clear the marks for the next search.
  for (size_t i = 0; i < queued; i++) {
    m->cells[m->queue[i]] &= ENTERED - 1;
  }
  return arrives;
}

static void explain(const raster *m, explanation *why) {
  const int length = snprintf(why->text, sizeof why->text,
                              "No way leads from the start to the goal: the obstacles close it");
  char *rest = why->text + length;
  const size_t room = sizeof why->text - (size_t)length;
  if (m->radius > 0) {
    snprintf(rest, room, " to anything that is %.3g wide, as the robot is%s.", 2 * m->radius,
             m->problem->world.margin > 0 ? " with its margin" : " at the least");
  } else {
    snprintf(rest, room, " completely.");
  }
}

disconnection_outcome disconnection_prove(const mabrrt_problem *problem, size_t round,
                                          size_t most_bytes, work_meter *w, explanation *why) {
  const robot *r = &problem->robot;
  const world *environment = &problem->world;
  if (r->position_size == 0 || r->position_size > AXES ||
      (!environment->first_wall && !environment->grid)) {
    return DISCONNECTION_UNPROVABLE;
  }
  raster m = {.problem = problem,
              .axes = r->position_size,
              .radius = inner_radius(r, problem->start) + world_least_clearance(environment),
              .meter = w};
  if (!lay_out(&m, round, most_bytes)) {
    return DISCONNECTION_UNPROVABLE;
  }
  m.cells = malloc(m.total);
  m.queue = malloc(m.total * sizeof *m.queue);
  disconnection_outcome outcome = DISCONNECTION_NO_MEMORY;
  if (m.cells && m.queue) {
    label(&m, (cell_block){.high = {m.counts[0], m.counts[1], m.counts[2]}});
    outcome = flood(&m, OPEN)                  ? DISCONNECTION_UNPROVABLE
              : flood(&m, MIXED) || w->stopped ? DISCONNECTION_UNKNOWN
                                               : DISCONNECTION_PROVEN;
  }
  if (outcome == DISCONNECTION_PROVEN) {
    explain(&m, why);
  }
  free(m.cells);
  free(m.queue);
  return outcome;
}
