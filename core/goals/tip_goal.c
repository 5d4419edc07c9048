#include "goals/tip_goal.h"

#include "robots/manipulator/kinematics.h"
#include "robots/manipulator/manipulator.h"
#include "support/error.h"
#include "support/reserved.h"

// ---- Reading ------------------------------------------------------------------------------------

static bool has_box(const mabrrt_goal_spec *spec) {
  return spec->box_size.count > 0 || spec->box_orientation.count > 0;
}

static bool has_turn_limit(const mabrrt_goal_spec *spec) {
  return spec->orientation_tolerance != 0 || spec->axis_tolerances.count > 0;
}

static bool is_target(const mabrrt_goal_spec *spec) {
  return spec->position.count > 0 || spec->orientation.count > 0 || has_turn_limit(spec) ||
         has_box(spec) || spec->link || spec->tool;
}

bool goal_spec_places_tip(const mabrrt_goal_spec *spec) {
  return is_target(spec) || spec->all_count > 0;
}

// Error paths are relative to the goal's box.
static bool read_box(frame_target *t, const mabrrt_goal_spec *spec, mabrrt_error *error) {
  if (!require_vector(spec->box_size, 3, "/size", error)) {
    return false;
  }
  for (size_t i = 0; i < 3; i++) {
    if (!require_range(spec->box_size.values[i], 0, LARGEST_NUMBER, "", error)) {
      return error_within(error, "/size/%zu", i);
    }
    t->box_half[i] = spec->box_size.values[i] / 2;
  }
  return orientation_axes(t->box_axes, spec->box_orientation, 3, error);
}

static bool read_position(frame_target *t, const mabrrt_goal_spec *spec, mabrrt_error *error) {
  if (!require_vector(spec->position, 3, "/position", error) ||
      !require_positive(spec->tolerance, "/tolerance", error)) {
    return false;
  }
  copy_numbers(t->position, spec->position.values, 3);
  t->tolerance = spec->tolerance;
  return !t->has_box || read_box(t, spec, error) || error_within(error, "/box");
}

static bool read_orientation(frame_target *t, const mabrrt_goal_spec *spec, mabrrt_error *error) {
  const char *field = "/orientation_tolerance";
  if (!t->has_orientation) {
    return !has_turn_limit(spec) || error_invalid(error, field, "needs an orientation");
  }
  return orientation_region_init(&t->region, spec->orientation, spec->orientation_tolerance,
                                 spec->axis_tolerances, field, error);
}

static bool has_states(const mabrrt_goal_spec *spec) {
  return spec->state.count > 0 || spec->min.count > 0 || spec->max.count > 0;
}

static bool add_target(tip_goal *g, const mabrrt_goal_spec *spec, const robot *r,
                       mabrrt_error *error) {
  if (has_states(spec)) {
    return error_invalid(error, "", "places the tip, so it can have no state, min or max");
  }
  frame_target *t = &g->targets[g->count++];
  t->has_box = has_box(spec);
  t->has_orientation = spec->orientation.count > 0;
  t->has_position =
      spec->position.count > 0 || spec->tolerance != 0 || t->has_box || !t->has_orientation;
  const char *field = t->has_position ? "/position" : "/orientation";
  if (!r->manipulator) {
    return error_invalid(error, field, "is for an arm's tip, and the system is no arm");
  }
  return carried_frame_init(&t->frame, &r->manipulator->chain, spec->link,
                            spec->tool ? spec->tool : &(mabrrt_pose){0}, field, error) &&
         (!t->has_position || read_position(t, spec, error)) && read_orientation(t, spec, error);
}

static bool add_listed_target(tip_goal *g, const mabrrt_goal_spec *spec, const robot *r,
                              mabrrt_error *error) {
  if (spec->all_count > 0 || spec->any_count > 0) {
    return error_invalid(error, "", "must place one link, and can list no goals");
  }
  return REQUIRE_KNOWN_FIELDS(spec, "", error) && add_target(g, spec, r, error);
}

bool tip_goal_init(tip_goal *g, const mabrrt_goal_spec *spec, const robot *r, mabrrt_error *error) {
  *g = (tip_goal){0};
  if (spec->all_count == 0) {
    return add_target(g, spec, r, error);
  }
  if (is_target(spec) || has_states(spec) || spec->tolerance != 0) {
    return error_invalid(error, "", "lists its parts in all, so it can have no other field");
  }
  if (!spec->all || spec->all_count > MABRRT_MAX_TARGETS) {
    return error_invalid(error, "/all", "must list 1 to %d goals", MABRRT_MAX_TARGETS);
  }
  for (size_t i = 0; i < spec->all_count; i++) {
    if (!add_listed_target(g, &spec->all[i], r, error)) {
      return error_within(error, "/all/%zu", i);
    }
  }
  return true;
}

// ---- One frame ----------------------------------------------------------------------------------

double frame_target_radius(const frame_target *t) {
  return t->tolerance + sqrt(dot3(t->box_half, t->box_half));
}

void frame_target_offset(const frame_target *t, const transform *frame, double offset[3]) {
  copy_numbers(offset, t->position, 3);
  for (size_t axis = 0; t->has_box && axis < 3; axis++) {
    const double *direction = t->box_axes[axis];
    const double along = dot3(direction, frame->origin) - dot3(direction, t->position);
    for (size_t i = 0; i < 3; i++) {
      offset[i] += clamp(along, -t->box_half[axis], t->box_half[axis]) * direction[i];
    }
  }
  for (size_t i = 0; i < 3; i++) {
    offset[i] -= frame->origin[i];
  }
}

// How far a frame is beyond the tolerance on its position: negative inside.
static double excess_distance(const frame_target *t, const transform *frame) {
  double offset[3];
  frame_target_offset(t, frame, offset);
  return t->has_position ? sqrt(dot3(offset, offset)) - t->tolerance : -INFINITY;
}

static bool admits_turn(const frame_target *t, const transform *frame) {
  return !t->has_orientation || orientation_region_admits(&t->region, frame);
}

bool frame_target_admits(const frame_target *t, const transform *frame) {
  return excess_distance(t, frame) < 0 && admits_turn(t, frame);
}

// ---- All of them --------------------------------------------------------------------------------

tip_goal tip_goal_scaled(const tip_goal *g, double share) {
  tip_goal scaled = *g;
  for (frame_target *t = scaled.targets; t < scaled.targets + g->count; t++) {
    t->tolerance *= share;
    t->region = orientation_region_scaled(&t->region, share);
  }
  return scaled;
}

double tip_goal_distance(const tip_goal *g, const robot *r, const double *state) {
  double squares = 0;
  for (const frame_target *t = g->targets; t < g->targets + g->count; t++) {
    const transform frame = carried_frame_place(&t->frame, &r->manipulator->chain, state, NULL);
    double turn[3] = {0};
    if (!admits_turn(t, &frame)) {
      orientation_region_turn(&t->region, &frame, turn);
    }
    const double far = greater(0, excess_distance(t, &frame));
    squares += far * far + dot3(turn, turn);
  }
  return sqrt(squares);
}

// A flag for each of up to MAX_LANES states whose frame is inside.
static uint32_t find_admitted(const frame_target *t, const robot *r, instruction_set isa,
                              batch states, size_t count) {
  double numbers[TRANSFORM_SIZE * MAX_LANES];
  const batch frames = {numbers, MAX_LANES};
  KERNEL(manipulator_frames, isa, &r->manipulator->chain, &t->frame, states, count, frames,
         (batch){0});
  uint32_t flags = 0;
  for (size_t i = 0; i < count; i++) {
    transform frame;
    batch_get(frames, i, (double *)&frame, TRANSFORM_SIZE);
    flags |= (uint32_t)frame_target_admits(t, &frame) << i;
  }
  return flags;
}

size_t tip_goal_first_inside(const tip_goal *g, const robot *r, instruction_set isa, batch states,
                             size_t count) {
  for (size_t first = 0; first < count; first += MAX_LANES) {
    uint32_t inside = UINT32_MAX;
    for (size_t i = 0; i < g->count && inside; i++) {
      inside &= find_admitted(&g->targets[i], r, isa, batch_from(states, first),
                              min_size(count - first, MAX_LANES));
    }
    if (inside) {
      return first + lowest_bit(inside);
    }
  }
  return count;
}
