// Where a rolled-out sequence comes nearest to the obstacles, as rows of its QP (range_qp.h). A fit
// with these rows slides along what it would otherwise run into.
//
// The rollouts leave a trail of states, one for each stride. The body's depth in the obstacles is
// sampled on the lines between those, and the deepest few samples give a row each. By the chain
// rule, its slopes are the depth's gradient times the difference between the rollouts there.
#ifndef PLANNERS_MANOEUVRE_CONTACTS_H
#define PLANNERS_MANOEUVRE_CONTACTS_H

#include "planners/manoeuvre/manoeuvre_scales.h"
#include "planners/manoeuvre/range_qp.h"

#define MOST_CONTACTS 12
#define LONGEST_TRAIL 129

typedef struct {
  simulator *sim;
  double range,
      margin;  // in the world's unit: where a row begins to count, and the gap that it keeps
  double sample_work;

  batch trail;  // for each of its points, a row of rollouts for each component
  size_t rollouts[LONGEST_TRAIL], count;
  batch samples, depths, gradients;
} contact_finder;

void contact_finder_reserve(contact_finder *f, arena *a, simulator *sim);

// Readies it for motions near a state. Returns false if the world has no obstacle.
bool contact_finder_prepare(contact_finder *f, const double *state, double range, double margin);

// Adds a point to the trail: the first `rollouts` of these states. Set `count` to 0 to begin anew.
void contact_finder_record(contact_finder *f, batch states, size_t rollouts);

// Adds rows for the trail, whose rollouts differ by `difference` in one variable each. Their unit
// is `unit` of the world's.
void contact_finder_add_rows(contact_finder *f, double difference, double unit, qp_rows *rows);

#endif
