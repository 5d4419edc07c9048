#include "planners/geometric/shortcutter.h"

#include "planners/geometric/tightening.h"
#include "support/numbers.h"

#include <string.h>

enum {
  MOST_NEW_POINTS = MOST_TIGHTENED,  // in one edit
  BISECTIONS = 12,                   // for where a line enters the goal, to 1/4096 of its length
  MOST_REPEATS = 8,                  // of a shift, which doubles each time
};

// The share of the cost that any edit must save, so that rounding does not count as a gain.
static const double LEAST_SAVING = 1e-9;

// The share of its line by which the end goes past the goal's edge, so that rounding keeps it
// inside.
static const double INSIDE_MARGIN = 1e-6;

// The numbers from here on were found by trial.

// The sizes of edits are drawn log-uniformly, since a rough path needs large ones and a nearly
// optimal path small ones. These are the least, as shares of the lines concerned. The most is 1,
// except for a cut: draws that are above 1 there leave a corner as its end.
static const double LEAST_CUT = 0.05, MOST_CUT = 2;
static const double LEAST_SHIFT = 0.04, LEAST_BEND = 0.01, LEAST_END_MOVE = 0.01, LEAST_PULL = 0.1;

// One in so many ends of a cut is a corner, one in so many shifts moves several corners, and one in
// so many moves of the end also drops the last corner.
enum {
  CORNER_ONE_IN = 3,
  SEVERAL_ONE_IN = 3,
  DROP_ONE_IN = 4,
};

// A uniform draw below the first shifts a corner inwards, with noise of up to INWARD_NOISE of the
// way. One below the second slides it along a line, and the rest go any way.
static const double INWARD_BELOW = 0.4, SLIDE_BELOW = 0.55, INWARD_NOISE = 0.3;

// The kinds of edit are drawn by weights: each has its own, so that none dies out, and they share
// YIELD_WEIGHT more by their yields. A yield is a running average in which the newest try counts
// for YIELD_RATE.
static const double BASE_WEIGHTS[EDIT_KINDS] = {0.02, 0.08, 0.15, 0.25};  // in the order of `edits`
static const double YIELD_WEIGHT = 1.5, YIELD_RATE = 0.05;

// With a screen, a cut is the cheapest edit by far, since only one of its lines is tested, and
// tightening gains the most. A test takes about SCREEN_WORK, which an edit has to be worth at the
// present yield.
static const double SCREENED_WEIGHTS[EDIT_KINDS] = {0.02, 0.08, 0.6, 0.25, 1}, SCREEN_WORK = 1000;

// Units of work, besides what the simulator charges. Moving the end also counts as so many tests.
static const double TRY_WORK = 200, TRY_WORK_PER_COMPONENT = 30, END_WORK = 600, END_TESTS = 20;

// New points, to take the place of those between two that stay.
typedef struct {
  size_t before, after;  // `after` is the count of points if the last one is replaced
  size_t count;
  bool keeps_first, keeps_last;  // that new line is only a part of an old one
  bool seeks_contact;            // if a new line is blocked: then which one, and where
  size_t blocked_line;
  screen_contact contact;
  double points[MOST_NEW_POINTS * MABRRT_MAX_DIMENSIONS];
} polyline_edit;

void shortcutter_reserve(shortcutter *p, arena *a, simulator *sim, size_t max_points) {
  const cost_type *type = sim->problem->cost.type;
  *p = (shortcutter){
      .sim = sim, .tightens = sim->has_screen && (type == &cost_length || type == &cost_duration)};
  polyline_reserve(&p->line, a, sim->robot, max_points);
  p->costs = arena_take(a, max_points, sizeof *p->costs);
}

bool shortcutter_load(shortcutter *p, const control_path *c) {
  p->line.count = 0;
  if (!polyline_add(&p->line, p->sim->problem->start) ||
      !polyline_add_control_path(&p->line, c, 0, c->count)) {
    return false;
  }
  shortcutter_begin(p);
  return true;
}

void shortcutter_begin(shortcutter *p) {
  const goal *g = &p->sim->problem->goal;
  p->cost = p->costs[0] = p->yield = 0;
  memset(p->yields, 0, sizeof p->yields);
  for (size_t i = 1; i < p->line.count; i++) {
    p->cost += p->costs[i] =
        line_cost(p->sim, polyline_at(&p->line, i - 1), polyline_at(&p->line, i));
  }
  copy_numbers(p->anchor, g->is_ball ? g->center : polyline_at(&p->line, p->line.count - 1),
               p->line.size);
}

static double *new_point(const shortcutter *p, polyline_edit *e) {
  return e->points + e->count++ * p->line.size;
}

typedef enum {
  EDIT_TAKEN,
  EDIT_NO_GAIN,
  EDIT_BLOCKED,
} edit_outcome;

// The exact test may refuse a part of a line that it has passed, since it takes other samples. The
// screen has room to spare for that.
static bool trusts_screen(const shortcutter *p) {
  return p->sim->has_screen && !p->sim->doubts_screen;
}

// Takes an edit that pays and is valid. Costing is mostly cheaper than testing, so it comes first.
static edit_outcome consider(shortcutter *p, polyline_edit *e) {
  const size_t size = p->line.size, removed = e->after - e->before - 1;
  const size_t lines = e->count + (e->after < p->line.count);
  const double *ends[MOST_NEW_POINTS + 2] = {polyline_at(&p->line, e->before)};
  for (size_t i = 0; i < lines; i++) {
    ends[i + 1] = i < e->count ? e->points + i * size : polyline_at(&p->line, e->after);
  }

  // Compare the old lines with the new, and stop as soon as those cost too much.
  double saving = 0, costs[MOST_NEW_POINTS + 1] = {0};
  for (size_t i = e->before + 1; i <= e->after && i < p->line.count; i++) {
    saving += p->costs[i];
  }
  const double worth = p->sim->has_screen && e->count >= removed ? SCREEN_WORK * p->yield : 0;
  const double required =
      worth + p->cost * (LEAST_SAVING + p->corner_penalty * ((double)e->count - (double)removed));
  for (size_t i = 0; i < lines && saving > required; i++) {
    saving -= costs[i] = line_cost(p->sim, ends[i], ends[i + 1]);
  }
  if (!(saving > required)) {
    return EDIT_NO_GAIN;
  }

  // Test the new lines. The likeliest to be blocked is the one that was so last time, or else the
  // middle one, which has moved most.
  const size_t first = e->seeks_contact ? e->blocked_line : lines / 2;
  for (size_t i = 0; i < lines; i++) {
    const size_t line = (i + first) % lines;
    const bool is_old = (line == 0 && e->keeps_first) || (line == lines - 1 && e->keeps_last);
    if (!(is_old && trusts_screen(p)) &&
        !line_find_contact(p->sim, ends[line], ends[line + 1],
                           e->seeks_contact ? &e->contact : NULL)) {
      e->blocked_line = line;
      return EDIT_BLOCKED;
    }
  }

  // Put the new points and costs in place.
  const size_t kept = p->line.count - min_size(e->after + 1, p->line.count);
  if (!polyline_splice(&p->line, e->before + 1, removed, e->points, e->count)) {
    return EDIT_BLOCKED;
  }
  memmove(p->costs + e->before + 1 + lines, p->costs + e->after + 1, kept * sizeof *p->costs);
  copy_numbers(p->costs + e->before + 1, costs, lines);
  p->cost -= saving;
  return EDIT_TAKEN;
}

// ---- The edits ----------------------------------------------------------------------------------

// Goes straight from one place on the chain to a later one. Either may be a corner.
static void cut_across(shortcutter *p, rng *random) {
  const metric *m = &p->sim->robot->metric;
  const size_t lines = p->line.count - 1;
  const size_t corners = min_size((size_t)rng_log_uniform(random, 1, (double)lines), lines - 1);
  polyline_edit e = {.before = rng_below(random, lines - corners)};
  e.after = e.before + corners + 1;
  const double most = rng_log_uniform(random, LEAST_CUT, MOST_CUT);
  const double early = rng_unit(random) * most, late = rng_unit(random) * most;
  if (rng_below(random, CORNER_ONE_IN) && early < 1) {
    e.keeps_first = true;
    metric_between(m, polyline_at(&p->line, e.before + 1), polyline_at(&p->line, e.before), early,
                   new_point(p, &e));
  }
  if (rng_below(random, CORNER_ONE_IN) && late < 1) {
    e.keeps_last = true;
    metric_between(m, polyline_at(&p->line, e.after - 1), polyline_at(&p->line, e.after), late,
                   new_point(p, &e));
  }
  consider(p, &e);
}

// Adds up to `radius` along each axis. Half of the time, it then leaves only some axes moving.
static void scatter(const metric *m, rng *random, double radius, double *shift) {
  const double chance = rng_below(random, 2) ? 1 : rng_unit(random);
  const size_t surely = rng_below(random, m->size);
  for (size_t i = 0; i < m->size; i++) {
    const double scattered = shift[i] + rng_between(random, -radius, radius) / m->weights[i];
    shift[i] = i == surely || rng_unit(random) < chance ? scattered : 0;
  }
}

// A shift for a corner: roughly towards the line between its neighbours, along one of its own
// lines, or any way.
static void draw_shift(const shortcutter *p, rng *random, const double *before, const double *point,
                       const double *after, double *shift) {
  const metric *m = &p->sim->robot->metric;
  const double behind = metric_distance(m, before, point), ahead = metric_distance(m, point, after);
  const double kind = rng_unit(random);
  if (kind < INWARD_BELOW) {
    double aim[MABRRT_MAX_DIMENSIONS];
    metric_between(m, before, after, behind > 0 ? behind / (behind + ahead) : 0, aim);
    metric_difference(m, point, aim, shift);
    scatter(m, random, rng_between(random, 0, INWARD_NOISE) * metric_distance(m, point, aim),
            shift);
  } else if (kind < SLIDE_BELOW) {
    metric_difference(m, point, rng_below(random, 2) ? before : after, shift);
  } else {
    memset(shift, 0, m->size * sizeof *shift);
    scatter(m, random, (behind + ahead) / 2 / sqrt((double)m->size), shift);
  }
  const double size = rng_log_uniform(random, LEAST_SHIFT, 1);
  for (size_t i = 0; i < m->size; i++) {
    shift[i] *= size;
  }
}

static void add_shifted(const shortcutter *p, polyline_edit *e, const double *point,
                        const double *shift) {
  double *moved = new_point(p, e);
  for (size_t i = 0; i < p->line.size; i++) {
    moved[i] = point[i] + shift[i];
  }
  metric_copy_wrapped(&p->sim->robot->metric, moved, moved);
}

static void move_corners(shortcutter *p, rng *random) {
  const size_t corners = p->line.count - 2;
  const size_t count =
      min_size(rng_below(random, SEVERAL_ONE_IN) ? 1 : 2 + rng_below(random, 2), corners);
  polyline_edit e = {.before = rng_below(random, corners - count + 1)};
  e.after = e.before + count + 1;
  double shift[MABRRT_MAX_DIMENSIONS] = {0};
  draw_shift(p, random, polyline_at(&p->line, e.before),
             polyline_at(&p->line, e.before + 1 + count / 2), polyline_at(&p->line, e.after),
             shift);

  // A shift that pays is made again, and longer. A first one that does not is tried backwards.
  for (int tries = 0; tries < MOST_REPEATS; tries++) {
    e.count = 0;
    for (size_t i = e.before + 1; i < e.after; i++) {
      add_shifted(p, &e, polyline_at(&p->line, i), shift);
    }
    const edit_outcome outcome = consider(p, &e);
    if (outcome == EDIT_BLOCKED || (outcome == EDIT_NO_GAIN && tries > 0)) {
      return;
    }
    for (size_t i = 0; i < p->line.size; i++) {
      shift[i] *= outcome == EDIT_TAKEN ? 2 : -1;
    }
  }
}

// Pulls some corners towards the line between their neighbours, and round what that meets.
static void tighten(shortcutter *p, rng *random) {
  const size_t corners = p->line.count - 2;
  const size_t count = min_size((size_t)rng_log_uniform(random, 1, MOST_TIGHTENED + 1),
                                min_size(corners, MOST_TIGHTENED));
  polyline_edit e = {.before = rng_below(random, corners - count + 1),
                     .count = count,
                     .seeks_contact = true,
                     .blocked_line = (count + 1) / 2};
  e.after = e.before + count + 1;
  tightening t;
  tightening_begin(&t, p->sim, polyline_at(&p->line, e.before), count,
                   rng_log_uniform(random, LEAST_PULL, 1));
  do {
    tightening_place(&t, e.points);
  } while (consider(p, &e) == EDIT_BLOCKED && tightening_avoid(&t, e.blocked_line, &e.contact));
}

// Bends a line at one new corner, or moves a stretch of it aside between two.
static void bend(shortcutter *p, rng *random) {
  const metric *m = &p->sim->robot->metric;
  polyline_edit e = {.before = rng_below(random, p->line.count - 1)};
  e.after = e.before + 1;
  const double *from = polyline_at(&p->line, e.before), *to = polyline_at(&p->line, e.after);
  const double radius =
      rng_log_uniform(random, LEAST_BEND, 1) * metric_distance(m, from, to) / sqrt((double)m->size);
  double shift[MABRRT_MAX_DIMENSIONS] = {0}, point[MABRRT_MAX_DIMENSIONS], share = 0;
  for (size_t i = 0; i < m->size; i++) {
    shift[i] = rng_between(random, -radius, radius) / m->weights[i];
  }
  for (size_t left = 1 + rng_below(random, 2); left > 0; left--) {
    share = rng_between(random, share, 1);
    metric_between(m, from, to, share, point);
    add_shifted(p, &e, point, shift);
  }
  consider(p, &e);
}

// Aims the last line at another state in the goal, and ends it just inside.
static void move_end(shortcutter *p, rng *random) {
  const mabrrt_problem *problem = p->sim->problem;
  const metric *m = &problem->robot.metric;
  const size_t last = p->line.count - 1;
  polyline_edit e = {.before = last - 1 - (last > 1 && rng_below(random, DROP_ONE_IN) == 0),
                     .after = last + 1};
  const double *from = polyline_at(&p->line, e.before);
  double *end = new_point(p, &e), other[MABRRT_MAX_DIMENSIONS];
  goal_sample(&problem->goal, &problem->robot, random, other);
  metric_between(m, other, p->anchor, problem->goal.is_ball ? rng_unit(random) : 0, other);
  metric_between(m, polyline_at(&p->line, last), other, rng_log_uniform(random, LEAST_END_MOVE, 1),
                 end);
  simulator_charge(p->sim, END_WORK + END_TESTS * p->sim->test_work);
  if (!goal_contains(&problem->goal, &problem->robot, end)) {
    return;
  }

  // Bisect for where the line enters the goal.
  double outside = 0, inside = 1;
  for (int i = 0; i < BISECTIONS; i++) {
    const double middle = (outside + inside) / 2;
    metric_between(m, from, end, middle, other);
    *(goal_contains(&problem->goal, &problem->robot, other) ? &inside : &outside) = middle;
  }
  metric_between(m, from, end, lesser(inside + INSIDE_MARGIN, 1), end);
  if (goal_contains(&problem->goal, &problem->robot, end)) {
    consider(p, &e);
  }
}

// The last three need a corner, and the very last is only for one that `tightens`.
static void (*const edits[EDIT_KINDS])(shortcutter *, rng *) = {move_end, bend, cut_across,
                                                                move_corners, tighten};

static size_t choose_edit(const shortcutter *p, rng *random) {
  const size_t kinds = p->line.count == 2 ? 2 : p->tightens ? EDIT_KINDS : EDIT_KINDS - 1;
  double total = 1e-300, weights[EDIT_KINDS], sum = 0;
  for (size_t i = 0; i < kinds; i++) {
    total += p->yields[i];
  }
  for (size_t i = 0; i < kinds; i++) {
    weights[i] = sum += (p->sim->has_screen ? SCREENED_WEIGHTS : BASE_WEIGHTS)[i] +
                        YIELD_WEIGHT * p->yields[i] / total;
  }
  const double draw = rng_unit(random) * sum;
  size_t kind = 0;
  while (kind + 1 < kinds && draw >= weights[kind]) {
    kind++;
  }
  return kind;
}

void shortcutter_drop_corners(shortcutter *p) {
  for (size_t before = 0; before + 2 < p->line.count && !simulator_stopped(p->sim); before++) {
    polyline_edit e = {.before = before, .after = p->line.count - 1};
    while (e.after > before + 1 && consider(p, &e) != EDIT_TAKEN) {
      e.after = before + (e.after - before + 1) / 2;
    }
  }
}

void shortcutter_try(shortcutter *p, rng *random) {
  const size_t kind = choose_edit(p, random);
  const double cost_before = p->cost, work_before = p->sim->work;
  simulator_charge(p->sim, TRY_WORK + TRY_WORK_PER_COMPONENT * (double)p->line.size);
  edits[kind](p, random);
  const double yield = (cost_before - p->cost) / (p->sim->work - work_before);
  p->yield += ((yield > 0 ? yield : 0) - p->yield) * YIELD_RATE;
  p->yields[kind] += ((yield > 0 ? yield : 0) - p->yields[kind]) * YIELD_RATE;
}
