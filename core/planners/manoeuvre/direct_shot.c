#include "planners/manoeuvre/direct_shot.h"

// The values in this file were found by trial. All but the chance are in turns.

// The range of a random sequence's duration, and the fit's first weight on it.
static const double GUESS_TURNS[] = {0.4, 3}, FIT_WEIGHT = 0.04;

// A goal farther than this is mostly reached by going straight for a while. A slight turn before a
// long straight has a huge effect, which a fit cannot follow from a random guess. So the sequence
// is first fitted to a goal at this distance in the same direction.
static const double FAR_TURNS = 3;

// The chance that a sequence to a nearer goal has a straight too.
static const double STRAIGHT_CHANCE = 0.3;

static target_box bring_nearer(const robot *r, const double *from, target_box box, double share) {
  for (size_t axis = 0; axis < r->position_size; axis++) {
    const size_t i = r->position[axis];
    box.center[i] = from[i] + share * (box.center[i] - from[i]);
    box.half_widths[i] *= share;
  }
  return box;
}

bool direct_shot(sequence_shooting *s, const double *from, double most_steps, rng *random,
                 hold_sequence *q) {
  const robot *r = s->sim->robot;
  const manoeuvre_scales *scales = s->scales;
  const double turn = scales->turn_steps, apart = position_steps(&scales->goal, r, from);
  const double near = lesser(apart, FAR_TURNS * turn), weight = FIT_WEIGHT * turn;
  *q = hold_sequence_draw(r, scales, draw_hold_count(scales, random),
                          turn * rng_log_uniform(random, GUESS_TURNS[0], GUESS_TURNS[1]), random);

  if (scales->straight_count > 0 && (near < apart || rng_unit(random) < STRAIGHT_CHANCE)) {
    hold *middle = &q->holds[q->count / 2];
    const double *straight =
        scales->extremes[scales->straights[rng_below(random, scales->straight_count)]];
    copy_numbers(middle->control, straight, r->control_size);
    middle->steps = near;
    middle->is_pinned = true;
    if (near < apart) {
      const target_box nearer = bring_nearer(r, from, scales->goal, near / apart);
      sequence_fit_aim(s, from, &nearer);
      if (!sequence_fit_roughly(s, q, weight, most_steps)) {
        return false;
      }
      middle->steps += apart - near;
      sequence_fit_aim(s, from, &scales->goal);
      return sequence_fit_roughly(s, q, 0, most_steps);
    }
  }
  sequence_fit_aim(s, from, &scales->goal);
  return sequence_fit_roughly(s, q, weight, most_steps);
}
