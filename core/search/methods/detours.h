// Detours: guesses for the optimiser that pass some obstacles on another side than the best
// solution does.
//
// That solution's route is pulled taut. A stretch of it is then replaced by one through a random
// point nearby, and the whole is pulled taut again. This takes far less work than a run of the
// optimiser, so many are drawn for each run, and their families choose one (search/families.h).
// Where learning is switched off, the shortest of a few is taken.
#ifndef SEARCH_METHODS_DETOURS_H
#define SEARCH_METHODS_DETOURS_H

#include "planners/geometric/rrt_connect.h"
#include "search/families.h"

typedef struct {
  polyline taut;      // the best solution's route
  double taut_bound;  // that solution's cost
  double supply;      // up to 1; it falls while batches bring nothing that is worth a run

  // Of the present batch.
  bool is_drawing;
  size_t drawn;
  double work, allowance;
  polyline shortest;  // if no families choose

  // Of the present detour.
  bool is_connecting;
  polyline line;
  size_t rejoins;  // the corner of `taut` at which its stretch ends
} detours;

// Whether the robot has a position, and there are obstacles to pass.
bool detours_suit(const mabrrt_problem *problem);

void detours_reserve(detours *d, arena *a, const robot *r);

// From 0 to 1. It is low for a way of few lengths of the body, which has no room for another, and
// falls with the supply. The incumbent must have a path.
double detours_worth(const detours *d, const search *s);

// Begins a batch that may take about this much work.
void detours_begin(detours *d, double allowance);

// Draws a little, and returns false once the batch is complete. The incumbent must have a path.
bool detours_continue(detours *d, search *s, rrt_connect *rt);

// Once a batch is complete. The guess lasts until the next is drawn.
family_choice detours_choose(detours *d, search *s, double least_merit);

// Puts each knot's position at the same share of the way along a line, and gives a longer way more
// time. The speeds and controls stay, and are a far better guess than rest would be.
void detour_move_knots(knots *k, const robot *r, const polyline *line);

#endif
