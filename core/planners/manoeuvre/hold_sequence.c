#include "planners/manoeuvre/hold_sequence.h"

// A hold becomes several edges of a path, since the optimiser takes each to be straight: at most
// about so many, of no fewer steps than fill the widest register.
enum {
  MOST_EDGES = 16,
  SHORTEST_EDGE = MAX_LANES,
};

// Controls that differ by less than this share of their range are the same.
static const double SAME_CONTROL = 1e-9;

// A time that is this near to a whole number of steps is meant as one.
static const double WHOLE_STEP_ERROR = 1e-6;

// The holds that a random sequence may have beyond the fewest. Reeds and Shepp's cars need up to
// two.
enum {
  MOST_SPARE_HOLDS = 2,
};

hold hold_at_top_speed(hold h, const robot *r, const manoeuvre_scales *scales) {
  double pace = scales->has_speeds ? 0 : 1;
  for (size_t i = 0; i < r->control_size; i++) {
    if (scales->is_speed[i] && h.control[i] != 0) {
      pace =
          greater(pace, h.control[i] / (h.control[i] > 0 ? r->control_max[i] : r->control_min[i]));
    }
  }
  for (size_t i = 0; i < r->control_size; i++) {
    if (scales->is_speed[i] && pace > 0) {
      h.control[i] = clamp(h.control[i] / pace, r->control_min[i], r->control_max[i]);
    }
  }
  h.steps *= pace;
  return h;
}

bool holds_have_same_control(const hold *a, const hold *b, const robot *r) {
  bool same = true;
  for (size_t i = 0; i < r->control_size; i++) {
    same &= fabs(a->control[i] - b->control[i]) <=
            SAME_CONTROL * (r->control_max[i] - r->control_min[i]);
  }
  return same;
}

double hold_switch_steps(const hold *from, const hold *to, const robot *r,
                         const manoeuvre_scales *scales) {
  double steps = holds_have_same_control(from, to, r) ? 0 : scales->switch_steps;
  for (size_t i = 0; i < r->control_size; i++) {
    steps += scales->steps_per_control[i] * fabs(to->control[i] - from->control[i]);
  }
  return steps;
}

void hold_sequence_add(hold_sequence *q, hold h, const robot *r) {
  if (q->count > 0 && holds_have_same_control(&q->holds[q->count - 1], &h, r)) {
    q->holds[q->count - 1].steps += h.steps;
  } else if (h.steps > 0) {
    q->holds[q->count++] = h;
  }
}

size_t draw_hold_count(const manoeuvre_scales *scales, rng *random) {
  return scales->freedoms + rng_below(random, MOST_SPARE_HOLDS + 1);
}

hold_sequence hold_sequence_draw(const robot *r, const manoeuvre_scales *scales, size_t count,
                                 double steps, rng *random) {
  hold_sequence q = {.count = count};
  size_t pick = rng_below(random, scales->extreme_count);
  for (size_t k = 0; k < count; k++) {
    pick = (pick + 1 + rng_below(random, scales->extreme_count - 1)) % scales->extreme_count;
    copy_numbers(q.holds[k].control, scales->extremes[pick], r->control_size);
    q.holds[k].steps = 2 * steps / (double)count * rng_unit(random);
  }
  return q;
}

double hold_sequence_steps(const hold_sequence *q) {
  double steps = 0;
  for (size_t k = 0; k < q->count; k++) {
    steps += q->holds[k].steps;
  }
  return steps;
}

// The mean control over one step from `now`, given when each hold ends.
static hold mean_step(const hold_sequence *q, const robot *r, const double *ends, double now) {
  hold mean = {.steps = 1};
  for (size_t i = 0; i < r->control_size; i++) {
    for (size_t k = 0; k < q->count; k++) {
      const double share = lesser(ends[k], now + 1) - greater(k > 0 ? ends[k - 1] : 0, now);
      mean.control[i] += greater(share, 0) * q->holds[k].control[i];
    }
    mean.control[i] = clamp(mean.control[i], r->control_min[i], r->control_max[i]);
  }
  return mean;
}

static bool is_reversal(const hold *before, const hold *after, const manoeuvre_scales *scales) {
  bool reverses = false;
  for (size_t i = 0; i < MANOEUVRE_CONTROLS; i++) {
    reverses |= scales->is_speed[i] && before->control[i] * after->control[i] < 0;
  }
  return reverses;
}

bool hold_sequence_align_reversals(hold_sequence *q, const manoeuvre_scales *scales) {
  bool has_reversal = false;
  double gear = 0, lag = 0;
  for (size_t first = 0, k = 0; k < q->count; k++) {
    gear += q->holds[k].steps;
    if (k + 1 == q->count || is_reversal(&q->holds[k], &q->holds[k + 1], scales)) {
      has_reversal |= k + 1 < q->count;
      const double whole = greater(round(gear + lag), 0);
      for (; first <= k; first++) {
        q->holds[first].steps *= gear > 0 ? whole / gear : 0;
      }
      lag += gear - whole;
      gear = 0;
    }
  }
  return has_reversal;
}

void hold_sequence_stretch(hold_sequence *q, double steps) {
  const double factor = steps / hold_sequence_steps(q);
  for (size_t k = 0; k < q->count; k++) {
    q->holds[k].steps *= factor;
  }
}

hold_sequence hold_sequence_round(const hold_sequence *q, const robot *r) {
  double ends[MOST_HOLDS], sum = 0;
  for (size_t k = 0; k < q->count; k++) {
    sum += q->holds[k].steps;
    ends[k] = fabs(sum - round(sum)) < WHOLE_STEP_ERROR ? round(sum) : sum;
  }
  hold_sequence whole = {0};
  double now = 0;
  for (size_t k = 0; k < q->count; k++) {
    if (floor(ends[k]) > now) {
      whole.holds[whole.count] = q->holds[k];
      whole.holds[whole.count++].steps = floor(ends[k]) - now;
      now = floor(ends[k]);
    }
    if (ends[k] > now) {
      whole.holds[whole.count++] = mean_step(q, r, ends, now++);
    }
  }
  return whole;
}

hold_sequence hold_sequence_slow_down(const hold_sequence *q, const robot *r,
                                      const manoeuvre_scales *scales) {
  hold_sequence whole = {0};
  for (size_t k = 0; k < q->count; k++) {
    hold slow = q->holds[k];
    slow.steps = ceil(slow.steps);
    for (size_t i = 0; i < r->control_size && slow.steps > 0; i++) {
      slow.control[i] *= scales->is_speed[i] ? q->holds[k].steps / slow.steps : 1;
    }
    hold_sequence_add(&whole, slow, r);
  }
  return whole;
}

bool hold_sequence_drive(const hold_sequence *q, control_path *c, simulator *sim) {
  bool is_valid = true;
  for (const hold *h = q->holds; h < q->holds + q->count; h++) {
    const size_t edge = max_size((size_t)h->steps / MOST_EDGES, SHORTEST_EDGE);
    for (size_t done = 0; done < (size_t)h->steps && is_valid; done += edge) {
      is_valid = control_path_drive(c, sim, h->control, min_size(edge, (size_t)h->steps - done));
    }
  }
  return is_valid;
}
