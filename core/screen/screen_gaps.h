// The gaps of a manipulator to the obstacles and to itself, in eight states along a line.
#ifndef SCREEN_SCREEN_GAPS_H
#define SCREEN_SCREEN_GAPS_H

#include "screen/screen_model.h"
#include "support/work_meter.h"

// What the screen takes for a contact, in metres.
typedef struct {
  const screen_model *model;
  const manipulator_model *manipulator;
  float padding, wall_padding, self_padding;
} screen_rules;

// The states `from` + share * `change`.
typedef struct {
  float from[MABRRT_MAX_DIMENSIONS], change[MABRRT_MAX_DIMENSIONS];
} screen_line;

typedef struct {
  float shares[SCREEN_WIDTH];
  float (*states)[SCREEN_WIDTH];  // NULL, or a row for each joint in place of the line's states

  // A contact ends the test of the later states, and if this is false of all of them.
  bool finds_first;

  // Gaps are measured up to this. With 0, only contacts are found.
  float horizon;

  // If there is a horizon: for each rigid body and each earlier one, a factor in (0, 1] on it.
  // Their gap is divided by the same. The obstacles count as part of body 0.
  float (*weights)[MAX_RIGID_BODIES];

  // The results.
  float gaps[SCREEN_WIDTH];  // they mean nothing if there is a contact
  uint32_t contacts;         // a bit for each state; those after the first may be missing

  // If this is not NULL, it gets a direction in joint space away from a contact, or zeros.
  float *gradient;
  size_t gradient_state;  // the one in which that was found
} screen_query;

// It spends the same work on every instruction set. Once the work meter stops, all is in contact.
typedef void screen_gaps_kernel(const screen_rules *rules, const screen_line *line, screen_query *q,
                                work_meter *w);
SIMD_KERNEL(screen_gaps);

#endif
