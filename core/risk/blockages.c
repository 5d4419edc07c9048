#include "risk/blockages.h"

#include "risk/body.h"
#include "risk/execution.h"

#include <stdlib.h>

enum {
  MOST_COVERED = 16384
};

// The radius of a first ball is a share of the plan's extent, since a detour of that size costs
// little; but from so many scales to so many.
static const double FIRST_SHARE = 0.08, FIRST_SCALES[2] = {2, 6};

// A stop within so many scales of an earlier ball gets one that is larger by this factor, up to so
// many scales. Nearer than one scale to the earlier stop, it tells nothing new.
static const double BESIDE = 3, GROWTH = 1.6, MOST_SCALES = 32;

// In scales: the spacing of the covered places, and the room about each that is surely free.
static const double COVER_SPACING = 0.5, COVER_RADIUS = 0.25;

bool blockages_init(blockages *b, const observations *all) {
  *b = (blockages){.all = all,
                   .items = malloc(MAX_BLOCKAGES * sizeof *b->items),
                   .covered = malloc(MOST_COVERED * all->space.size * sizeof *b->covered)};
  return cell_table_init(&b->cells) && b->items && b->covered;
}

void blockages_free(blockages *b) {
  cell_table_free(&b->cells);
  free(b->covered);
  free(b->items);
}

void blockages_cover(blockages *b, const double *place) {
  const metric *space = &b->all->space;
  cell_entry *cell =
      cell_table_enter(&b->cells, cell_key(space, place, COVER_SPACING * b->all->scale, 0));
  if (cell && cell->value++ == 0 && b->covered_count < MOST_COVERED) {
    copy_numbers(b->covered + b->covered_count++ * space->size, place, space->size);
  }
}

static double inner_product(const metric *space, const double *a, const double *b) {
  double sum = 0;
  for (size_t i = 0; i < space->size; i++) {
    sum += (space->weights[i] * a[i]) * (space->weights[i] * b[i]);
  }
  return sum;
}

// Two states that show which way the robot was going: its last move of a scale or, if it never got
// so far, the move that it was to make.
static void find_last_move(const robot *r, const mabrrt_execution *e, const planned_path *path,
                           double along, double scale, double *from, double *to) {
  execution_state(r, e, e->count - 1, to);
  for (size_t i = e->count - 1; i-- > 0;) {
    execution_state(r, e, i, from);
    if (metric_distance(&path->norm, from, to) >= scale) {
      return;
    }
  }
  planned_path_state(path, along - scale, from);
  planned_path_state(path, along + scale, to);
  metric_copy_wrapped(&r->distance, from, from);
  metric_copy_wrapped(&r->distance, to, to);
}

// Returns false if the direction has no length.
static bool normalise(const metric *space, double *direction) {
  const double length = sqrt(inner_product(space, direction, direction));
  for (size_t i = 0; i < space->size && length > 0; i++) {
    direction[i] /= length;
  }
  return length > 0;
}

// Finds the place and the direction of a stop in the state `last`, after a move.
static bool locate(observation *stop, const metric *space, const robot *r, const double *from,
                   const double *to, const double *last) {
  if (!body_is_in_world(r)) {
    copy_numbers(stop->place, last, space->size);
    metric_difference(space, from, to, stop->direction);
    return normalise(space, stop->direction);
  }
  body_pose before, after;
  body_place(r, from, &before);
  body_place(r, to, &after);
  const size_t piece = body_most_displaced(r, &before, &after);
  const displacement move = body_displacement(r, &before, &after, piece);
  copy_numbers(stop->direction, move.offset, 3);
  if (!normalise(space, stop->direction)) {
    copy_numbers(stop->direction, after.frames[0].axes[0], 3);  // it turned on the spot
  }
  body_place(r, last, &after);
  body_front(r, &after, piece, stop->direction, stop->place);
  return true;
}

// A ball of radius R about place + R direction keeps a distance c from the point place + q while
// |q - R direction| >= R + c, which is R <= (|q|^2 - c^2) / (2 (q . direction + c)).
static double largest_radius(const blockages *b, const observation *stop) {
  const metric *space = &b->all->space;
  const double room = COVER_RADIUS * b->all->scale;
  double largest = MOST_SCALES * b->all->scale;
  for (size_t i = 0; i < b->covered_count; i++) {
    double q[MABRRT_MAX_DIMENSIONS];
    metric_difference(space, stop->place, b->covered + i * space->size, q);
    const double ahead = inner_product(space, q, stop->direction);
    if (ahead > room) {
      largest = lesser(largest, (inner_product(space, q, q) - room * room) / (2 * (ahead + room)));
    }
  }
  return largest;
}

void blockages_add_stop(blockages *b, const robot *r, const mabrrt_execution *e,
                        const planned_path *path, double along) {
  const double scale = b->all->scale;
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS], last[MABRRT_MAX_DIMENSIONS];
  find_last_move(r, e, path, along, scale, from, to);
  execution_state(r, e, e->count - 1, last);

  // A manipulator's path is long beside the room that it has.
  const double share = r->manipulator ? 0 : FIRST_SHARE * planned_path_extent(&path->norm, e->plan);
  observation stop = {.kind = OBSERVED_STOP,
                      .radius = clamp(share, FIRST_SCALES[0] * scale, FIRST_SCALES[1] * scale)};
  if (b->count < MAX_BLOCKAGES && locate(&stop, &b->all->space, r, from, to, last)) {
    const double most_radius = largest_radius(b, &stop);
    if (most_radius >= LEAST_BLOCKAGE * scale) {
      b->items[b->count++] = (struct blockage){stop, most_radius};
    }
  }
}

void blockage_center(const metric *space, const observation *stop, double radius, double *center) {
  for (size_t i = 0; i < space->size; i++) {
    center[i] = stop->place[i] + radius * stop->direction[i];
  }
  metric_copy_wrapped(space, center, center);
}

// The radius that an earlier stop suggests for a later one, or 0.
static double radius_after(const blockages *b, const observation *earlier,
                           const observation *later) {
  const metric *space = &b->all->space;
  double center[MABRRT_MAX_DIMENSIONS];
  blockage_center(space, earlier, earlier->radius, center);
  if (metric_distance(space, earlier->place, later->place) < b->all->scale) {
    return earlier->radius;
  }
  const double gap = metric_distance(space, center, later->place) - earlier->radius;
  return gap < BESIDE * b->all->scale ? GROWTH * earlier->radius : 0;
}

size_t blockages_finish(blockages *b, observation *out) {
  for (size_t n = 0; n < b->count; n++) {
    const struct blockage *own = &b->items[b->count - 1 - n];
    out[n] = own->stop;
    for (size_t earlier = 0; earlier < n; earlier++) {
      out[n].radius = greater(out[n].radius, radius_after(b, &out[earlier], &out[n]));
    }
    out[n].radius = lesser(out[n].radius, own->most_radius);
  }
  return b->count;
}
