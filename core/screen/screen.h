// Screens straight lines in a manipulator's joint space for collisions. It is many times quicker
// than the exact test, and proves nothing: a path that it passes still has to pass the replay.
//
// A glance tests a few even states, and may step over a thin obstacle or cut a corner. It is for
// growing trees, most of whose edges never lie on a path.
//
// A close look measures gaps, and adds states where they are small. Along a straight way of length
// s, the gap of a sphere of radius r to a convex obstacle sags by at most about
//
//   S = sqrt(r^2 + s^2 / 4) - r
//
// below the straight line between its values g0 and g1 at the ends. A parabola with that sag stays
// above 0 if sqrt(g0) + sqrt(g1) >= 2 sqrt(S), and any stretch for which that fails is divided. The
// sag shrinks with the square of s, so few divisions are needed even where a line grazes something.
// But s is only estimated, and the way is not quite straight. Where the joints move on parabolas,
// the sag also has an estimate of how far those stray from their chords.
//
// Where a sphere only covers its solid and touches something, the solid's gap is taken in its place
// (screen_solids.h).
#ifndef SCREEN_SCREEN_H
#define SCREEN_SCREEN_H

#include "screen/screen_gaps.h"

typedef struct {
  screen_rules rules;
  const metric *metric;
  instruction_set isa;
  float tolerance;  // the sag that a close look may miss; the paddings include it
  float spacing;    // the most travel between the states of a glance
} screen;

// Returns false if the screen would mislead: if the clearance is too fine for single precision, or
// is not the same everywhere. The model may be NULL, for a robot that has none.
bool screen_init(screen *s, const screen_model *model, const robot *r, const world *environment,
                 instruction_set isa);

// The share of a line, from its start, that seems free at a glance: exactly 1 if all of it does.
// If it does not, `gradient` gets a direction in joint space away from the contact, or all zeros.
double screen_glance(const screen *s, const double *from, const double *to, double *gradient,
                     work_meter *w);

// Where a line touches something.
typedef struct {
  double share;                            // of the line, from its start
  double gradient[MABRRT_MAX_DIMENSIONS];  // a direction away from there, or all zeros
} screen_contact;

// Whether a line seems free on a close look. If not, `contact` gets one place, unless it is NULL.
bool screen_passes(const screen *s, const double *from, const double *to, screen_contact *contact,
                   work_meter *w);

// A chain of `count` parabolas, by the joints' positions and speeds at their ends.
typedef struct {
  const double *positions, *speeds;  // a row of `width` for each end
  size_t width, count;
  double seconds;  // that each takes
} screen_curve;

// Whether it seems free. If not, `contact` gets one place. A glance tests SCREEN_WIDTH states.
typedef bool screen_curve_test(const screen *s, const screen_curve *curve, screen_contact *contact,
                               work_meter *w);
screen_curve_test screen_glance_at_curve, screen_passes_curve;

#endif
