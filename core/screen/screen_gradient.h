// The way out of a contact that the screen has found, in joint space.
#ifndef SCREEN_SCREEN_GRADIENT_H
#define SCREEN_SCREEN_GRADIENT_H

#include "screen/screen_frames.h"
#include "screen/screen_gaps.h"

// The two things that touch.
typedef struct {
  size_t group;
  uint64_t members;                 // as in a `group_pair`, or a bit for each sphere
  const screen_obstacle *obstacle;  // NULL for a sphere group
  size_t earlier_group;
} screen_contact;

// Fills in the query's `gradient` and `gradient_state`, given its `contacts` and the frames of the
// rigid bodies.
void LANES_NAME(screen_gradient)(const screen_rules *rules, const screen_contact *c,
                                 const frame *frames, screen_query *q);

#endif
