// What a plot looks at: where in the picture a state lies, and how much the picture covers.
#ifndef SERVER_PLOT_PLOT_VIEW_H
#define SERVER_PLOT_PLOT_VIEW_H

#include "plot/placement.h"
#include "plot/scene_primitives.h"
#include "plot/svg.h"

struct view {
  const struct problem *problem;
  mabrrt_problem_info info;
  const struct scene_primitives *primitives;
  struct reference_point reference;  // the view shows its first two dimensions, from above
  size_t tip;         // of a manipulator that has several: the one whose lines are drawn
  size_t axis_count;  // 1 or 2
  const char *names[2];
  bool is_angle[2];
};

struct view view_of(const struct problem *problem, const struct scene_primitives *primitives);

// Sets the canvas's `min` and `max`. `path` may be NULL.
void view_set_bounds(const struct view *view, const mabrrt_trajectory *path, struct canvas *canvas);

// Where the reference point is. Angles come out wrapped.
struct point view_place(const struct view *view, const double *state);

// The front end of the body's last part.
struct point view_tip(const struct view *view, const double *state);

// `place`, with each angle moved by whole turns to lie nearest to `neighbor`.
struct point view_beside(const struct view *view, struct point place, struct point neighbor);

#endif
