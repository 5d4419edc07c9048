#include "planners/manoeuvre/hold_shortcuts.h"

// The values in this file were found by trial. A pair is the range of a random draw.

// The length of the part that is replaced, in turns.
static const double PART_TURNS[] = {0.2, 4};

// The chance that the fit starts from the part's own longest holds, and not from random ones.
static const double OWN_HOLDS_CHANCE = 0.6;

// The fit's first weight on the duration, as a share of the part's.
static const double FIT_WEIGHT[] = {0.002, 0.04};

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

static void add_hold(effort *e, hold h) {
  h = hold_at_top_speed(h, e->robot, e->scales);
  if (h.steps > 0) {
    e->total +=
        h.steps + (e->last.steps > 0 ? hold_switch_steps(&e->last, &h, e->robot, e->scales) : 0);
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

// Grows from a random edge to either side.
static path_part draw_part(const sequence_shooting *s, const control_path *c, rng *random) {
  const robot *r = s->sim->robot;
  const double wanted =
      s->scales->turn_steps * rng_log_uniform(random, PART_TURNS[0], PART_TURNS[1]);
  path_part part = {.first = rng_below(random, c->count)};
  for (part.end = part.first; part.steps < wanted && part.end - part.first < c->count;) {
    const bool goes_back = part.first > 0 && (part.end == c->count || rng_below(random, 2));
    const size_t edge = goes_back ? --part.first : part.end++;
    part.steps += hold_at_top_speed(hold_of_edge(c, r, edge), r, s->scales).steps;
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

// At most `count` of a part's holds, which are mostly its longest.
static hold_sequence own_holds(const sequence_shooting *s, const control_path *c, path_part part,
                               size_t count, rng *random) {
  const robot *r = s->sim->robot;
  hold_sequence q = {0};
  for (size_t edge = part.first; edge < part.end; edge++) {
    hold_sequence_add(&q, hold_at_top_speed(hold_of_edge(c, r, edge), r, s->scales), r);
    if (q.count == MOST_HOLDS) {
      drop_short_hold(&q, random);
    }
  }
  while (q.count > count) {
    drop_short_hold(&q, random);
  }
  return q;
}

bool try_shortcut(sequence_shooting *s, control_path *c, control_path *spare, rng *random) {
  const robot *r = s->sim->robot;
  const path_part part = draw_part(s, c, random);
  const size_t count = draw_hold_count(s->scales, random);
  hold_sequence q = rng_unit(random) < OWN_HOLDS_CHANCE
                        ? own_holds(s, c, part, count, random)
                        : hold_sequence_draw(r, s->scales, count, part.steps, random);
  const target_box target =
      part.end == c->count ? s->scales->goal : target_box_at(r, control_path_state(c, part.end));
  sequence_fit_aim(s, control_path_state(c, part.first), &target);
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
