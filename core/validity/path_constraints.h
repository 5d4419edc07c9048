// Obstacles and constraints as numbers that an optimiser can differentiate.
#ifndef VALIDITY_PATH_CONSTRAINTS_H
#define VALIDITY_PATH_CONSTRAINTS_H

#include "geometry/grid_gap.h"
#include "support/numbers.h"
#include "validity/faults.h"

// What is nearest to one part at one state.
typedef struct {
  double shape;  // its index, or -1 where none is in range or the grid is nearer
  grid_contact cells;
} part_contact;

// The contacts of each state: one for each part.
static inline size_t contact_count(const robot *r) {
  return max_size(r->part_count, 1);
}

// Writes rows that are at most 0 for a valid state. First come `contact_rows` for the robot's
// parts: the distance to keep minus that to the nearest obstacle, and at least -`range`. Then comes
// the violation of each constraint. It also writes `contacts`, unless that is NULL.
typedef void path_constraints_kernel(const validity_rules *rules, batch states, size_t count,
                                     double range, batch out, part_contact *contacts);
SIMD_KERNEL(path_constraints);

// Forward differences of those rows. Each part is measured from the obstacle that was nearest
// before the step, which saves searching again.
typedef struct {
  double range;
  const part_contact *contacts;  // of these states, or NULL if they have yet to be found
  const double *steps;           // for each component of the state; one of 0 gives a slope of 0
  const double *scales;          // of each row's change
} path_differences;

// `out` has a row for each component, for each of those rows in turn.
typedef void path_gradients_kernel(const validity_rules *rules, batch states, size_t count,
                                   const path_differences *how, batch out);
SIMD_KERNEL(path_gradients);

// The most rows for parts, and again for constraints. Any more share rows, each of which holds the
// worst of its own. Every row makes the optimiser's subproblems larger.
#define PATH_CONSTRAINT_ROWS 4

static inline size_t contact_rows(const robot *r, const world *w) {
  size_t parts = r->part_count > 0 ? r->part_count : r->position_size > 0;
  return w->obstacles.count > 0 || w->grid ? min_size(parts, PATH_CONSTRAINT_ROWS) : 0;
}

#endif
