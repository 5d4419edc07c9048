#include "screen/screen.h"

// The screen keeps this share of the exact test's extra clearance on top of it, for the sag that it
// misses and for rounding. A start and a goal have a whole one to spare.
static const double TOLERANCE_SHARE = 0.25;

enum {
  MOST_STRETCHES = 256,  // that wait to be divided; a line that needs more is left to the replay
  MOST_QUERIES = 64,     // in a glance, however long the line is
  QUERY_WORK = 30,  // in units of the work meter, for choosing the states and reading the results
};

// The numbers from here on were found by trial.

// The spacing of a glance, in mean radii of the spheres. Much more than a diameter steps over thin
// obstacles. For a robot of thin rods it is still this share of the most that a joint moves it.
static const double SPACING_IN_RADII = 1.7, LEAST_SPACING_SHARE = 0.02;

// The r and the s^2 / 4 of the sag are taken as these multiples of the least radius and of the
// squared travel, since the worst of each seldom meet.
static const float SAG_RADII = 1.5F, SAG_TRAVELS = 0.15F;

// Gaps are measured up to so many sags, and at most up to this share of the spacing. A farther
// horizon saves divisions, but leaves more spheres to test.
static const float HORIZON_IN_SAGS = 1.5F, MOST_HORIZON_SHARE = 0.4F;

// The least weight of a pair of rigid bodies, so that it can be divided by.
static const float LEAST_WEIGHT = 1e-3F;

bool screen_init(screen *s, const screen_model *model, const robot *r, const world *environment,
                 instruction_set isa) {
  const double extra = environment->clearance.extra_clearance, tolerance = TOLERANCE_SHARE * extra;
  if (!model || !(model->rounding < tolerance) || model->least_radius == 0 ||
      environment->departure.radius > 0 || r->constraint_count > 0) {
    return false;
  }
  const collision_filter *filter = &r->manipulator->collision_filter;
  double longest_lever = 0;
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    longest_lever = greater(longest_lever, r->lipschitz[j]);
  }
  *s = (screen){.rules = {model, r->manipulator,
                          .padding = (float)(filter->padding + environment->clearance.distance +
                                             extra + tolerance),
                          .wall_padding = (float)(extra + tolerance),
                          .self_padding = (float)(filter->self_padding + extra + tolerance)},
                .metric = &r->manipulator->joint_space,
                .isa = isa,
                .tolerance = (float)tolerance,
                .spacing = (float)greater(SPACING_IN_RADII * model->mean_radius,
                                          LEAST_SPACING_SHARE * longest_lever)};
  return true;
}

// Returns the square of the farthest that a sphere travels. That is estimated as if the joints
// moved it at right angles to each other, and each as fast as it ever can.
static float make_line(const screen *s, const double *from, const double *to, screen_line *line) {
  const double *lipschitz = s->rules.manipulator->sphere_model.lipschitz;
  double change[MABRRT_MAX_DIMENSIONS], squared = 0;
  metric_difference(s->metric, from, to, change);
  for (size_t j = 0; j < s->metric->size; j++) {
    line->from[j] = (float)from[j];
    line->change[j] = (float)change[j];
    squared += (lipschitz[j] * change[j]) * (lipschitz[j] * change[j]);
  }
  return (float)squared;
}

static void run_query(const screen *s, const screen_line *line, screen_query *q, work_meter *w) {
  work_meter_spend(w, QUERY_WORK);
  KERNEL(screen_gaps, s->isa, &s->rules, line, q, w);
}

double screen_glance(const screen *s, const double *from, const double *to, double *gradient,
                     work_meter *w) {
  screen_line line;
  const float travel = sqrtf(make_line(s, from, to, &line));
  const int states =
      SCREEN_WIDTH * (1 + (int)lesser(travel / (SCREEN_WIDTH * s->spacing), MOST_QUERIES));
  float away[MABRRT_MAX_DIMENSIONS] = {0};
  screen_query q = {.finds_first = true, .gradient = away};
  for (int done = 0; done < states; done += SCREEN_WIDTH) {
    for (int i = 0; i < SCREEN_WIDTH; i++) {
      q.shares[i] = (float)(done + i + 1) / (float)states;
    }
    run_query(s, &line, &q, w);
    if (q.contacts) {
      for (size_t j = 0; j < s->metric->size; j++) {
        gradient[j] = away[j];
      }
      return (double)(done + (int)lowest_bit(q.contacts)) / states;
    }
  }
  return 1;
}

static void give_contact(const screen *s, const screen_query *q, screen_contact *contact) {
  contact->share = q->shares[q->gradient_state];
  for (size_t j = 0; j < s->metric->size; j++) {
    contact->gradient[j] = q->gradient[j];
  }
}

static void run_query_on_curve(const screen *s, const screen_curve *curve, screen_query *q,
                               work_meter *w) {
  float states[MABRRT_MAX_DIMENSIONS][SCREEN_WIDTH];
  for (size_t i = 0; i < SCREEN_WIDTH; i++) {
    const double place = q->shares[i] * (double)curve->count;
    const size_t piece = min_size((size_t)place, curve->count - 1), row = piece * curve->width;
    const double share = place - (double)piece, *speeds = curve->speeds + row;
    for (size_t j = 0; j < s->metric->size; j++) {
      const double mean = speeds[j] + share / 2 * (speeds[curve->width + j] - speeds[j]);
      states[j][i] = (float)(curve->positions[row + j] + share * curve->seconds * mean);
    }
  }
  q->states = states;
  work_meter_spend(w, QUERY_WORK);
  run_query(s, NULL, q, w);
  q->states = NULL;
}

bool screen_glance_at_curve(const screen *s, const screen_curve *curve, screen_contact *contact,
                            work_meter *w) {
  float away[MABRRT_MAX_DIMENSIONS] = {0};
  screen_query q = {.gradient = away};
  for (int i = 0; i < SCREEN_WIDTH; i++) {
    q.shares[i] = (float)(i + 1) / SCREEN_WIDTH;
  }
  run_query_on_curve(s, curve, &q, w);
  if (q.contacts) {
    give_contact(s, &q, contact);
  }
  return !q.contacts;
}

// ---- A close look -------------------------------------------------------------------------------

// A part of a line, by its shares, with the square roots of the gaps at its ends.
typedef struct {
  float start, length, roots[2];
} stretch;

typedef struct {
  const screen *screen;
  screen_line line;
  const screen_curve *curve;  // or NULL; `line` then only says how fast each joint moves at most
  float squared_travel, radius;
  float bend;  // how far a sphere may be from where the chord of the whole curve puts it
  float weights[MAX_RIGID_BODIES][MAX_RIGID_BODIES];
  stretch waiting[MOST_STRETCHES];  // a ring
  size_t first, end;
} close_look;

// The sag goes with the square of the travel. So each pair of rigid bodies is weighted by that of
// the later one, as seen from the earlier; or on two branches, of both, as seen from their common
// ancestor.
static void weigh_pairs(close_look *c) {
  const screen_model *model = c->screen->rules.model;
  const kinematic_chain *chain = &c->screen->rules.manipulator->chain;
  const float scale = c->squared_travel > 1e-30F ? 1 / c->squared_travel : 0;
  float changes[MAX_RIGID_BODIES];
  for (size_t body = 1; body < chain->body_count; body++) {
    changes[body] = c->line.change[chain->bodies[body].driver] * model->multipliers[body];
    float weight = LEAST_WEIGHT;
    for (size_t b = body; b > 0;) {
      const float travel = model->lipschitz[body][b] * changes[b];
      b = chain->bodies[b].parent;
      c->weights[body][b] = weight += travel * travel * scale;
    }
    const body_set earlier = ((body_set)1 << body) - 1;
    for (body_set left = earlier & ~chain->bodies[body].lineage; left; left &= left - 1) {
      const size_t other = body_set_first(left),
                   ancestor = chain_common_ancestor(chain, body, other);
      c->weights[body][other] = c->weights[body][ancestor] + c->weights[other][ancestor];
    }
  }
}

static float sag_of(const close_look *c, float length) {
  return sqrtf(c->radius * c->radius + c->squared_travel * length * length * SAG_TRAVELS) -
         c->radius + c->bend * length * length;
}

static float horizon_for(const screen *s, float sag) {
  return (float)lesser(HORIZON_IN_SAGS * sag + s->tolerance, MOST_HORIZON_SHARE * s->spacing);
}

static float root_of(const close_look *c, float gap) {
  return sqrtf(gap + c->screen->tolerance);
}

// Returns false if there is no room.
static bool keep_if_doubtful(close_look *c, stretch part, float sag) {
  const float roots = part.roots[0] + part.roots[1];
  c->waiting[c->end % MOST_STRETCHES] = part;
  c->end += roots * roots < 4 * sag;
  return c->end - c->first < MOST_STRETCHES;
}

static void look_at(const close_look *c, screen_query *q, work_meter *w) {
  if (c->curve) {
    run_query_on_curve(c->screen, c->curve, q, w);
  } else {
    run_query(c->screen, &c->line, q, w);
  }
}

// Takes the way: its `line`, `curve`, `squared_travel` and `bend`.
static bool look_closely(const screen *s, close_look *c, screen_contact *contact, work_meter *w) {
  c->screen = s;
  c->radius = SAG_RADII * (float)s->rules.model->least_radius;
  c->first = c->end = 0;
  weigh_pairs(c);

  // Begin with even states from end to end.
  const float spacing = 1.0F / (SCREEN_WIDTH - 1), sag = sag_of(c, spacing);
  float away[MABRRT_MAX_DIMENSIONS] = {0};
  screen_query q = {
      .weights = c->weights, .horizon = horizon_for(s, sag), .gradient = contact ? away : NULL};
  for (int i = 0; i < SCREEN_WIDTH; i++) {
    q.shares[i] = (float)i * spacing;
  }
  look_at(c, &q, w);
  for (int i = 0; i + 1 < SCREEN_WIDTH && !q.contacts; i++) {
    keep_if_doubtful(
        c, (stretch){q.shares[i], spacing, {root_of(c, q.gaps[i]), root_of(c, q.gaps[i + 1])}},
        sag);
  }

  // Share the next states among the stretches that have waited longest.
  while (c->first < c->end && !q.contacts) {
    const size_t count = min_size(c->end - c->first, SCREEN_WIDTH);
    float lengths[SCREEN_WIDTH], sags[SCREEN_WIDTH], most = 0;
    size_t cuts[SCREEN_WIDTH];
    for (size_t n = 0, lane = 0; n < count; n++) {
      const stretch *part = &c->waiting[(c->first + n) % MOST_STRETCHES];
      cuts[n] = (uint32_t)(SCREEN_WIDTH + count - 1 - n) / (uint32_t)count;
      lengths[n] = part->length / (float)(cuts[n] + 1);
      sags[n] = sag_of(c, lengths[n]);
      most = sags[n] > most ? sags[n] : most;
      for (size_t i = 1; i <= cuts[n]; i++) {
        q.shares[lane++] = part->start + (float)i * lengths[n];
      }
    }
    q.horizon = horizon_for(s, most);
    look_at(c, &q, w);
    for (size_t n = 0, lane = 0; n < count && !q.contacts; n++) {
      const stretch whole = c->waiting[c->first++ % MOST_STRETCHES];
      float root = whole.roots[0];
      for (size_t i = 0; i <= cuts[n]; i++) {
        const float next = i < cuts[n] ? root_of(c, q.gaps[lane++]) : whole.roots[1];
        if (!keep_if_doubtful(
                c, (stretch){whole.start + (float)i * lengths[n], lengths[n], {root, next}},
                sags[n])) {
          return true;
        }
        root = next;
      }
    }
  }
  if (q.contacts && contact) {
    give_contact(s, &q, contact);
  }
  return !q.contacts;
}

bool screen_passes(const screen *s, const double *from, const double *to, screen_contact *contact,
                   work_meter *w) {
  close_look c;
  c.curve = NULL;
  c.bend = 0;
  c.squared_travel = make_line(s, from, to, &c.line);
  return look_closely(s, &c, contact, w);
}

bool screen_passes_curve(const screen *s, const screen_curve *curve, screen_contact *contact,
                         work_meter *w) {
  const double *lipschitz = s->rules.manipulator->sphere_model.lipschitz;
  const double count = (double)curve->count, seconds = count * curve->seconds;
  close_look c;
  double squared_travel = 0, squared_bend = 0;
  for (size_t j = 0; j < s->metric->size; j++) {
    double speed = fabs(curve->speeds[j]), change = 0;
    for (size_t i = j + curve->width; i <= j + curve->count * curve->width; i += curve->width) {
      speed = greater(speed, fabs(curve->speeds[i]));
      change = greater(change, fabs(curve->speeds[i] - curve->speeds[i - curve->width]));
    }
    const double travel = lipschitz[j] * speed * seconds;
    const double bend = lipschitz[j] * change * count * seconds / 8;
    c.line.change[j] = (float)(speed * seconds);
    squared_travel += travel * travel;
    squared_bend += bend * bend;
  }
  c.curve = curve;
  c.squared_travel = (float)squared_travel;
  c.bend = (float)sqrt(squared_bend);
  return look_closely(s, &c, contact, w);
}
