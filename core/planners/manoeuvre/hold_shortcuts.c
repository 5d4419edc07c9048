#include "planners/manoeuvre/hold_shortcuts.h"

#include <string.h>

// The values in this file were found by trial. A pair is the range of a random draw.

// The length of the part that is replaced, in turns; or else, by a chance, in switches.
static const double PART_TURNS[] = {0.4, 4}, PART_SWITCHES[] = {4, 14}, SWITCHES_CHANCE = 0.6;

// The chance that the fit starts from the part's own holds, and not from random ones.
static const double OWN_HOLDS_CHANCE = 0.8;

// The fit's first weight on the duration, as a share of the part's.
static const double FIT_WEIGHT[] = {0.0005, 0.015};

// The steps that a shortcut has to save.
static const double LEAST_SAVING = 0.3;

// Units of work for each edge that is looked at.
static const double EDGE_WORK = 30;

// Adds up the effort of holds, one after another.
typedef struct {
  const manoeuvre_scales *scales;
  const robot *robot;
  hold last;  // has no steps before the first
  double total;
} effort;

// A robot with speeds will have each hold rounded up.
static void add_hold(effort *e, hold h) {
  const manoeuvre_scales *scales = e->scales;
  if (!scales->is_lifted) {
    e->total += scales->has_speeds ? ceil(h.steps) : h.steps;
    return;
  }
  h = hold_at_top_speed(h, e->robot, scales);
  if (h.steps > 0) {
    e->total +=
        h.steps + (e->last.steps > 0 ? hold_switch_steps(&e->last, &h, e->robot, scales) : 0);
    e->last = h;
  }
}

static void add_edges(effort *e, const control_path *c, size_t first, size_t end) {
  for (size_t edge = first; edge < min_size(end, c->count); edge++) {
    add_hold(e, hold_of_edge(c, e->robot, edge));
  }
}

double path_effort(const manoeuvre_scales *scales, const robot *r, const control_path *c) {
  effort e = {.scales = scales, .robot = r};
  add_edges(&e, c, 0, c->count);
  return e.total;
}

// The edges from `first` up to `end`.
typedef struct {
  size_t first, end;
  double steps;  // at top speed
} path_part;

// Of a part or, if there is one, of the sequence in its place. The edge on each side counts too.
static double effort_around(const sequence_shooting *s, const control_path *c, path_part part,
                            const hold_sequence *q) {
  effort e = {.scales = s->scales, .robot = s->sim->robot};
  add_edges(&e, c, part.first - (part.first > 0), q ? part.first : part.end);
  for (size_t k = 0; q && k < q->count; k++) {
    add_hold(&e, q->holds[k]);
  }
  add_edges(&e, c, part.end, part.end + 1);
  return e.total;
}

// Whether the control changes from one edge to the next, other than in pace.
static bool switches_after(const sequence_shooting *s, const control_path *c, size_t edge) {
  const robot *r = s->sim->robot;
  const hold before = hold_at_top_speed(hold_of_edge(c, r, edge), r, s->scales);
  const hold after = hold_at_top_speed(hold_of_edge(c, r, edge + 1), r, s->scales);
  return !holds_have_same_control(&before, &after, r);
}

// Grows from a random edge to either side, until it has a random duration or number of switches.
// The second suits a tight place, where the holds are brief.
static path_part draw_part(const sequence_shooting *s, const control_path *c, size_t first,
                           rng *random) {
  const robot *r = s->sim->robot;
  const bool counts_switches = rng_unit(random) < SWITCHES_CHANCE;
  const double most_switches =
      counts_switches ? rng_between(random, PART_SWITCHES[0], PART_SWITCHES[1]) : INFINITY;
  const double turns =
      counts_switches ? PART_TURNS[1] : rng_log_uniform(random, PART_TURNS[0], PART_TURNS[1]);
  path_part part = {.first = first + rng_below(random, c->count - first)};
  part.end = part.first;
  for (double switches = 0; switches < most_switches &&
                            part.steps < turns * s->scales->turn_steps &&
                            part.end - part.first < c->count - first;) {
    const bool goes_back = part.first > first && (part.end == c->count || rng_below(random, 2));
    const size_t edge = goes_back ? --part.first : part.end++;
    part.steps += hold_at_top_speed(hold_of_edge(c, r, edge), r, s->scales).steps;
    switches += part.end - part.first > 1 && switches_after(s, c, goes_back ? edge : edge - 1);
  }
  simulator_charge(s->sim, EDGE_WORK * (double)(part.end - part.first));
  return part;
}

static void drop_short_hold(hold_sequence *q, rng *random) {
  size_t shortest = 0;
  double least = INFINITY;
  for (size_t k = 0; k < q->count; k++) {
    const double drawn = q->holds[k].steps * rng_unit(random);
    shortest = drawn < least ? k : shortest;
    least = lesser(drawn, least);
  }
  for (q->count--; shortest < q->count; shortest++) {
    q->holds[shortest] = q->holds[shortest + 1];
  }
}

// Gives two neighbouring holds their mean control, mostly where that changes the least.
static void merge_similar_holds(hold_sequence *q, const robot *r, rng *random) {
  size_t first = 0;
  double least = INFINITY;
  for (size_t k = 0; k + 1 < q->count; k++) {
    const hold *a = &q->holds[k], *b = a + 1;
    double change = 0;
    for (size_t i = 0; i < r->control_size; i++) {
      const double range = r->control_max[i] - r->control_min[i];
      change += range > 0 ? fabs(a->control[i] - b->control[i]) / range : 0;
    }
    const double drawn = change * lesser(a->steps, b->steps) * (1 + rng_unit(random));
    first = drawn < least ? k : first;
    least = lesser(drawn, least);
  }
  hold *a = &q->holds[first], *b = a + 1;
  a->steps += b->steps;
  for (size_t i = 0; i < r->control_size; i++) {
    a->control[i] += b->steps / a->steps * (b->control[i] - a->control[i]);
  }
  memmove(b, b + 1, (--q->count - first - 1) * sizeof *b);
}

// At most `count` holds that do about what a part does.
static hold_sequence own_holds(const sequence_shooting *s, const control_path *c, path_part part,
                               size_t count, rng *random) {
  const robot *r = s->sim->robot;
  hold_sequence q = {0};
  for (size_t edge = part.first; edge < part.end; edge++) {
    hold_sequence_add(&q, hold_at_top_speed(hold_of_edge(c, r, edge), r, s->scales), r);
    if (q.count == MOST_HOLDS) {
      merge_similar_holds(&q, r, random);
    }
  }
  while (q.count > count) {
    if (s->scales->has_speeds && rng_below(random, 2)) {
      drop_short_hold(&q, random);
    } else {
      merge_similar_holds(&q, r, random);
    }
  }
  return q;
}

// Random holds suit only a robot that can change its control at once, as one with speeds can. Any
// other needs all the holds that it can get.
static hold_sequence draw_guess(const sequence_shooting *s, const control_path *c, path_part part,
                                rng *random) {
  const manoeuvre_scales *scales = s->scales;
  if (!scales->has_speeds) {
    return own_holds(s, c, part, MOST_FREE_HOLDS, random);
  }
  if (rng_unit(random) < OWN_HOLDS_CHANCE) {
    const size_t spare = rng_below(random, MOST_FREE_HOLDS - scales->freedoms + 1);
    return own_holds(s, c, part, scales->freedoms + spare, random);
  }
  return hold_sequence_draw(s->sim->robot, scales, draw_hold_count(scales, random), part.steps,
                            random);
}

bool try_shortcut(sequence_shooting *s, control_path *c, size_t first, control_path *spare,
                  rng *random) {
  if (first >= c->count) {
    return false;
  }
  const path_part part = draw_part(s, c, first, random);
  hold_sequence q = draw_guess(s, c, part, random);
  const target_box target = part.end == c->count
                                ? s->scales->goal
                                : target_box_at(s->sim->robot, control_path_state(c, part.end));
  sequence_fit_aim(s, control_path_state(c, part.first), &target);
  sequence_fit_avoid_obstacles(s, random);
  const double most = effort_around(s, c, part, NULL) - LEAST_SAVING;
  const double weight = part.steps * rng_log_uniform(random, FIT_WEIGHT[0], FIT_WEIGHT[1]);
  if (q.count == 0 || !sequence_fit_roughly(s, &q, weight, most) ||
      effort_around(s, c, part, &q) > most ||
      !sequence_fit_exactly(s, &q, INFINITY, ROUND_EACH_HOLD) ||
      effort_around(s, c, part, &q) > most) {
    return false;
  }

  control_path_copy(spare, c, part.first);
  if (hold_sequence_drive(&q, spare, s->sim)) {
    control_path_follow(spare, s->sim, c, part.end);
  }
  if (spare->arrives) {
    control_path_copy(c, spare, spare->count);
  }
  return spare->arrives;
}
