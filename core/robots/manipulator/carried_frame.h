// A frame that one of a manipulator's rigid bodies carries, such as a tool's.
#ifndef ROBOTS_MANIPULATOR_CARRIED_FRAME_H
#define ROBOTS_MANIPULATOR_CARRIED_FRAME_H

#include "robots/manipulator/kinematic_chain.h"

typedef struct {
  size_t body;
  transform offset;  // in that body's frame
} carried_frame;

// The frame at `tool` in that of a link, which by default is the tip's. With neither it is the
// arm's own tool. Error paths are "/link" and "/tool", or `field` if the arm has no tip.
bool carried_frame_init(carried_frame *frame, const kinematic_chain *chain, const char *link,
                        const mabrrt_pose *tool, const char *field, mabrrt_error *error);

// Where it is at a state. `jacobian` is NULL, or gets 6 rows: linear, and then angular.
transform carried_frame_place(const carried_frame *frame, const kinematic_chain *chain,
                              const double *state, double *jacobian);

#endif
