// A pattern search turns the box about its own axes, by ever smaller angles, while that shrinks it
// around a sample of the corners. The result holds every corner, but need not be the smallest.
#include "geometry/oriented_box.h"

enum {
  MOST_SAMPLES = 256,
  ANGLES = 12,      // each half the last: from 44 degrees to 0.02
  MOST_ROUNDS = 4,  // at one angle
};

// The tangent of half the first angle.
static const double FIRST_TANGENT = 0.4;

// Of the longest edge: what is added to each where volumes are compared, so that a flat box has
// one.
static const double PADDING_SHARE = 0.02;

// Corners, in the box's axes.
typedef struct {
  double at[3][MOST_SAMPLES];
  size_t count;
  double widths[3], padding;
} corner_sample;

// Along the direction `a` times one axis plus `b` times another.
static double width_along(const corner_sample *s, size_t first, double a, size_t second, double b) {
  double low = INFINITY, high = -INFINITY;
  for (size_t i = 0; i < s->count; i++) {
    const double along = a * s->at[first][i] + b * s->at[second][i];
    low = lesser(low, along);
    high = greater(high, along);
  }
  return high - low;
}

static void take_sample(corner_sample *s, element_list list, const transform *frame) {
  const size_t corners = mesh_corner_count(list.mesh);
  const size_t elements = min_size(list.count, MOST_SAMPLES / corners);
  s->count = elements * corners;
  for (size_t i = 0; i < s->count; i++) {
    const double *corner =
        element_corner(list, sample_index(list, i / corners, elements), i % corners);
    for (size_t axis = 0; axis < 3; axis++) {
      s->at[axis][i] = dot3(frame->axes[axis], corner);
    }
  }
  for (size_t axis = 0; axis < 3; axis++) {
    s->widths[axis] = width_along(s, axis, 1, axis, 0);
  }
  s->padding = PADDING_SHARE * greater(s->widths[0], greater(s->widths[1], s->widths[2]));
}

static void turn_rows(double *x, double *y, size_t count, double cosine, double sine) {
  for (size_t i = 0; i < count; i++) {
    const double before = x[i];
    x[i] = cosine * before + sine * y[i];
    y[i] = cosine * y[i] - sine * before;
  }
}

// Turns the box about one axis, if that shrinks it.
static bool try_turn(corner_sample *s, transform *frame, size_t axis, double tangent) {
  const size_t x = (axis + 1) % 3, y = (axis + 2) % 3;
  const double scale = 1 / (1 + tangent * tangent);
  const double cosine = (1 - tangent * tangent) * scale, sine = 2 * tangent * scale;
  const double width = width_along(s, x, cosine, y, sine);
  const double height = width_along(s, y, cosine, x, -sine);
  if (!((width + s->padding) * (height + s->padding) <
        (s->widths[x] + s->padding) * (s->widths[y] + s->padding))) {
    return false;
  }
  s->widths[x] = width;
  s->widths[y] = height;
  turn_rows(s->at[x], s->at[y], s->count, cosine, sine);
  turn_rows(frame->axes[x], frame->axes[y], 3, cosine, sine);
  return true;
}

static void find_axes(element_list list, transform *frame) {
  corner_sample sample;
  take_sample(&sample, list, frame);
  double tangent = FIRST_TANGENT;
  for (int angle = 0; angle < ANGLES; angle++, tangent /= 2) {
    bool has_turned = true;
    for (int round = 0; round < MOST_ROUNDS && has_turned; round++) {
      has_turned = false;
      for (size_t axis = 0; axis < 3; axis++) {
        has_turned |=
            try_turn(&sample, frame, axis, tangent) || try_turn(&sample, frame, axis, -tangent);
      }
    }
  }
}

oriented_box oriented_box_fit(element_list list, const transform *guess) {
  oriented_box box = {.frame = *guess};
  find_axes(list, &box.frame);

  double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
  for (size_t i = 0; i < list.count; i++) {
    for (size_t corner = 0; corner < mesh_corner_count(list.mesh); corner++) {
      for (size_t axis = 0; axis < 3; axis++) {
        const double along = dot3(box.frame.axes[axis], element_corner(list, i, corner));
        low[axis] = lesser(low[axis], along);
        high[axis] = greater(high[axis], along);
      }
    }
  }
  for (size_t axis = 0; axis < 3; axis++) {
    box.frame.origin[axis] = (low[axis] + high[axis]) / 2;
    box.half[axis] = (high[axis] - low[axis]) / 2;
  }
  transform_direction(&box.frame, box.frame.origin, box.frame.origin);
  return box;
}
