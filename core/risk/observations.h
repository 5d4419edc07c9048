// What executions show about places: how far the body strayed at each, and where it was stopped.
//
// The executions are read from the newest back. An observation fades with each later execution that
// passed its place and arrived, and only the strongest in each direction is kept for a place. So
// their number depends on the ground that was covered, and not on how often.
//
// A robot that strayed up to a known obstacle, or up to itself, might have strayed farther, so its
// last deviations count for more. failures.h tells that from a stop at something unseen.
#ifndef RISK_OBSERVATIONS_H
#define RISK_OBSERVATIONS_H

#include "problem/problem.h"

typedef enum {
  OBSERVED_STRAY,   // a piece of the body was beside its planned place
  OBSERVED_SWERVE,  // the same, and by so much that another way may be better
  OBSERVED_STOP,    // the body met something unseen
} observation_kind;

typedef struct {
  observation_kind kind;
  double place[MABRRT_MAX_DIMENSIONS];  // in the world, or else a state
  double radius;                        // of the piece, or of what is taken to have stopped it

  // A stray's whole length, and in a world its parts, as in a `displacement`.
  double deviation, offset[3], turn;

  bool is_cut_short;  // by a contact, so nothing is known of the places beyond
  uint32_t failure;   // for a swerve: a number for the failure that it led to, or 0

  double direction[MABRRT_MAX_DIMENSIONS];  // in which a stop was met; a unit vector
} observation;

#define MAX_OBSERVATIONS 4096

typedef struct {
  metric space;    // of places
  double scale;    // the robot's size
  double spacing;  // the same, or more if the plans are very long
  double cost;     // of the dearest plan

  size_t count;
  observation *items;

  double usual_deviation;  // the median of the latest executions
  double high_deviation;   // that nine in ten of their transitions keep within
  double self_deviation;   // by how much a manipulator came nearer to itself, where it was near
} observations;

// Error paths start with "/executions". Free them even if this fails.
bool observations_gather(observations *all, const mabrrt_problem *problem,
                         const mabrrt_execution *executions, size_t count, mabrrt_error *error);
void observations_free(observations *all);

#endif
