#include "planners/routes/elastic_band.h"

// The values in this file were found by trial.

enum {
  ROUNDS = 8,  // of relaxing every point. Every second one also pushes them from the obstacles.
};

// In spacings of the field, beyond what the body needs: the room that a point seeks, and the most
// that is measured.
static const double WANTED_ROOM = 1, MOST_ROOM = 3;

// A push along an axis is this share of the point's room, and has to multiply that by this much.
static const double PUSH_SHARE = 0.4, PUSH_GAIN = 1.05;

void elastic_band_reserve(elastic_band *band, arena *a, size_t capacity) {
  *band =
      (elastic_band){.capacity = capacity, .points = arena_take(a, capacity, sizeof *band->points)};
}

static double room_at(const cost_field *f, const double *position) {
  const ball_problem *ball = &f->ball;
  const robot *r = ball->sim->robot;
  double room =
      ball_problem_clearance(ball, position, ball->body_radius + MOST_ROOM * f->grid.spacing) -
      ball->radius;
  for (size_t axis = 0; axis < ball->axes; axis++) {
    const size_t i = r->position[axis];
    room = lesser(room, lesser(position[axis] - r->state_min[i], r->state_max[i] - position[axis]));
  }
  return room;
}

static bool add_point(elastic_band *band, const cost_field *f, const double *position) {
  if (band->count == band->capacity) {
    return false;
  }
  band_point *point = &band->points[band->count++];
  copy_numbers(point->position, position, f->ball.axes);
  point->room = room_at(f, position);
  return true;
}

// The part of the line between two points that is in neither's free ball.
static double uncovered(size_t axes, const band_point *a, const band_point *b) {
  return greater(position_distance(axes, a->position, b->position) - a->room - b->room, 0);
}

// Moves a point if it then has `least_room`, and the lines to its neighbours are covered no worse.
static void try_move(const cost_field *f, band_point *point, band_point moved, double least_room) {
  const size_t axes = f->ball.axes;
  moved.room = room_at(f, moved.position);
  if (moved.room >= least_room &&
      uncovered(axes, &moved, point - 1) <= uncovered(axes, point, point - 1) &&
      uncovered(axes, &moved, point + 1) <= uncovered(axes, point, point + 1)) {
    *point = moved;
  }
}

static void relax(const cost_field *f, band_point *point, bool pushes) {
  const double wanted = f->ball.body_radius - f->ball.radius + WANTED_ROOM * f->grid.spacing;
  band_point middle = *point;
  for (size_t axis = 0; axis < f->ball.axes; axis++) {
    middle.position[axis] = (point[-1].position[axis] + point[1].position[axis]) / 2;
  }
  try_move(f, point, middle, lesser(point->room, wanted));
  for (size_t n = 0; n < 2 * f->ball.axes && pushes && point->room < wanted; n++) {
    band_point pushed = *point;
    pushed.position[n / 2] += (n % 2 ? PUSH_SHARE : -PUSH_SHARE) * point->room;
    try_move(f, point, pushed, PUSH_GAIN * point->room);
  }
}

bool elastic_band_find(elastic_band *band, const cost_field *f, const double *end) {
  band->count = 0;
  bool fits = add_point(band, f, f->ball.start);
  size_t node = f->start_node;
  do {
    double place[MOST_AXES], position[MOST_AXES];
    node_grid_place_of_node(&f->grid, node, place);
    node_grid_position_of(&f->grid, place, position);
    fits = fits && add_point(band, f, position);
  } while (fits && cost_field_descend(f, &node));
  if (!fits || !add_point(band, f, end)) {
    return false;
  }
  for (int round = 0; round < ROUNDS; round++) {
    for (size_t at = 1; at + 1 < band->count && !simulator_stopped(f->ball.sim); at++) {
      relax(f, &band->points[at], round % 2 == 0);
    }
  }
  return true;
}
