// Whether motions keep their bounds and miss the obstacles.
#include "lanes/angles.h"
#include "lanes/parts.h"
#include "lanes/segments.h"
#include "lanes/separation.h"
#include "lanes/shape_walk.h"

typedef struct {
  lane_mask valid;  // the lanes in use that have no fault so far
  lanes kinds, culprits;
} findings;

LANES_INLINE void blame(findings *found, lane_mask guilty, fault_kind kind, size_t culprit) {
  guilty &= found->valid;
  if (lanes_any(guilty)) {
    found->kinds = lanes_select(guilty, lanes_of(kind), found->kinds);
    found->culprits = lanes_select(guilty, lanes_of((double)culprit), found->culprits);
    found->valid &= lanes_not(guilty);
  }
}

// The bounds are convex, so a straight motion keeps them if its ends do.
LANES_INLINE void test_bounds(const inspection *rules, batch state, findings *found) {
  const robot *r = rules->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    lane_mask inside = (lanes_row(state, i) >= r->state_min[i] - rules->bounds_tolerance) &
                       (lanes_row(state, i) <= r->state_max[i] + rules->bounds_tolerance);
    if (lanes_any(found->valid & lanes_not(inside))) {
      blame(found, lanes_not(lanes_abs(lanes_row(state, i)) <= FREE_BOUND), FAULT_NON_FINITE, i);
      blame(found, lanes_not(inside), FAULT_OUT_OF_BOUNDS, i);
    }
  }
}

// Constraints are tested at the steps alone. Their culprits are numbered after the state's.
static void test_constraints(const inspection *rules, batch state, findings *found) {
  const robot *r = rules->robot;
  lanes excess[MABRRT_MAX_CONSTRAINTS];
  LANES_NAME(systems)[r->type]->constrain(r, state, (batch){(double *)excess, LANES});
  watch_spend(rules->watch, r->step_work * LANES);
  for (size_t i = 0; i < r->constraint_count; i++) {
    blame(found, lanes_not(excess[i] <= rules->bounds_tolerance), FAULT_OUT_OF_BOUNDS,
          r->state_size + i);
  }
}

// Each lane meets other cells of the grid, so they are tested one at a time: a part at the pose in
// these four rows or, with no part, the segment from the point in two of them to that in the rest.
static void test_grid(const inspection *rules, const body_part *part, const lanes *rows,
                      findings *found) {
  const world *w = rules->world;
  const double depth = rules->collision_tolerance;
  for (uint32_t live = lanes_flags(found->valid); live; live &= live - 1) {
    size_t lane = lowest_bit(live);
    double own[POSE_SIZE];
    batch_get((batch){(double *)rows, LANES}, lane, own, POSE_SIZE);
    size_t cell = part ? grid_meet_part(w->grid, part, own, depth, rules->watch)
                       : grid_meet_segment(w->grid, own, own + 2, depth, rules->watch);
    if (cell != NO_CELL) {
      blame(found, lanes_first(lane + 1) & lanes_not(lanes_first(lane)), FAULT_COLLISION,
            w->obstacles.count + cell);
    }
  }
}

LANES_INLINE void test_segment(const inspection *rules, batch from, batch to, size_t dimensions,
                               findings *found) {
  const shape_set *obstacles = &rules->world->obstacles;
  lanes start[MABRRT_MAX_DIMENSIONS], end[MABRRT_MAX_DIMENSIONS];
  for (size_t axis = 0; axis < dimensions; axis++) {
    start[axis] = lanes_row(from, rules->robot->position[axis]);
    end[axis] = lanes_row(to, rules->robot->position[axis]);
  }
  shape_walk walk;
  shape_walk_along(&walk, dimensions, start, end, found->valid);
  for (size_t i; (i = shape_walk_next(&walk, obstacles, rules->watch)) != NO_SHAPE;) {
    stretch inside =
        clip_to_shape(&obstacles->shapes[i], dimensions, start, end, rules->collision_tolerance);
    blame(found, walk.near & (inside.enter <= inside.leave), FAULT_COLLISION, i);
    walk.live = found->valid;
  }
  if (dimensions == 2 && rules->world->grid) {
    test_grid(rules, NULL, (const lanes[]){start[0], start[1], end[0], end[1]}, found);
  }
}

// The usual dimensions get code of their own, with its loops unrolled.
static void test_point(const inspection *rules, batch from, batch to, findings *found) {
  const size_t dimensions = rules->robot->world_size;
  if (dimensions == 2) {
    test_segment(rules, from, to, 2, found);
  } else if (dimensions == 3) {
    test_segment(rules, from, to, 3, found);
  } else if (dimensions > 0) {
    test_segment(rules, from, to, dimensions, found);
  }
}

LANES_INLINE void test_part(const inspection *rules, const body_part *part, const lanes *pose,
                            size_t dimensions, findings *found) {
  const shape_set *obstacles = &rules->world->obstacles;
  lanes reach[3];
  part_reach(part, pose, dimensions, reach);
  shape_walk walk;
  shape_walk_around(&walk, dimensions, pose, reach, found->valid);
  for (size_t i; (i = shape_walk_next(&walk, obstacles, rules->watch)) != NO_SHAPE;) {
    lanes gap = part_separation(part, pose, dimensions, &obstacles->shapes[i]);
    blame(found, walk.near & (gap <= -rules->collision_tolerance), FAULT_COLLISION, i);
    walk.live = found->valid;
  }
  if (dimensions == 2 && rules->world->grid) {
    test_grid(rules, part, pose, found);
  }
}

LANES_INLINE void test_parts(const inspection *rules, batch state, size_t dimensions,
                             findings *found) {
  const robot *r = rules->robot;
  lanes poses[MABRRT_MAX_BODY_PARTS * SPACE_POSE_SIZE];
  LANES_NAME(systems)[r->type]->place(r, state, (batch){(double *)poses, LANES});
  for (size_t i = 0; i < r->part_count; i++) {
    const lanes *pose = poses + i * (dimensions == 2 ? POSE_SIZE : SPACE_POSE_SIZE);
    test_part(rules, &r->parts[i], pose, dimensions, found);
  }
}

static void test_planar_body(const inspection *rules, batch state, findings *found) {
  test_parts(rules, state, 2, found);
}

static void test_spatial_body(const inspection *rules, batch state, findings *found) {
  test_parts(rules, state, 3, found);
}

LANES_INLINE void test_body(const inspection *rules, batch state, findings *found) {
  if (rules->robot->world_size == 2) {
    test_planar_body(rules, state, found);
  } else {
    test_spatial_body(rules, state, found);
  }
}

// Tests poses along the way, so close together that every point of the body is always within the
// resolution of where it was tested.
LANES_INLINE void test_sweep(const inspection *rules, batch from, batch to, findings *found) {
  const robot *r = rules->robot;
  const size_t size = r->state_size;
  lanes change[MABRRT_MAX_DIMENSIONS];
  lanes shift_squared = lanes_of(0), swing = lanes_of(0);
  for (size_t i = 0; i < size; i++) {
    change[i] = r->metric.is_angle[i] ? lanes_wrap(lanes_row(to, i) - lanes_row(from, i))
                                      : lanes_row(to, i) - lanes_row(from, i);
    swing += lanes_abs(change[i]) * r->levers[i];
  }
  for (size_t axis = 0; axis < r->position_size; axis++) {
    shift_squared += change[r->position[axis]] * change[r->position[axis]];
  }
  lanes travel = lanes_sqrt(shift_squared) + swing;

  double spacing = 2 * rules->world->collision_resolution;
  for (size_t k = 1; lanes_any(found->valid & (travel > (double)k * spacing)); k++) {
    if (watch_spend(rules->watch, 8 * size)) {
      return;
    }
    lanes share = lanes_min((double)k * spacing / travel, lanes_of(1));
    lanes between[MABRRT_MAX_DIMENSIONS];
    for (size_t i = 0; i < size; i++) {
      between[i] =
          lanes_select(share < 1, lanes_row(from, i) + share * change[i], lanes_row(to, i));
    }
    test_body(rules, (batch){(double *)between, LANES}, found);
  }
}

// One register of motions, of which `count` are in use. With no `moving`, they only stand at `to`.
LANES_INLINE findings inspect(const inspection *rules, batch from, batch to, size_t count,
                              bool moving) {
  const robot *r = rules->robot;
  findings found = {.valid = lanes_first(count)};
  test_bounds(rules, to, &found);
  if (r->constraint_count > 0) {
    test_constraints(rules, to, &found);
  }
  if (r->arm && !moving) {
    blame(&found, LANES_NAME(arm_collisions)(rules, to, found.valid), FAULT_COLLISION, 0);
  }
  if (r->arm || (rules->world->obstacles.count == 0 && !rules->world->grid)) {
    return found;
  }
  if (r->part_count == 0) {
    test_point(rules, from, to, &found);
    return found;
  }
  if (moving) {
    test_sweep(rules, from, to, &found);
  }
  test_body(rules, to, &found);
  return found;
}

static fault first_in_registers(const inspection *rules, batch from, batch to, size_t count) {
  for (size_t at = 0; at < count; at += LANES) {
    findings found = inspect(rules, batch_from(from, at), batch_from(to, at), count - at, true);
    uint32_t faulty = lanes_flags(found.kinds != FAULT_NONE);
    if (faulty) {
      size_t lane = lowest_bit(faulty);
      return (fault){.kind = (fault_kind)lanes_get(found.kinds, lane),
                     .index = at + lane,
                     .culprit = (size_t)lanes_get(found.culprits, lane)};
    }
  }
  return (fault){.kind = FAULT_NONE};
}

// An arm's motions are swept whole, as far as they keep their bounds.
fault LANES_NAME(first_fault)(const inspection *rules, batch from, batch to, size_t count) {
  const fault found = first_in_registers(rules, from, to, count);
  if (!rules->robot->arm) {
    return found;
  }
  const size_t sound = found.kind == FAULT_NONE ? count : found.index;
  const fault collision = LANES_NAME(arm_first_collision)(rules, from, to, sound);
  return collision.kind == FAULT_NONE ? found : collision;
}

void LANES_NAME(state_faults)(const inspection *rules, batch states, size_t count, double *out) {
  for (size_t at = 0; at < count; at += LANES) {
    batch some = batch_from(states, at);
    lanes_store(out + at, inspect(rules, some, some, count - at, false).kinds);
  }
}
