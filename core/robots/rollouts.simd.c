// Rolling out many controls at once.
#include "robots/rollouts.h"
#include "simd/angles.h"
#include "simd/lanes.h"

size_t LANES_NAME(roll_out)(const robot *r, const double *from, size_t count, double offset,
                            const rollouts *out, work_meter *w) {
  const size_t size = r->state_size, max_steps = r->max_steps;
  const batch controls = out->controls, ends = out->ends;
  size_t *running = out->running;
  batch states = out->states;

  // Every candidate starts from the same state.
  for (size_t i = 0; i < size; i++) {
    lanes value = lanes_of(from[i]);
    for (size_t at = 0; at < count; at += LANES) {
      lanes_store(batch_row(states, i) + at, value);
    }
  }

  // Advance those that still run. About `share` of them end after each step.
  const system_type *type = r->system[LANES_ISA];
  const double share = (double)count / (double)max_steps;
  size_t total = 0;
  for (size_t step = 1; step <= max_steps; step++) {
    total += running[step] = count - (size_t)(int)((int)(step - 1) * share + offset);
    batch next = {batch_row(states, size), states.stride};
    type->advance(r, states, controls, next, running[step]);
    states = next;
    if (work_meter_spend(w, (running[step] + MAX_LANES) * r->step_work / 2)) {
      return total;
    }
  }

  // Collect the ends in whole registers, as many for every step, so that no branch is a surprise.
  // What spills over is overwritten by the next step's.
  const size_t most_ending = (size_t)ceil(share);
  for (size_t step = max_steps; step > 0; step--, states.values -= size * states.stride) {
    const size_t first = running[step + 1];
    for (size_t at = first; at < first + most_ending; at += LANES) {
      for (size_t i = 0; i < size; i++) {
        lanes_store(batch_row(ends, i) + at, lanes_load(batch_row(states, i) + at));
      }
    }
  }
  return total;
}

static void normalise_rotations(const metric *m, batch to, size_t count) {
  for (size_t term = 0; m->has_rotations && term < m->term_count; term++) {
    for (size_t at = 0; m->is_rotation[term] && at < count; at += LANES) {
      batch q = {batch_row(to, m->term_ends[term] - 4U) + at, to.stride};
      lanes squared = lanes_of(0);
      for (size_t i = 0; i < 4; i++) {
        squared += lanes_row(q, i) * lanes_row(q, i);
      }
      lanes unit = 1 / lanes_sqrt(squared);
      for (size_t i = 0; i < 4; i++) {
        lanes_store(batch_row(q, i), unit * lanes_row(q, i));
      }
    }
  }
}

void LANES_NAME(stretch)(const metric *m, batch from, batch to, size_t count, double factor) {
  for (size_t i = 0; i < m->size; i++) {
    for (size_t at = 0; at < count; at += LANES) {
      lanes before = lanes_load(batch_row(from, i) + at);
      lanes change = lanes_load(batch_row(to, i) + at) - before;
      lanes_store(batch_row(to, i) + at, m->is_angle[i]
                                             ? lanes_wrap(before + factor * lanes_wrap(change))
                                             : before + factor * change);
    }
  }
  normalise_rotations(m, to, count);
}

void LANES_NAME(add_changes)(const metric *m, batch states, const scaled_change *changes,
                             size_t change_count, size_t count, batch out) {
  const scaled_change first = changes[0], last = changes[change_count - 1];
  for (size_t i = 0; i < m->size; i++) {
    const bool is_angle = m->is_angle[i];
    for (size_t at = 0; at < count; at += LANES) {
      lanes change =
          lanes_load(batch_row(first.to, i) + at) - lanes_load(batch_row(first.from, i) + at);
      lanes sum = lanes_load(batch_row(states, i) + at) +
                  first.factor * (is_angle ? lanes_wrap(change) : change);
      if (change_count > 1) {
        change = lanes_load(batch_row(last.to, i) + at) - lanes_load(batch_row(last.from, i) + at);
        sum += last.factor * (is_angle ? lanes_wrap(change) : change);
      }
      lanes_store(batch_row(out, i) + at, is_angle ? lanes_wrap(sum) : sum);
    }
  }
  normalise_rotations(m, out, count);
}
