#include "planners/mending/swerve.h"

// The values in this file were found by trial.

enum {
  STRIDE = 2,          // between the states that are tested
  MOST_STRIDES = 128,  // along a path, which lengthens the stride on a long one

  // A shifted state keeps its heading, so it may brush what the true motion would clear. A shift
  // with no more invalid states than this is taken if there is none without.
  MOST_BRUSHES = 3,
};

// Shifts grow from the body's travel in a step, up to a share of that along the whole path.
static const double SHIFT_GROWTH = 1.2, LARGEST_SHIFT_SHARE = 0.4;

typedef struct {
  control_path *path;
  simulator *sim;
  size_t stride;
  size_t first, last;  // the first invalid vertex, and the last
} blockage;

// Returns false if there is none.
static bool find_blockage(blockage *b) {
  for (size_t vertex = b->stride; vertex < b->path->count; vertex += b->stride) {
    if (!simulator_allows(b->sim, control_path_state(b->path, vertex))) {
      b->first = b->first > 0 ? b->first : vertex;
      b->last = vertex;
    }
  }
  return b->first > 0;
}

static void shift_state(const blockage *b, size_t vertex, const double *shift, double *state) {
  const robot *r = b->sim->robot;
  const size_t end = b->path->count;
  const double t = vertex < b->first  ? (double)vertex / (double)b->first
                   : vertex > b->last ? (double)(end - vertex) / (double)(end - b->last)
                                      : 1;
  for (size_t axis = 0; axis < r->position_size; axis++) {
    state[r->position[axis]] += t * t * (3 - 2 * t) * shift[axis];
  }
}

// It stops counting at `most`. The blocked stretch comes first, since most shifts fail there.
static size_t count_invalid(const blockage *b, const double *shift, size_t most) {
  const size_t tested = (b->path->count - 1) / b->stride;
  size_t count = 0;
  for (size_t n = 0; n < tested && count < most; n++) {
    const size_t vertex = ((b->first / b->stride - 1 + n) % tested + 1) * b->stride;
    double state[MABRRT_MAX_DIMENSIONS];
    copy_numbers(state, control_path_state(b->path, vertex), b->path->state_size);
    shift_state(b, vertex, shift, state);
    count += !simulator_allows(b->sim, state);
  }
  return count;
}

// Writes unit vectors across the path at the blockage, and returns how many. Each axis gives one,
// except for that which is most nearly along the path.
static size_t find_sides(const blockage *b, double sides[][MABRRT_MAX_DIMENSIONS]) {
  const robot *r = b->sim->robot;
  double from[MABRRT_MAX_DIMENSIONS], along[MABRRT_MAX_DIMENSIONS], squared = 0;
  robot_position(r, control_path_state(b->path, b->first - b->stride), from);
  robot_position(r, control_path_state(b->path, min_size(b->last + b->stride, b->path->count)),
                 along);
  size_t main_axis = 0, count = 0;
  for (size_t axis = 0; axis < r->position_size; axis++) {
    along[axis] -= from[axis];
    squared += along[axis] * along[axis];
    main_axis = fabs(along[axis]) > fabs(along[main_axis]) ? axis : main_axis;
  }
  for (size_t axis = 0; axis < r->position_size && squared > 0; axis++) {
    if (axis != main_axis) {
      const double length = sqrt(1 - along[axis] * along[axis] / squared);
      for (size_t i = 0; i < r->position_size; i++) {
        sides[count][i] = ((i == axis) - along[axis] * along[i] / squared) / length;
      }
      count++;
    }
  }
  return count;
}

// Returns false if every shift leaves too many states invalid.
static bool find_shift(const blockage *b, double *best) {
  const robot *r = b->sim->robot;
  double sides[MABRRT_MAX_DIMENSIONS][MABRRT_MAX_DIMENSIONS];
  const size_t side_count = find_sides(b, sides);
  const double most_steps = LARGEST_SHIFT_SHARE * (double)control_path_steps(b->path);
  size_t fewest = MOST_BRUSHES + 1;
  for (double steps = 1; steps < most_steps && fewest > 0; steps *= SHIFT_GROWTH) {
    for (size_t n = 0; n < 2 * side_count && fewest > 0; n++) {
      double shift[MABRRT_MAX_DIMENSIONS];
      for (size_t axis = 0; axis < r->position_size; axis++) {
        shift[axis] = (n % 2 ? -steps : steps) * r->sweep * sides[n / 2][axis];
      }
      const size_t invalid = count_invalid(b, shift, fewest);
      if (invalid < fewest) {
        fewest = invalid;
        copy_numbers(best, shift, r->position_size);
      }
    }
  }
  return fewest <= MOST_BRUSHES;
}

swerve_outcome swerve(control_path *c, simulator *sim) {
  blockage b = {.path = c, .sim = sim, .stride = max_size(STRIDE, c->count / MOST_STRIDES)};
  double shift[MABRRT_MAX_DIMENSIONS];
  if (!find_blockage(&b)) {
    return SWERVE_NEEDLESS;
  }
  if (!find_shift(&b, shift)) {
    return SWERVE_NOT_FOUND;
  }
  for (size_t vertex = 1; vertex < c->count; vertex++) {
    shift_state(&b, vertex, shift, c->numbers + vertex * c->width);
  }
  return SWERVE_FOUND;
}
