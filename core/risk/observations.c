#include "risk/observations.h"

#include "risk/blockages.h"
#include "risk/body.h"
#include "risk/failures.h"
#include "risk/passes.h"
#include "support/error.h"
#include "support/order.h"
#include "world/manipulator_gaps.h"

#include <stdlib.h>

enum {
  // Polls of the work meter, each about 0.1 ms. After the first number only the executions that
  // failed are read, and after the second none.
  READING_INTERVALS = 1024,
  MOST_INTERVALS = 4096,

  PIECE_WORK = 64,  // of observing a piece and entering it in the tables

  LATEST = 8,           // executions, which set the usual deviation
  MOST_SPACINGS = 128,  // across the largest plan
  MOST_STRAYS = (MAX_OBSERVATIONS - MAX_BLOCKAGES) / 2,  // each may be a swerve too
};

// A deviation is a swerve from one scale on, if it is also this many times the usual one. Beyond so
// many scales it says no more.
static const double SWERVE_RATIO = 3, MOST_DEVIATION = 16;

// The deviations within so many spacings of a contact count for more: by the first factor
// if they were steady, and up to the second if they had only just begun, which adds at most so many
// scales. The last counts as at least so many scales.
static const double CONTACT_SPACINGS = 2, CONTACT_FACTORS[2] = {1.1, 2.5}, MOST_ADDED = 0.25,
                    LEAST_CONTACT = 0.2;

// The swerve behind a failure began where it had this share of its peak, and was complete where it
// lacked as much.
static const double ONSET_SHARE = 0.25;

// In scales: the gap within which a manipulator is near to itself.
static const double NEAR_SELF = 0.5;

typedef struct {
  const mabrrt_problem *problem;
  const robot *robot;
  observations *all;
  work_meter meter;

  executed_transition *transitions;  // of the execution in hand
  size_t transition_count;
  observation *pieces;  // of the transition in hand
  size_t piece_count;

  // Of the executions that have been read, which are the later ones.
  uint32_t read_count;
  passes passes;
  cell_table strongest;  // one more than the index of an observation, by cell and direction
  blockages blockages;
  ranked *deviations;  // of the latest
  size_t deviation_count;
} reader;

// ---- Strays -------------------------------------------------------------------------------------

// Fills `pieces` with an observation for each piece of the body.
static void observe(reader *in, const executed_transition *t) {
  const robot *r = in->robot;
  observation *out = in->pieces;
  if (!body_is_in_world(r)) {
    *out = (observation){.deviation = metric_distance(&in->all->space, t->planned, t->actual)};
    copy_numbers(out->place, t->planned, r->state_size);
    return;
  }
  body_pose planned, actual;
  body_place(r, t->planned, &planned);
  body_place(r, t->actual, &actual);
  for (size_t i = 0; i < in->piece_count; i++) {
    const displacement d = body_displacement(r, &planned, &actual, i);
    out[i] = (observation){.radius = d.radius, .deviation = d.length, .turn = d.turn};
    copy_numbers(out[i].place, d.center, 3);
    copy_numbers(out[i].offset, d.offset, 3);
  }
  work_meter_spend(&in->meter, PIECE_WORK * in->piece_count);
}

// Twice the axis along which it strayed most, and one more if that was backwards.
static uint64_t main_direction(const observation *o) {
  size_t axis = 0;
  for (size_t i = 1; i < 3; i++) {
    axis = fabs(o->offset[i]) > fabs(o->offset[axis]) ? i : axis;
  }
  return 2 * axis + (o->offset[axis] < 0);
}

static void keep_stray(reader *in, observation o, double factor) {
  observations *all = in->all;
  factor *= passes_fading_at(&in->passes, o.place);
  if (!(factor * o.deviation > NEGLIGIBLE_DEVIATION * all->scale)) {
    return;
  }
  factor = lesser(factor, MOST_DEVIATION * all->scale / o.deviation);
  o.deviation *= factor;
  o.turn *= factor;
  for (size_t axis = 0; axis < 3; axis++) {
    o.offset[axis] *= factor;
  }

  const uint64_t key = cell_key(&all->space, o.place, all->spacing, main_direction(&o));
  cell_entry *cell = all->count < MOST_STRAYS ? cell_table_enter(&in->strongest, key)
                                              : cell_table_find(&in->strongest, key);
  if (cell && cell->value == 0) {
    all->items[all->count++] = o;
    cell->value = (uint32_t)all->count;
  } else if (cell && o.deviation > all->items[cell->value - 1].deviation) {
    all->items[cell->value - 1] = o;
  }
}

// ---- Failures -----------------------------------------------------------------------------------

// The first of the transitions that led up to the last.
static size_t approach_of(const reader *in) {
  const executed_transition *t = in->transitions;
  size_t first = in->transition_count - 1;
  const double end = t[first].along;
  while (first > 0 && fabs(end - t[first].along) < CONTACT_SPACINGS * in->all->spacing) {
    first--;
  }
  return first;
}

static double contact_factor(const reader *in, failure why) {
  const double last = in->transitions[in->transition_count - 1].deviation;
  const double rise = clamp(1 - in->transitions[approach_of(in)].deviation / last, 0, 1);
  const double more = rise * (CONTACT_FACTORS[1] - CONTACT_FACTORS[0]);
  return CONTACT_FACTORS[0] + lesser(more, MOST_ADDED * in->all->scale / last) + why.gap / last;
}

static void note_self_approach(reader *in, failure why) {
  const manipulator_model *m = in->robot->manipulator;
  observations *all = in->all;
  const double share = m ? passes_fading(&in->passes) : 0;
  for (size_t i = 0; i < in->transition_count && share > 0 && !in->meter.stopped; i++) {
    const executed_transition *t = &in->transitions[i];
    transform planned[MAX_RIGID_BODIES], actual[MAX_RIGID_BODIES];
    manipulator_place(m, t->planned, planned);
    manipulator_place(m, t->actual, actual);
    double lost = gap_lost_to_self(m, planned, actual, NEAR_SELF * all->scale);
    work_meter_spend(&in->meter, m->sphere_model.sphere_count * m->sphere_model.sphere_count / 2);
    if (why.cause == FAILURE_HIT_ITSELF && i + 1 == in->transition_count) {
      lost = greater(CONTACT_FACTORS[1] * lost + why.gap,
                     lesser(LEAST_CONTACT * all->scale, t->deviation) / 2);
    }
    if (share * lost > greater(all->self_deviation, NEGLIGIBLE_DEVIATION * all->scale)) {
      all->self_deviation = lesser(share * lost, all->scale);
    }
  }
}

// The transitions in which the greatest deviation built up.
static void find_onset(const reader *in, size_t *first, size_t *peak) {
  const executed_transition *t = in->transitions;
  *peak = 0;
  for (size_t i = 1; i < in->transition_count; i++) {
    *peak = t[i].deviation > t[*peak].deviation ? i : *peak;
  }
  *first = *peak;
  while (*first > 0 && t[*first].deviation > ONSET_SHARE * t[*peak].deviation) {
    --*first;
  }
}

// Blames a failure on the place where the robot began to stray.
static void note_swerve(reader *in) {
  observations *all = in->all;
  size_t first, peak;
  find_onset(in, &first, &peak);
  const executed_transition *t = in->transitions;
  for (size_t i = first; i <= peak && all->count < MOST_STRAYS; i++) {
    observe(in, &t[i]);
    observation *worst = in->pieces;
    for (observation *o = in->pieces; o < in->pieces + in->piece_count; o++) {
      worst = o->deviation > worst->deviation ? o : worst;
    }
    worst->kind = OBSERVED_SWERVE;
    worst->failure = in->read_count + 1;
    worst->deviation = passes_fading_at(&in->passes, worst->place) * t[peak].deviation;
    if (worst->deviation > HARMFUL_DEVIATION * all->scale) {
      all->items[all->count++] = *worst;
    }
    if (t[i].deviation > (1 - ONSET_SHARE) * t[peak].deviation) {
      break;
    }
  }
}

// ---- Executions ---------------------------------------------------------------------------------

static void note_strays(reader *in, failure why) {
  const bool has_hit_obstacle = why.cause == FAILURE_HIT_OBSTACLE;
  const size_t count = in->transition_count, approach = has_hit_obstacle ? approach_of(in) : count;
  for (size_t i = 0; i < count; i++) {
    const executed_transition *t = &in->transitions[i];
    double factor = i >= approach ? contact_factor(in, why) : 1;
    if (has_hit_obstacle && i + 1 == count) {
      factor = greater(factor, LEAST_CONTACT * in->all->scale / t->deviation);
    }
    observe(in, t);
    for (observation *o = in->pieces; o < in->pieces + in->piece_count; o++) {
      o->is_cut_short = i >= approach;
      keep_stray(in, *o, factor);
    }
    if (in->read_count < LATEST) {
      in->deviations[in->deviation_count] = (ranked){t->deviation, (uint32_t)in->deviation_count};
      in->deviation_count++;
    }
  }
}

// For the sake of the earlier executions.
static void note_ground_covered(reader *in, bool has_arrived) {
  if (has_arrived) {
    passes_begin_arrival(&in->passes);
  }
  for (const executed_transition *t = in->transitions; t < in->transitions + in->transition_count;
       t++) {
    observe(in, t);
    for (observation *o = in->pieces; o < in->pieces + in->piece_count; o++) {
      if (has_arrived) {
        passes_add(&in->passes, o->place);
      }
      for (size_t axis = 0; axis < 3; axis++) {
        o->place[axis] += o->offset[axis];
      }
      blockages_cover(&in->blockages, body_is_in_world(in->robot) ? o->place : t->actual);
    }
  }
}

static void read_execution(reader *in, const mabrrt_execution *e, const planned_path *path) {
  const observations *all = in->all;
  in->transition_count =
      execution_transitions(in->robot, e, path, all->spacing / 2, in->transitions, &in->meter);
  const executed_transition *last = &in->transitions[in->transition_count - 1];
  const failure why = failure_explain(in->problem, e, path, last, all->scale, &in->meter);
  if (why.cause == FAILURE_UNEXPLAINED) {
    blockages_add_stop(&in->blockages, in->robot, e, path, last->along);
  } else if (why.cause != FAILURE_NONE) {
    note_swerve(in);
  }
  note_strays(in, why);
  note_self_approach(in, why);
  note_ground_covered(in, why.cause == FAILURE_NONE);
  in->read_count++;
}

static bool read_all(reader *in, const mabrrt_execution *executions, size_t count,
                     mabrrt_error *error) {
  for (size_t i = count; i-- > 0 && !in->meter.stopped;) {
    const mabrrt_execution *e = &executions[i];
    if (!e->failed && work_meter_total(&in->meter) > (size_t)READING_INTERVALS * POLL_INTERVAL) {
      continue;
    }
    planned_path path;
    const bool fits = execution_open(in->problem, e, &path, &in->meter, error);
    if (fits) {
      read_execution(in, e, &path);
    }
    planned_path_free(&path);
    if (!fits) {
      return error_within(error, "/executions/%zu", i);
    }
  }
  return true;
}

// Checks all the executions, and takes the scales from the largest of their plans.
static bool find_scales(observations *all, const robot *r, const mabrrt_execution *executions,
                        size_t count, mabrrt_error *error) {
  const metric norm = planned_path_norm(r);
  for (size_t i = 0; i < count; i++) {
    if (!execution_check(r, &executions[i], error)) {
      return error_within(error, "/executions/%zu", i);
    }
    const mabrrt_trajectory *plan = executions[i].plan;
    const double extent = planned_path_extent(&norm, plan);
    all->scale = greater(all->scale, execution_scale(r, extent));
    all->spacing = greater(all->spacing, greater(all->scale, extent / MOST_SPACINGS));
    all->cost = cost_is_valid(plan->cost) ? greater(all->cost, plan->cost) : all->cost;
  }
  all->cost = all->cost > 0 ? all->cost : 1;  // so that risk counts even where plans are free
  return true;
}

static double deviation_at_tenth(const reader *in, size_t tenths) {
  if (in->deviation_count == 0) {
    return 0;
  }
  const size_t place = in->deviation_count * tenths / 10;
  order_split(in->deviations, in->deviation_count, place);
  const double deviation = in->deviations[place].key;
  return deviation > NEGLIGIBLE_DEVIATION * in->all->scale ? deviation : 0;
}

static void conclude(reader *in) {
  observations *all = in->all;
  all->usual_deviation = deviation_at_tenth(in, 5);
  all->high_deviation = deviation_at_tenth(in, 9);
  const size_t strays = all->count;
  for (size_t i = 0; i < strays; i++) {
    if (all->items[i].kind == OBSERVED_STRAY &&
        all->items[i].deviation > greater(all->scale, SWERVE_RATIO * all->usual_deviation)) {
      all->items[all->count] = all->items[i];
      all->items[all->count++].kind = OBSERVED_SWERVE;
    }
  }
  all->count += blockages_finish(&in->blockages, all->items + all->count);
}

static metric space_of(const robot *r) {
  metric space = {0};
  if (!body_is_in_world(r)) {
    return planned_path_norm(r);
  }
  metric_add_norm(&space, r->world_size, 1);
  return space;
}

bool observations_gather(observations *all, const mabrrt_problem *problem,
                         const mabrrt_execution *executions, size_t count, mabrrt_error *error) {
  *all = (observations){.space = space_of(&problem->robot),
                        .items = malloc(MAX_OBSERVATIONS * sizeof *all->items)};
  if (!find_scales(all, &problem->robot, executions, count, error)) {
    return false;
  }
  size_t intervals = MOST_INTERVALS;
  reader in = {
      .problem = problem,
      .robot = &problem->robot,
      .all = all,
      .meter = work_meter_limited(&intervals),
      .transitions = malloc(MAX_EXECUTED_TRANSITIONS * sizeof *in.transitions),
      .pieces = malloc(body_piece_count(&problem->robot) * sizeof *in.pieces),
      .piece_count = body_piece_count(&problem->robot),
      .deviations = malloc((size_t)LATEST * MAX_EXECUTED_TRANSITIONS * sizeof *in.deviations),
  };
  const bool has_memory = all->items && in.pieces && in.transitions && in.deviations &&
                          passes_init(&in.passes, &all->space, all->spacing) &&
                          cell_table_init(&in.strongest) && blockages_init(&in.blockages, all);
  const bool is_done =
      has_memory ? read_all(&in, executions, count, error) : error_no_resources(error, "memory");
  if (has_memory && is_done) {
    conclude(&in);
  }
  blockages_free(&in.blockages);
  cell_table_free(&in.strongest);
  passes_free(&in.passes);
  free(in.deviations);
  free(in.pieces);
  free(in.transitions);
  return is_done;
}

void observations_free(observations *all) {
  free(all->items);
}
