// What executions have taught about a scene, as *keep-outs*: things that a plan should stay out of.
//
//   execution.h, observations.h   how far the body strayed at each place, and where it stopped
//   failures.h, blockages.h       why it stopped, and what may be in its way
//   regions.h                     those places, clustered by HDBSCAN
//   keep_outs.h                   the obstacles near each region, grown by as far as it strayed;
//                                 and balls where it stopped, or swerved
//   assessment.h                  how deep a trajectory goes into them, and so its risk
//   stricter_problem.h            a problem that has them as obstacles
//
// Planners are given the stricter problem, and need not know. parallel/rounds.h says what happens
// when it has no solution.
//
// After Faroni and Berenson, "Online Adaptation of Sampling-Based Motion Planning with Inaccurate
// Models", 2024, who store each executed transition with its surroundings, and avoid those that are
// like a bad one. Here a transition is like another if it passes the same obstacle nearby; and the
// deviation that is usual is expected everywhere. They change the cost and the sampling, and we the
// obstacles, which an optimiser cannot trade away.
#ifndef RISK_MODEL_H
#define RISK_MODEL_H

#include "problem/problem.h"
#include "risk/regions.h"

#define MAX_RISK_REGIONS (MAX_OBSERVED_REGIONS + 2)  // and the two that are everywhere
#define MAX_KEEP_OUTS 2048

typedef enum {
  KEEP_OUT_SHAPE,   // in the world
  KEEP_OUT_STATES,  // a ball of them, for a robot that is in no world
  KEEP_OUT_MARGIN,  // more room from every obstacle
  KEEP_OUT_SELF,    // more room between a manipulator's links
} keep_out_kind;

typedef struct {
  keep_out_kind kind;
  size_t region;
  double thickness;  // a plan that goes this deep into it heeds it no more

  // For a shape: the obstacle that it was grown from, the number of obstacles for the grid, or
  // NO_SHAPE. It is a box, a sphere or a cylinder, laid out as a `shape` is.
  size_t source;
  mabrrt_shape_type type;
  bool rotated;
  double center[MABRRT_MAX_DIMENSIONS], half[3], radius, axes[3][3];
} keep_out;

typedef struct {
  mabrrt_risk_region description;
  double price;      // the risk of a plan that does not heed it at all, in the cost's terms
  bool is_optional;  // the price is so low that a plan may well be better for paying it
} risk_region;

struct mabrrt_risk {
  // Of the scene.
  size_t state_size, world_size, obstacle_count;
  bool is_for_manipulator;

  metric space;   // of places
  double scale;   // the robot's size
  double margin;  // the thickness of the KEEP_OUT_MARGIN, or 0

  size_t region_count, described_count;  // the first so many have a place
  risk_region regions[MAX_RISK_REGIONS];
  size_t keep_out_count;
  keep_out *keep_outs;

  // The keep-outs that are shapes come first. This finds the few near any place.
  shape_set shapes;

  atomic_size_t references;
};

// Another reference, for `mabrrt_risk_destroy` to give back.
mabrrt_risk *risk_retain(const mabrrt_risk *risk);

// Refuses a model that was made in another scene, as far as that shows.
bool risk_check(const mabrrt_risk *risk, const mabrrt_problem *problem, mabrrt_error *error);

// What plans keep from obstacles in any case.
double risk_room_kept(const mabrrt_problem *problem);

// A keep-out's shape with each surface moved inwards. It borrows `k`, and its half edges go in
// `half`. Returns false if nothing is left.
bool keep_out_shape(const keep_out *k, size_t dimensions, double erosion, shape *out,
                    double half[3]);

#endif
