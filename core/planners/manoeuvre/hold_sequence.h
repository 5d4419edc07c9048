// A short sequence of held controls, whose durations need not be whole steps.
#ifndef PLANNERS_MANOEUVRE_HOLD_SEQUENCE_H
#define PLANNERS_MANOEUVRE_HOLD_SEQUENCE_H

#include "planners/manoeuvre/manoeuvre_scales.h"
#include "simulation/control_path.h"

// The holds in a sequence whose durations are free. Rounding them may add one at each switch.
enum {
  MOST_FREE_HOLDS = 8,
  MOST_HOLDS = 2 * MOST_FREE_HOLDS,
};

typedef struct {
  double control[MANOEUVRE_CONTROLS];
  double steps;
  bool is_pinned;  // a rough fit may change only its duration
} hold;

typedef struct {
  size_t count;
  hold holds[MOST_HOLDS];
} hold_sequence;

static inline hold hold_of_edge(const control_path *c, const robot *r, size_t edge) {
  hold h = {.steps = (double)control_path_hold(c, edge)};
  copy_numbers(h.control, control_path_control(c, edge), r->control_size);
  return h;
}

// The same motion as quickly as the robot's speeds allow. It has no steps if the robot stands
// still.
hold hold_at_top_speed(hold h, const robot *r, const manoeuvre_scales *scales);

bool holds_have_same_control(const hold *a, const hold *b, const robot *r);

// About the steps that are lost in going from one hold to the next.
double hold_switch_steps(const hold *from, const hold *to, const robot *r,
                         const manoeuvre_scales *scales);

double hold_sequence_steps(const hold_sequence *q);

// Lengthens the last hold if that has the same control. Otherwise there must be room.
void hold_sequence_add(hold_sequence *q, hold h, const robot *r);

// Enough holds to reach any state, or a few more.
size_t draw_hold_count(const manoeuvre_scales *scales, rng *random);

// Random extreme controls, which last about `steps` in all.
hold_sequence hold_sequence_draw(const robot *r, const manoeuvre_scales *scales, size_t count,
                                 double steps, rng *random);

// Makes it last this long, with its holds in the same proportions.
void hold_sequence_stretch(hold_sequence *q, double steps);

// These two take a sequence whose total is a whole number of steps. The first moves each reversal
// to the nearest end of a step, and returns false if there is none. The second makes each step
// within which the control switches a hold of its own, with the mean control.
bool hold_sequence_align_reversals(hold_sequence *q, const manoeuvre_scales *scales);
hold_sequence hold_sequence_round(const hold_sequence *q, const robot *r);

// For a robot that has speeds: slows each hold down to a whole number of steps, on the same path.
hold_sequence hold_sequence_slow_down(const hold_sequence *q, const robot *r,
                                      const manoeuvre_scales *scales);

// Adds a sequence of whole steps to a path, as `control_path_drive` does one control.
bool hold_sequence_drive(const hold_sequence *q, control_path *c, simulator *sim);

#endif
