#include "planners/trajopt/keep_outs.h"

#include "robots/declared/callbacks.h"

enum {
  MOST_KEEP_OUTS = 32,
  MOST_FITS = 4 * MOST_KEEP_OUTS,  // some come to nothing
  MOST_SQUARINGS = 5,              // p is 2 to this power
  LOOKS_PER_INTERVAL = 3,
  MOST_LOOKS = 256,  // along the knots

  // The states on each ray of a scan. In its first pass they are ever farther apart, by SPACING.
  // The second looks evenly between the last that was refused and the next.
  RAY_STATES = 20,
};

static const double SPACING = 1.4;

// A refused state that is within this many radii of a keep-out only makes that grow.
static const double NEARLY_INSIDE = 1.04;

static const double DEPTH_WORK = 4;  // for one component, of one state and one keep-out

typedef struct {
  double centre[MABRRT_MAX_DIMENSIONS];
  double inverse_radii[MABRRT_MAX_DIMENSIONS];  // 0 for a component that has no part
  size_t squarings;
  double size;  // its least radius, in steps, which makes the depths of all comparable
} keep_out;

struct keep_outs {
  simulator *sim;
  keep_out items[MOST_KEEP_OUTS];
  size_t count, fits;
  batch states;  // to ask about
  double *verdicts;
};

bool keep_outs_suit(const robot *r) {
  return callbacks_have_valid(r);
}

keep_outs *keep_outs_reserve(arena *a, simulator *sim) {
  const size_t n = sim->robot->state_size, most = max_size(2 * n * RAY_STATES, MOST_LOOKS);
  keep_outs all = {.sim = sim, .states = batch_reserve(a, n, most)};
  all.verdicts = arena_take(a, most, sizeof *all.verdicts);
  return arena_keep(a, &all, sizeof all);
}

// ---- Depths -------------------------------------------------------------------------------------

// The norm above, which is 1 on its surface.
static double radii_away(const keep_out *o, const metric *m, const double *state) {
  double shares[MABRRT_MAX_DIMENSIONS], largest = 0, sum = 0;
  for (size_t i = 0; i < m->size; i++) {
    shares[i] = fabs(component_change(m, i, o->centre[i], state[i])) * o->inverse_radii[i];
    largest = greater(shares[i], largest);
  }
  for (size_t i = 0; i < m->size && largest > 0; i++) {
    double power = shares[i] / largest;
    for (size_t n = 0; n < o->squarings; n++) {
      power *= power;
    }
    sum += power;
  }
  for (size_t n = 0; n < o->squarings; n++) {
    sum = sqrt(sum);
  }
  return largest * sum;
}

static double depth_in(const keep_out *o, const metric *m, const double *state) {
  return (1 - radii_away(o, m, state)) * o->size;
}

// NULL if there are none.
static const keep_out *find_deepest(keep_outs *all, const double *state, double *depth) {
  const metric *m = &all->sim->robot->metric;
  const keep_out *deepest = NULL;
  *depth = 0;
  for (const keep_out *o = all->items; o < all->items + all->count; o++) {
    const double own = depth_in(o, m, state);
    if (!deepest || own > *depth) {
      deepest = o;
      *depth = own;
    }
  }
  simulator_charge(all->sim, DEPTH_WORK * (double)(all->count * m->size));
  return deepest;
}

void keep_outs_measure(keep_outs *all, batch states, size_t count, double *depths) {
  for (size_t at = 0; at < count; at++) {
    double state[MABRRT_MAX_DIMENSIONS] = {0};
    batch_get(states, at, state, all->sim->robot->state_size);
    find_deepest(all, state, &depths[at]);
  }
}

void keep_outs_differentiate(keep_outs *all, batch states, size_t count, const double *steps,
                             double scale, batch out) {
  const metric *m = &all->sim->robot->metric;
  for (size_t at = 0; at < count; at++) {
    double state[MABRRT_MAX_DIMENSIONS] = {0}, depth;
    batch_get(states, at, state, m->size);
    const keep_out *o = find_deepest(all, state, &depth);
    for (size_t i = 0; i < m->size; i++) {
      const double kept = state[i];
      state[i] += steps[i];
      batch_row(out, i)[at] =
          o && o->inverse_radii[i] > 0 ? (depth_in(o, m, state) - depth) * scale : 0;
      state[i] = kept;
    }
  }
}

// ---- Scanning -----------------------------------------------------------------------------------

static void ask(keep_outs *all, size_t count) {
  const robot *r = all->sim->robot;
  r->system[all->sim->isa]->allow(r, all->states, count, all->verdicts);
}

// Rays 2i and 2i + 1 go down and up component i. Along each, all is refused as far as `inside`, and
// the state at `outside` is allowed, unless the two are equal.
typedef struct {
  double inside, outside;
} ray;

static double distance_on(ray bracket, size_t n, bool is_even) {
  if (is_even) {
    return bracket.inside + (bracket.outside - bracket.inside) * (double)(n + 1) / RAY_STATES;
  }
  double distance = bracket.outside;
  for (; n + 1 < RAY_STATES; n++) {
    distance /= SPACING;
  }
  return distance;
}

static void narrow_rays(keep_outs *all, const double *from, ray *rays, bool is_even) {
  const robot *r = all->sim->robot;
  const size_t count = 2 * r->state_size * RAY_STATES;
  for (size_t at = 0; at < count; at++) {
    const size_t index = at / RAY_STATES;
    double state[MABRRT_MAX_DIMENSIONS] = {0};
    copy_numbers(state, from, r->state_size);
    state[index / 2] += (index % 2 ? 1 : -1) * distance_on(rays[index], at % RAY_STATES, is_even);
    metric_copy_wrapped(&r->metric, state, state);
    batch_set(all->states, at, state, r->state_size);
  }
  ask(all, count);
  for (size_t index = 0; index < 2 * r->state_size; index++) {
    const ray before = rays[index];
    for (size_t n = 0; n < RAY_STATES; n++) {
      rays[index].outside = distance_on(before, n, is_even);
      if (all->verdicts[index * RAY_STATES + n] != 0) {
        break;
      }
      rays[index].inside = rays[index].outside;
    }
  }
}

// The box of the chords through a refused state. Its size is infinite if no chord has an end.
static keep_out scan(keep_outs *all, const double *from) {
  const robot *r = all->sim->robot;
  ray rays[2 * MABRRT_MAX_DIMENSIONS] = {0};
  double ranges[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t i = 0; i < r->state_size; i++) {
    ranges[i] = r->metric.is_angle[i] ? M_PI : r->sample_max[i] - r->sample_min[i];
    rays[2 * i].outside = rays[2 * i + 1].outside = ranges[i];
  }
  narrow_rays(all, from, rays, false);
  narrow_rays(all, from, rays, true);

  keep_out o = {.squarings = MOST_SQUARINGS, .size = INFINITY};
  for (size_t i = 0; i < r->state_size; i++) {
    const ray below = rays[2 * i], above = rays[2 * i + 1];
    const double radius = (below.outside + above.outside) / 2;
    o.centre[i] = from[i];
    if (lesser(below.inside, above.inside) < ranges[i]) {
      o.centre[i] += (above.outside - below.outside) / 2;
      o.inverse_radii[i] = 1 / radius;
      o.size = lesser(radius / r->rates[i], o.size);
    }
  }
  return o;
}

// ---- Learning -----------------------------------------------------------------------------------

// Makes it hold a state, if that takes little.
static bool stretch_to(keep_out *o, const metric *m, const double *state) {
  const double away = radii_away(o, m, state);
  for (size_t i = 0; i < m->size && away > 1 && away < NEARLY_INSIDE; i++) {
    o->inverse_radii[i] /= away;
  }
  return away < NEARLY_INSIDE;
}

// Where the region is not convex, the keep-out about its centre may miss the state, or there may be
// no centre. The box of the state's own chords then has to do.
static keep_out fit(keep_outs *all, const double *refused) {
  const robot *r = all->sim->robot;
  const keep_out box = scan(all, refused);
  batch_set(all->states, 0, box.centre, r->state_size);
  ask(all, 1);
  if (all->verdicts[0] == 0) {
    keep_out o = scan(all, box.centre);
    for (o.squarings = 1; o.squarings <= MOST_SQUARINGS && o.size < INFINITY; o.squarings++) {
      if (stretch_to(&o, &r->metric, refused)) {
        return o;
      }
    }
  }
  return box;
}

static bool cover(keep_outs *all, const double *refused) {
  for (keep_out *o = all->items; o < all->items + all->count; o++) {
    if (stretch_to(o, &all->sim->robot->metric, refused)) {
      return true;
    }
  }
  all->fits++;
  all->items[all->count] = fit(all, refused);
  const bool is_found = all->items[all->count].size < INFINITY;
  all->count += is_found;
  return is_found;
}

bool keep_outs_learn(keep_outs *all, const knots *k) {
  const robot *r = all->sim->robot;
  if (all->count == MOST_KEEP_OUTS || all->fits == MOST_FITS) {
    return false;
  }

  // Ask about the states, on lines between the knots, that are in bounds and in no keep-out.
  const size_t looks = min_size(LOOKS_PER_INTERVAL * k->count, MOST_LOOKS);
  double state[MABRRT_MAX_DIMENSIONS] = {0}, next[MABRRT_MAX_DIMENSIONS], depth;
  size_t count = 0;
  for (size_t n = 0; n < looks; n++) {
    const size_t knot = n * k->count / looks;
    batch_get(k->states, knot, state, r->state_size);
    batch_get(k->states, knot + 1, next, r->state_size);
    metric_between(&r->metric, state, next, (double)(n * k->count % looks) / (double)looks, state);
    if (robot_keeps_bounds(r, state) && (!find_deepest(all, state, &depth) || depth < 0)) {
      batch_set(all->states, count++, state, r->state_size);
    }
  }
  ask(all, count);
  for (size_t at = 0; at < count; at++) {
    if (all->verdicts[at] == 0) {
      batch_get(all->states, at, state, r->state_size);
      return cover(all, state);
    }
  }
  return false;
}
