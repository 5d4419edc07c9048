#include "risk/keep_outs.h"

#include "geometry/grid_cover.h"
#include "geometry/shape_walk.h"
#include "geometry/signed_distance.h"
#include "risk/blockages.h"
#include "risk/body.h"
#include "risk/state_balls.h"

enum {
  MOST_PLACED = MAX_KEEP_OUTS - 2,  // which leaves room for the two that are everywhere
  MOST_RECTANGLES = 256,            // of a grid, in one region
};

// The share of an offset that is kept in every direction, since the next will not be just the same.
static const double SIDE_SHARE = 0.2;

// In spacings: how far beyond the observed places the same deviation is expected, and how far this
// share of it. After a contact all of it is expected that far.
static const double NEAR_SPACINGS = 1, FAR_SPACINGS = 4, FAR_SHARE = 0.5;

// A grid's cells are covered to within this share of the room that is kept, or of the reach.
static const double COVER_SHARE = 0.5, LEAST_COVER_SHARE = 1.0 / 16;

typedef struct {
  mabrrt_risk *model;
  size_t index;
  const observed_region *region;
  const observations *all;
  const world *world;
  size_t dimensions;
  bool is_in_world;
  double kept;    // from obstacles in any case
  double factor;  // the room to keep, over the deviation
  double beyond;  // the observed places, along an obstacle's surface
  double reach;   // from the region's centre
  work_meter *meter;
} builder;

static const observation *member(const builder *b, size_t i) {
  return &b->all->items[b->region->members[i].item];
}

static bool is_full(const builder *b) {
  return b->model->keep_out_count >= (b->is_in_world ? MOST_PLACED : MAX_STATE_BALLS);
}

// ---- Grown obstacles ----------------------------------------------------------------------------

// How far to move out a surface that faces this way.
static double growth_towards(const builder *b, const double normal[3], double sign) {
  double most = 0;
  for (size_t i = 0; i < b->region->count; i++) {
    const observation *o = member(b, i);
    const double length = o->deviation - o->turn;
    const double towards = greater(-sign * dot3(normal, o->offset), 0);
    most = greater(most, SIDE_SHARE * length + (1 - SIDE_SHARE) * towards + o->turn);
  }
  work_meter_spend(b->meter, 2 * b->region->count);
  return greater(b->factor * most - b->kept, 0);
}

// Moves out the two faces across one of its axes.
static void grow_along(const builder *b, keep_out *k, size_t axis) {
  const double ahead = growth_towards(b, k->axes[axis], 1);
  const double behind = growth_towards(b, k->axes[axis], -1);
  for (size_t i = 0; i < b->dimensions; i++) {
    k->center[i] += (ahead - behind) / 2 * k->axes[axis][i];
  }
  k->half[axis] += (ahead + behind) / 2;
  k->thickness = greater(k->thickness, greater(ahead, behind));
}

// Grows what is round across its first `axes` axes: it moves half way to where the greatest offset
// would put it, and widens until it holds what each offset would make of it.
static void grow_round(const builder *b, keep_out *k, size_t axes) {
  double shift[3] = {0}, widening = 0;
  for (size_t axis = 0; axis < axes; axis++) {
    shift[axis] = (growth_towards(b, k->axes[axis], 1) - growth_towards(b, k->axes[axis], -1)) / 2;
  }
  const double moved = sqrt(dot3(shift, shift));
  for (size_t i = 0; i < b->region->count; i++) {
    const observation *o = member(b, i);
    double place[3] = {0};
    for (size_t axis = 0; axis < axes; axis++) {
      place[axis] = -b->factor * (1 - SIDE_SHARE) * dot3(k->axes[axis], o->offset);
    }
    const double around = b->factor * (SIDE_SHARE * (o->deviation - o->turn) + o->turn);
    widening = greater(widening, greater(distance3(place, shift), moved) + around - b->kept);
  }
  for (size_t axis = 0; axis < axes; axis++) {
    for (size_t i = 0; i < b->dimensions; i++) {
      k->center[i] += shift[axis] * k->axes[axis][i];
    }
  }
  k->radius += widening;
  k->half[0] = k->half[1] = k->radius;
  k->thickness = greater(k->thickness, moved + widening);
}

// Whether one holds the other. They come from one obstacle.
static bool holds(const keep_out *outer, const keep_out *inner) {
  double apart[3];
  for (size_t i = 0; i < 3; i++) {
    apart[i] = inner->center[i] - outer->center[i];
  }
  const size_t round_axes = outer->type == MABRRT_SHAPE_BOX      ? 0
                            : outer->type == MABRRT_SHAPE_SPHERE ? 3
                                                                 : 2;
  double squares = 0;
  bool is_inside = true;
  for (size_t axis = 0; axis < 3; axis++) {
    const double along = dot3(outer->axes[axis], apart);
    squares += axis < round_axes ? along * along : 0;
    is_inside &= distance3(outer->axes[axis], inner->axes[axis]) == 0 &&
                 (axis < round_axes || fabs(along) + inner->half[axis] <= outer->half[axis]);
  }
  return is_inside && sqrt(squares) + inner->radius <= outer->radius;
}

// One that the margin or an earlier keep-out covers is left out.
static void add_grown(builder *b, keep_out k) {
  mabrrt_risk *model = b->model;
  bool is_needed = k.thickness > model->margin && !is_full(b);
  for (size_t i = 0; i < model->keep_out_count && is_needed; i++) {
    is_needed = model->keep_outs[i].source != k.source || !holds(&model->keep_outs[i], &k);
  }
  work_meter_spend(b->meter, model->keep_out_count);
  if (is_needed) {
    model->keep_outs[model->keep_out_count++] = k;
  }
}

static keep_out begin_keep_out(const builder *b, size_t source, mabrrt_shape_type type) {
  return (keep_out){.kind = KEEP_OUT_SHAPE,
                    .region = b->index,
                    .source = source,
                    .type = type,
                    .axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

static void turn_in_plane(keep_out *k, double cosine, double sine) {
  k->rotated = sine != 0 || cosine != 1;
  k->axes[0][0] = k->axes[1][1] = cosine;
  k->axes[0][1] = sine;
  k->axes[1][0] = -sine;
}

static double coordinate_of(const builder *b, const keep_out *k, size_t axis, const double *place) {
  double coordinate = 0;
  for (size_t i = 0; i < b->dimensions; i++) {
    coordinate += (place[i] - k->center[i]) * k->axes[axis][i];
  }
  return coordinate;
}

// Cuts it down, along one of its axes, to the part that is nearest to the observed places.
static void clip_along(const builder *b, keep_out *k, size_t axis) {
  const double half = k->half[axis];
  double low = half, high = -half;
  for (size_t i = 0; i < b->region->count; i++) {
    const double nearest = clamp(coordinate_of(b, k, axis, member(b, i)->place), -half, half);
    low = lesser(low, greater(nearest - b->beyond, -half));
    high = greater(high, lesser(nearest + b->beyond, half));
  }
  for (size_t i = 0; i < b->dimensions; i++) {
    k->center[i] += (low + high) / 2 * k->axes[axis][i];
  }
  k->half[axis] = (high - low) / 2;
}

static void add_box(builder *b, keep_out k) {
  for (size_t axis = 0; axis < b->dimensions; axis++) {
    if (fabs(coordinate_of(b, &k, axis, b->region->center)) > k.half[axis] + b->reach) {
      return;
    }
    clip_along(b, &k, axis);
    grow_along(b, &k, axis);
  }
  add_grown(b, k);
}

// Each side is a box of no depth.
static void add_polygon(builder *b, const shape *polygon, size_t source) {
  for (const polygon_side *side = polygon->sides; side < polygon->sides + polygon->side_count;
       side++) {
    keep_out k = begin_keep_out(b, source, MABRRT_SHAPE_BOX);
    turn_in_plane(&k, -side->normal[1], side->normal[0]);
    k.half[0] = side->length / 2;
    for (size_t i = 0; i < 2; i++) {
      k.center[i] = polygon->center[i] + side->start[i] + k.half[0] * k.axes[0][i];
    }
    add_box(b, k);
  }
}

static void add_obstacle(builder *b, size_t source) {
  const shape *s = shape_at(&b->world->obstacles, source);
  keep_out k = begin_keep_out(b, source, s->tree ? MABRRT_SHAPE_BOX : s->type);
  copy_numbers(k.center, s->center, b->dimensions);
  copy_numbers(k.half, s->half, b->dimensions);
  k.rotated = s->rotated && s->type != MABRRT_SHAPE_SPHERE;
  for (size_t axis = 0; k.rotated && axis < b->dimensions; axis++) {
    copy_numbers(k.axes[axis], s->axes[axis], b->dimensions);
  }
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_MESH:  // the box around the patch stands for it
    add_box(b, k);
    break;
  case MABRRT_SHAPE_SPHERE:
    k.radius = s->radius;
    grow_round(b, &k, b->dimensions);
    add_grown(b, k);
    break;
  case MABRRT_SHAPE_CYLINDER:
    k.radius = s->radius;
    clip_along(b, &k, 2);
    grow_along(b, &k, 2);
    grow_round(b, &k, 2);
    add_grown(b, k);
    break;
  case MABRRT_SHAPE_POLYGON:
    add_polygon(b, s, source);
    break;
  }
}

static void add_grid(builder *b) {
  const map_frame *frame = &b->world->grid->frame;
  const double tolerance =
      greater(COVER_SHARE * b->region->deviation, LEAST_COVER_SHARE * b->reach);
  cell_rectangle cover[MOST_RECTANGLES];
  const size_t count = grid_cover(b->world->grid, b->region->center, b->reach, tolerance, cover,
                                  MOST_RECTANGLES, b->meter);
  for (const cell_rectangle *c = cover; c < cover + count; c++) {
    keep_out k = begin_keep_out(b, b->model->obstacle_count, MABRRT_SHAPE_BOX);
    turn_in_plane(&k, frame->cos, frame->sin);
    map_frame_to_world(frame, (double)(c->first[0] + c->end[0]) / 2,
                       (double)(c->first[1] + c->end[1]) / 2, k.center);
    for (size_t axis = 0; axis < 2; axis++) {
      k.half[axis] = (double)(c->end[axis] - c->first[axis]) / 2 * frame->resolution;
    }
    add_box(b, k);
  }
}

static void add_surroundings(builder *b, double spacings, double share) {
  b->factor = share * ROOM_FACTOR;
  b->beyond = spacings * b->all->spacing;
  if (!b->is_in_world || b->factor * b->region->deviation <= b->kept + b->model->margin) {
    return;
  }
  double widest = 0;
  for (size_t i = 0; i < b->region->count; i++) {
    widest = greater(widest, member(b, i)->radius);
  }
  b->reach = b->region->radius + widest + b->region->deviation + b->beyond;

  const shape_set *obstacles = &b->world->obstacles;
  shape_walk walk;
  shape_walk_around(&walk, min_size(b->dimensions, BOUNDS_AXES), b->region->center,
                    (const double[]){b->reach, b->reach, b->reach}, true);
  for (size_t i; !is_full(b) && (i = shape_walk_next(&walk, obstacles, b->meter)) != NO_SHAPE;) {
    if (i < b->world->first_wall &&
        distance_to_shape(shape_at(obstacles, i), b->dimensions, b->region->center) <= b->reach) {
      add_obstacle(b, i);
    }
  }
  if (b->world->grid && !is_full(b)) {
    add_grid(b);
  }
}

static bool is_cut_short(const builder *b) {
  bool is_cut = false;
  for (size_t i = 0; i < b->region->count; i++) {
    is_cut |= member(b, i)->is_cut_short;
  }
  return is_cut;
}

// ---- Balls --------------------------------------------------------------------------------------

static void add_ball(builder *b, const double *center, double radius) {
  if (!is_full(b) && radius > b->model->margin) {
    keep_out *k = &b->model->keep_outs[b->model->keep_out_count++];
    *k = begin_keep_out(b, NO_SHAPE, MABRRT_SHAPE_SPHERE);
    k->kind = b->is_in_world ? KEEP_OUT_SHAPE : KEEP_OUT_STATES;
    k->radius = k->thickness = radius;
    copy_numbers(k->center, center, b->all->space.size);
  }
}

// Smaller balls lie within the first, and touch the same place. They remain where the first has to
// shrink to make room for a start or a goal.
static void add_stop(builder *b, const observation *stop) {
  double radius = stop->radius;
  while (radius >= LEAST_BLOCKAGE * b->all->scale) {
    double center[MABRRT_MAX_DIMENSIONS];
    blockage_center(&b->all->space, stop, radius, center);
    add_ball(b, center, radius);
    radius /= 2;
  }
}

void keep_outs_add(mabrrt_risk *model, size_t index, const observed_region *region,
                   const observations *all, const mabrrt_problem *problem, work_meter *w) {
  builder b = {.model = model,
               .index = index,
               .region = region,
               .all = all,
               .world = &problem->scene->world,
               .dimensions = problem->robot.world_size,
               .is_in_world = body_is_in_world(&problem->robot),
               .kept = risk_room_kept(problem),
               .meter = w};
  switch (region->kind) {
  case OBSERVED_STRAY:
    add_surroundings(&b, FAR_SPACINGS, is_cut_short(&b) ? 1 : FAR_SHARE);
    add_surroundings(&b, NEAR_SPACINGS, 1);
    break;
  case OBSERVED_SWERVE:
    add_ball(&b, region->center, region->radius + all->spacing);
    break;
  case OBSERVED_STOP:
    for (size_t i = 0; i < region->count; i++) {
      add_stop(&b, member(&b, i));
    }
    break;
  }
}
