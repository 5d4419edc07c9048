// Straight lines between states, and chains of them. A robot that steers can follow them exactly.
// For any other they only show where there is room.
#ifndef PLANNERS_GEOMETRIC_LINE_H
#define PLANNERS_GEOMETRIC_LINE_H

#include "simulation/control_path.h"

// Whether the robot can take any straight line.
bool line_is_drivable(const robot *r);

// The steps that a line takes at full speed, not rounded.
double line_steps(const robot *r, const double *from, const double *to);

// The share of the line, from its start, that is valid: exactly 1 if all of it is.
double line_free_share(simulator *sim, const double *from, const double *to);

// Whether a line is free; or, for a robot that has a screen, whether it seems so on a close look.
bool line_seems_free(simulator *sim, const double *from, const double *to);

// The same. If it is not free, `contact` says where, or has a gradient of zeros.
bool line_find_contact(simulator *sim, const double *from, const double *to,
                       screen_contact *contact);

// For a robot that has a screen: as `screen_glance`. Both ends must keep the bounds.
double line_glance(simulator *sim, const double *from, const double *to, double *gradient);

// What driving it would cost, near enough to compare lines by.
double line_cost(simulator *sim, const double *from, const double *to);

typedef struct {
  size_t count, capacity, size;
  double *points;
} polyline;

void polyline_reserve(polyline *p, arena *a, const robot *r, size_t capacity);

static inline double *polyline_at(const polyline *p, size_t index) {
  return p->points + index * p->size;
}

// Replaces `removed` points from `first` on with `added` others. Returns false if there is no room.
bool polyline_splice(polyline *p, size_t first, size_t removed, const double *points, size_t added);

static inline bool polyline_add(polyline *p, const double *point) {
  return polyline_splice(p, p->count, 0, point, 1);
}

// Shortens a valid chain from point `first` on, roughly, by cutting its corners.
void polyline_pull_taut(polyline *p, simulator *sim, size_t first);

// Adds the ends of a path's edges from `first` up to `end`, but for those where it goes straight
// on.
bool polyline_add_control_path(polyline *p, const control_path *c, size_t first, size_t end);

// Drives from the start through every point after the first. Returns whether that arrives. For a
// robot that has a screen, it tests nothing.
bool polyline_drive(const polyline *p, simulator *sim, control_path *out);

#endif
