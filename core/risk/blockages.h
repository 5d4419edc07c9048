// The unseen obstacles that stopped executions.
//
// Each is taken to be a ball that touches the front of the robot where it stopped. Its size is a
// guess: a stop beside an earlier ball shows that the guess was too small, and gets a larger one.
// A ball shrinks to leave free the ground that the robot has covered since, and so may vanish.
#ifndef RISK_BLOCKAGES_H
#define RISK_BLOCKAGES_H

#include "risk/cell_table.h"
#include "risk/observations.h"
#include "risk/planned_path.h"

#define MAX_BLOCKAGES 64  // the latest are kept

// The least radius of a ball, in scales.
#define LEAST_BLOCKAGE 0.5

typedef struct {
  const observations *all;
  size_t count;  // newest first
  struct blockage {
    observation stop;
    double most_radius;  // that the later executions leave
  } * items;

  // The places that the executions so far have covered.
  cell_table cells;
  size_t covered_count;
  double *covered;
} blockages;

// Returns false if there is no memory. Free them even then.
bool blockages_init(blockages *b, const observations *all);
void blockages_free(blockages *b);

// The executions come newest first. Give an execution's stop before its places. `along` is how far
// along the path it stopped.
void blockages_add_stop(blockages *b, const robot *r, const mabrrt_execution *e,
                        const planned_path *path, double along);
void blockages_cover(blockages *b, const double *place);

// Writes those that are left, and returns how many.
size_t blockages_finish(blockages *b, observation *out);

// The centre of a ball that touches the place of a stop.
void blockage_center(const metric *space, const observation *stop, double radius, double *center);

#endif
