// Where a robot is at a state, for those who draw it: a reference point, which stands for the state
// and whose trace is the path in a picture, and a pose for each rigid part.
#ifndef SERVER_PLOT_PLACEMENT_H
#define SERVER_PLOT_PLACEMENT_H

#include <jansson.h>

#include "mabrrt.h"

// What the reference point is. /v1/scene calls this the `tracer`.
struct reference_point {
  enum {
    REFERENCE_POSITION,  // the first components of the robot's position
    REFERENCE_TIP,       // the tip of a robot with no position
    REFERENCE_STATE,     // with no world: the first components of the state
  } kind;
  size_t dimensions;     // 1 to 3
  size_t components[3];  // of a state; not for a tip
};

struct reference_point placement_reference_point(const mabrrt_problem *model);

// The reference point at a state, with its angles wrapped, and 0 past its dimensions.
void placement_point(const mabrrt_problem *model, const double *state, double point[3]);

// A manipulator's tip, or the front of a body's last part. Writes nothing for a robot with no body.
void placement_tip(const mabrrt_problem *model, const double *state, double point[3]);

// A manipulator has a tip for each branch of its planned joints, and any other robot has one. Tip 0
// is that of `placement_tip`. The others must exist.
size_t placement_tip_count(const mabrrt_problem *model);
void placement_nth_tip(const mabrrt_problem *model, const double *state, size_t n, double point[3]);

// The poses of a manipulator's links, or of a body's parts. Returns their number.
size_t placement_poses(const mabrrt_problem *model, const double *state,
                       mabrrt_pose poses[MABRRT_MAX_LINKS]);

// How far a goal that has a `state` extends along one of its components.
double placement_goal_radius(const mabrrt_problem *model, const mabrrt_goal_spec *goal,
                             size_t component);

// The most placements that one reply may have. A robot with many parts gets fewer.
#define PLACEMENT_MAX_COUNT 1000
size_t placement_max_count(const mabrrt_problem *model);

json_t *placement_point_to_json(const mabrrt_problem *model, const double *state);

// The `point`, the `poses`, and any `other_tips`.
json_t *placement_to_json(const mabrrt_problem *model, const double *state);

#endif
