#include "world/walls.h"

#include "maths/elementary.h"
#include "support/error.h"

#include <stdio.h>

// The caller fills in the numbers.
static struct wall_numbers *add_wall(wall_list *walls, size_t side, size_t dimensions) {
  struct wall_numbers *numbers = &walls->numbers[walls->count];
  walls->sides[walls->count] = side;
  walls->shapes[walls->count++] =
      (mabrrt_shape){.type = MABRRT_SHAPE_BOX,
                     .center = {numbers->center, dimensions},
                     .size = {numbers->size, dimensions},
                     .orientation = {&numbers->heading, dimensions == 2 ? 1 : 0}};
  return numbers;
}

// ---- Around a grid ------------------------------------------------------------------------------

// A box in the grid's own axes, in the world's units.
typedef struct {
  double low[2], high[2];
} extent;

static const extent NO_EXTENT = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};

static extent extent_of_body(const map_frame *frame, const robot *r, const double *state) {
  mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS] = {
      {.center = {state[r->position[0]], state[r->position[1]]}}};
  const size_t count = max_size(robot_place_body(r, state, parts), 1);
  const double axes[2][2] = {{frame->cos, frame->sin}, {-frame->sin, frame->cos}};
  extent all = NO_EXTENT;
  for (size_t n = 0; n < count; n++) {
    const body_part *part = r->part_count > 0 ? &r->parts[n] : &POINT_PART;
    double center[2];
    map_frame_to_cells(frame, parts[n].center, center);
    for (size_t axis = 0; axis < 2; axis++) {
      double ahead[3] = {0}, back[3] = {0};
      for (size_t own = 0; own < 2; own++) {
        ahead[own] =
            axes[axis][0] * parts[n].rotation[0][own] + axes[axis][1] * parts[n].rotation[1][own];
        back[own] = -ahead[own];
      }
      const double middle = center[axis] * frame->resolution;
      all.low[axis] = lesser(all.low[axis], middle - part_support(part, back));
      all.high[axis] = greater(all.high[axis], middle + part_support(part, ahead));
    }
  }
  return all;
}

static void add_grid_wall(wall_list *walls, const map_frame *frame, double heading, size_t side,
                          extent box) {
  if (box.low[0] < box.high[0] && box.low[1] < box.high[1]) {
    struct wall_numbers *wall = add_wall(walls, side, 2);
    map_frame_to_world(frame, (box.low[0] + box.high[0]) / 2 / frame->resolution,
                       (box.low[1] + box.high[1]) / 2 / frame->resolution, wall->center);
    wall->size[0] = box.high[0] - box.low[0];
    wall->size[1] = box.high[1] - box.low[1];
    wall->heading = heading;
  }
}

// Whether the user has given the bound that this side of the grid mostly faces.
static bool has_own_bound(const world_bounds *bounds, size_t side) {
  const map_frame *frame = &bounds->grid;
  const double x = side < 2 ? frame->cos : -frame->sin, y = side < 2 ? frame->sin : frame->cos;
  const bool faces_max = ((fabs(x) >= fabs(y) ? x : y) > 0) == (side % 2 == 1);
  return faces_max ? bounds->max_is_given : bounds->min_is_given;
}

bool walls_around_grid(wall_list *walls, const world_bounds *bounds, double margin, const robot *r,
                       const double *start) {
  const map_frame *frame = &bounds->grid;
  walls->count = 0;
  // For a point on an upright grid, the bounds on its position say as much.
  if (!bounds->keeps_body_on_grid || (r->part_count == 0 && margin == 0 && frame->sin == 0)) {
    return false;
  }
  const double sizes[2] = {(double)frame->columns * frame->resolution,
                           (double)frame->rows * frame->resolution};
  const extent body = start ? extent_of_body(frame, r, start) : NO_EXTENT;
  const double span = hypotenuse(body.high[0] - body.low[0], body.high[1] - body.low[1]);
  const double depth = lesser(sizes[0] + sizes[1], LARGEST_NUMBER / 8);
  const double room = span + 2 * margin + frame->resolution;  // for a start to turn in
  const double rounding = 8 * frame->rounding * frame->resolution;

  bool has_opening = false;
  for (size_t side = 0; side < 4; side++) {
    if (has_own_bound(bounds, side)) {
      continue;
    }
    // The wall overlaps its neighbours at the corners.
    const size_t axis = side / 2, along = 1 - axis;
    extent box;
    box.low[axis] = side % 2 ? sizes[axis] : -depth;
    box.high[axis] = box.low[axis] + depth;
    box.low[along] = -depth;
    box.high[along] = sizes[along] + depth;

    // It is cut in two around a body that starts in it.
    if (body.high[axis] + rounding >= box.low[axis] &&
        body.low[axis] - rounding <= box.high[axis]) {
      extent before = box;
      before.high[along] = body.low[along] - room;
      box.low[along] = body.high[along] + room;
      add_grid_wall(walls, frame, bounds->grid_heading, side, before);
      has_opening = true;
    }
    add_grid_wall(walls, frame, bounds->grid_heading, side, box);
  }
  return has_opening;
}

// ---- Around a manipulator -----------------------------------------------------------------------

static double bound_at(const world_bounds *bounds, size_t side) {
  return (side % 2 ? bounds->max : bounds->min)[side / 2];
}

static double outwards(size_t side) {
  return side % 2 ? 1 : -1;
}

void walls_around_manipulator(wall_list *walls, const world_bounds *bounds,
                              const manipulator_model *manipulator) {
  const bounding_sphere range = sphere_model_range(&manipulator->sphere_model, &manipulator->chain);
  walls->count = 0;
  for (size_t side = 0; side < 6; side++) {
    const size_t axis = side / 2;
    const double bound = bound_at(bounds, side);
    const double depth = range.radius - outwards(side) * (bound - range.center[axis]);
    if (depth < 0) {
      continue;
    }
    struct wall_numbers *wall = add_wall(walls, side, 3);
    for (size_t i = 0; i < 3; i++) {
      wall->size[i] = lesser(2 * (i == axis ? depth + range.radius : range.radius), LARGEST_NUMBER);
      wall->center[i] = i == axis ? bound + outwards(side) * wall->size[i] / 2 : range.center[i];
    }
  }
}

static mabrrt_warning warning_of_link_beyond(const char *link, size_t side) {
  char field[] = "/world/min/0";
  snprintf(field, sizeof field, "/world/%s/%c", side % 2 ? "max" : "min", (char)('0' + side / 2));
  return warning_of(
      START_OUTSIDE_BOUNDS, field,
      "Link \"%.*s\" starts beyond this bound. It does not hold for the links that do.",
      SHOWN(link));
}

static bool is_beyond(const link_solid *solid, const transform *body, double bound, size_t side,
                      double rounding) {
  double center[3];
  transform_point(body, solid->shape.center, center);
  const double depth = (center[side / 2] - bound) * outwards(side);
  if (depth + solid->radius <= -rounding || solid_is_sphere(solid)) {
    return depth + solid->radius > -rounding;
  }

  // Test it against a cube that holds all of its ball that is beyond the bound.
  const double half = solid->radius + greater(depth, 0);
  shape_numbers numbers;
  const shape cube = shape_of_box(&numbers, (const double[]){half, half, half});
  copy_numbers(cube.center, center, 3);
  cube.center[side / 2] = bound + outwards(side) * half;
  work_meter unlimited = {0};
  return KERNEL(shapes_within, isa_widest(), &(shape_pair){&solid->shape, &cube, .frame = *body},
                rounding, &unlimited);
}

bool walls_find_links_beyond(const world_bounds *bounds, const manipulator_model *manipulator,
                             const double *start, uint8_t beyond[MABRRT_MAX_LINKS],
                             warning_list *warnings) {
  // A link that is this near counts as beyond, since the collision tests round too.
  const double rounding = 16 * manipulator->sphere_model.slack;
  wall_list walls;
  walls_around_manipulator(&walls, bounds, manipulator);
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(manipulator, start, bodies);

  const link_solids *solids = &manipulator->sphere_model.solids;
  bool has_any = false;
  for (size_t wall = 0; wall < walls.count; wall++) {
    const size_t side = walls.sides[wall];
    const char *link = NULL;
    for (const link_solid *s = solids->items; s < solids->items + solids->count; s++) {
      if (s->body > 0 && is_beyond(s, &bodies[s->body], bound_at(bounds, side), side, rounding)) {
        beyond[s->link] |= (uint8_t)(1 << wall);
        link = manipulator->chain.link_names[s->link];
      }
    }
    if (link) {
      warnings_add(warnings, warning_of_link_beyond(link, side));
      has_any = true;
    }
  }
  return has_any;
}
