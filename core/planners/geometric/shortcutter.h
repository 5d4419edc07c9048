// Lowers the cost of a chain of straight lines by random local edits. It solves
//
//   minimise over the corners   (the sum of the lines' costs) (1 + corner_penalty * corners)
//   subject to                  every line is free, and the last ends in the goal
//
// roughly, by keeping each edit that is valid and lowers that. It needs no derivatives, so a cost
// may jump as a reward field does.
//
// One edit is the usual random shortcut (Geraerts and Overmars, "Creating High-quality Paths for
// Motion Planning", 2007). That alone only straightens, and under most costs the best path is not
// taut. So other edits move corners, bend a line, and move the end within the goal. With a screen,
// another pulls several corners taut round what they meet (tightening.h). Each kind is drawn by
// what it has lately saved for a unit of work.
#ifndef PLANNERS_GEOMETRIC_SHORTCUTTER_H
#define PLANNERS_GEOMETRIC_SHORTCUTTER_H

#include "planners/geometric/line.h"

#define EDIT_KINDS 5

typedef struct {
  simulator *sim;
  bool tightens;  // it has a screen, and a cost under which the best path is taut
  polyline line;  // valid throughout, from the start into the goal
  double *costs;  // of the line to each point
  double cost;
  double anchor[MABRRT_MAX_DIMENSIONS];  // deep in the goal, if the goal has a centre
  double corner_penalty;                 // what a corner must save, as a share of the cost
  double yields[EDIT_KINDS];             // what each has lately saved for a unit of work
  double yield;                          // the same for all kinds together
} shortcutter;

void shortcutter_reserve(shortcutter *p, arena *a, simulator *sim, size_t max_points);

// The path must arrive. Returns false if it has too many corners.
bool shortcutter_load(shortcutter *p, const control_path *c);

// The same for a chain that is in its `line` already, and may begin anywhere.
void shortcutter_begin(shortcutter *p);

// Goes straight from each corner to a far later one, where that pays. It suits a path that is
// rough.
void shortcutter_drop_corners(shortcutter *p);

void shortcutter_try(shortcutter *p, rng *random);

#endif
