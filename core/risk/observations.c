#include "risk/observations.h"

#include "risk/blockages.h"
#include "risk/body.h"
#include "risk/execution.h"
#include "support/error.h"
#include "support/order.h"
#include "world/clearance.h"
#include "world/manipulator_gaps.h"

#include <stdlib.h>

enum {
  // Polls of the work meter: about half a second. Older executions than fit in it are only checked.
  READING_INTERVALS = 4096,

  PIECE_WORK = 64,  // of observing a piece and entering it in the tables

  LATEST = 8,           // executions, which set the usual deviation
  MOST_SPACINGS = 256,  // along the latest plan
  PASS_AXES = 3,        // of a place, by which the executions that passed it are counted
  MOST_STRAYS = (MAX_OBSERVATIONS - MAX_BLOCKAGES) / 2,  // each may be a swerve too
};

// What is left of an observation after one more execution has passed its place and arrived; and the
// share below which it is forgotten.
static const double FADING = 0.75, FORGOTTEN = 0.1;

// In scales: a deviation that is too small to matter.
static const double NEGLIGIBLE = 0.005;

// A deviation is a swerve from one scale on, if it is also this many times the usual one. Beyond so
// many scales it says no more.
static const double SWERVE_RATIO = 3, MOST_DEVIATION = 16;

// A failure is put down to straying if the gap that was left is within this share of the deviation.
static const double CONTACT_SHARE = 0.5;

// The deviations within so many spacings of such a contact then count for more: by the first factor
// if they were steady, and up to the second if they had only just begun, which adds at most so many
// scales. The last counts as at least so many scales.
static const double CONTACT_SPACINGS = 2, CONTACT_FACTORS[2] = {1.1, 2.5}, MOST_ADDED = 0.25,
                    LEAST_CONTACT = 0.2;

// After a failure that is put down to straying, a swerve counts from this many scales. It began
// where it had this share of its peak, and was complete where it lacked as much.
static const double FAILED_SWERVE = 0.5, ONSET_SHARE = 0.25;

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
  metric pass_space;  // the first axes of a place

  // Of the executions that have been read, which are the later ones.
  uint32_t read_count, arrivals;
  cell_table passes;     // how many of them passed each cell and arrived
  cell_table strongest;  // one more than the index of an observation, by cell and direction
  blockages blockages;
  ranked *deviations;  // of the latest
  size_t deviation_count;
} reader;

static double faded(uint32_t passes) {
  double share = 1;
  for (uint32_t i = 0; i < passes && share >= FORGOTTEN; i++) {
    share *= FADING;
  }
  return share >= FORGOTTEN ? share : 0;
}

// ---- Passes -------------------------------------------------------------------------------------

static uint64_t pass_key(const reader *in, const double *place) {
  return cell_key(&in->pass_space, place, in->all->spacing, 0);
}

static void note_pass(reader *in, const double *place) {
  cell_entry *cell = cell_table_enter(&in->passes, pass_key(in, place));
  if (cell && cell->stamp != in->read_count + 1) {
    cell->stamp = in->read_count + 1;
    cell->value++;
  }
}

// The most in any of the cells that meet at the nearest corner.
static uint32_t count_passes(const reader *in, const double *place) {
  const metric *space = &in->pass_space;
  const size_t axes = min_size(space->size, PASS_AXES);
  uint32_t most = 0;
  for (uint32_t corner = 0; corner < 1U << axes; corner++) {
    double beside[PASS_AXES] = {0};
    for (size_t i = 0; i < axes; i++) {
      const double half = space->weights[i] > 0 ? in->all->spacing / space->weights[i] / 2 : 0;
      beside[i] = place[i] + (corner >> i & 1 ? half : -half);
    }
    const cell_entry *cell = cell_table_find(&in->passes, pass_key(in, beside));
    most = cell && cell->value > most ? cell->value : most;
  }
  return most;
}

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
  factor *= faded(count_passes(in, o.place));
  if (!(factor * o.deviation > NEGLIGIBLE * all->scale)) {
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

// With no padding taken off.
static double gap_to_obstacles(reader *in, const double *state) {
  const robot *r = in->robot;
  work_meter unlimited = {0};
  if (!body_is_in_world(r)) {
    return INFINITY;
  }
  const double gap = clearance_of_robot(&in->problem->scene->world, r, state, &unlimited);
  work_meter_spend(&in->meter, work_meter_total(&unlimited));
  return gap + (r->manipulator ? r->manipulator->collision_filter.padding : 0);
}

static double gap_to_itself(reader *in, const double *state) {
  const manipulator_model *m = in->robot->manipulator;
  if (!m) {
    return INFINITY;
  }
  transform bodies[MAX_RIGID_BODIES];
  manipulator_place(m, state, bodies);
  work_meter_spend(&in->meter, m->sphere_model.sphere_count * m->sphere_model.sphere_count / 2);
  return gap_to_self(m, bodies).distance + m->collision_filter.self_padding;
}

static bool is_contact(const reader *in, const executed_transition *last, double gap) {
  return last->deviation > NEGLIGIBLE * in->all->scale && gap <= CONTACT_SHARE * last->deviation;
}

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

static double contact_factor(const reader *in) {
  const double last = in->transitions[in->transition_count - 1].deviation;
  const double rise = clamp(1 - in->transitions[approach_of(in)].deviation / last, 0, 1);
  const double more = rise * (CONTACT_FACTORS[1] - CONTACT_FACTORS[0]);
  return CONTACT_FACTORS[0] + lesser(more, MOST_ADDED * in->all->scale / last);
}

static void note_self_approach(reader *in, bool has_hit_itself) {
  const manipulator_model *m = in->robot->manipulator;
  observations *all = in->all;
  const double share = m ? faded(in->arrivals) : 0;
  for (size_t i = 0; i < in->transition_count && share > 0 && !in->meter.stopped; i++) {
    const executed_transition *t = &in->transitions[i];
    transform planned[MAX_RIGID_BODIES], actual[MAX_RIGID_BODIES];
    manipulator_place(m, t->planned, planned);
    manipulator_place(m, t->actual, actual);
    double lost = gap_lost_to_self(m, planned, actual, NEAR_SELF * all->scale);
    work_meter_spend(&in->meter, m->sphere_model.sphere_count * m->sphere_model.sphere_count / 2);
    if (has_hit_itself && i + 1 == in->transition_count) {
      lost =
          greater(CONTACT_FACTORS[1] * lost, lesser(LEAST_CONTACT * all->scale, t->deviation) / 2);
    }
    if (share * lost > greater(all->self_deviation, NEGLIGIBLE * all->scale)) {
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
    worst->deviation = faded(count_passes(in, worst->place)) * t[peak].deviation;
    if (worst->deviation > FAILED_SWERVE * all->scale) {
      all->items[all->count++] = *worst;
    }
    if (t[i].deviation > (1 - ONSET_SHARE) * t[peak].deviation) {
      break;
    }
  }
}

// ---- Executions ---------------------------------------------------------------------------------

static void note_strays(reader *in, bool has_hit_obstacle) {
  const size_t count = in->transition_count, approach = has_hit_obstacle ? approach_of(in) : count;
  for (size_t i = 0; i < count; i++) {
    const executed_transition *t = &in->transitions[i];
    double factor = i >= approach ? contact_factor(in) : 1;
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
  for (const executed_transition *t = in->transitions; t < in->transitions + in->transition_count;
       t++) {
    observe(in, t);
    for (observation *o = in->pieces; o < in->pieces + in->piece_count; o++) {
      if (has_arrived) {
        note_pass(in, o->place);
      }
      for (size_t axis = 0; axis < 3; axis++) {
        o->place[axis] += o->offset[axis];
      }
      blockages_cover(&in->blockages, body_is_in_world(in->robot) ? o->place : t->actual);
    }
  }
  in->arrivals += has_arrived;
}

static void read_execution(reader *in, const mabrrt_execution *e, const planned_path *path) {
  observations *all = in->all;
  if (in->read_count == 0) {
    all->scale = execution_scale(in->robot, path);
    all->spacing = greater(all->scale, planned_path_length(path) / MOST_SPACINGS);
  }
  all->cost = cost_is_valid(e->plan->cost) ? greater(all->cost, e->plan->cost) : all->cost;
  in->transition_count =
      execution_transitions(in->robot, e, path, all->spacing / 2, in->transitions, &in->meter);

  // Find the cause of a failure.
  const executed_transition *last = &in->transitions[in->transition_count - 1];
  const double world_gap = e->failed ? gap_to_obstacles(in, last->actual) : INFINITY;
  const double self_gap = e->failed ? gap_to_itself(in, last->actual) : INFINITY;
  const bool has_strayed_into = is_contact(in, last, lesser(world_gap, self_gap));
  const bool has_missed_goal = e->failed &&
                               e->times[e->count - 1] >= path->times[path->count - 1] &&
                               last->deviation > FAILED_SWERVE * all->scale;
  if (has_strayed_into || has_missed_goal) {
    note_swerve(in);
  } else if (e->failed) {
    blockages_add_stop(&in->blockages, in->robot, e, path, last->along);
  }

  note_strays(in, has_strayed_into && world_gap <= self_gap);
  note_self_approach(in, has_strayed_into && self_gap < world_gap);
  note_ground_covered(in, !e->failed);
  in->read_count++;
}

static bool read_all(reader *in, const mabrrt_execution *executions, size_t count,
                     mabrrt_error *error) {
  for (size_t i = count; i-- > 0;) {
    planned_path path = {0};
    const bool is_read = !in->meter.stopped;
    const bool fits = is_read
                          ? execution_open(in->problem, &executions[i], &path, &in->meter, error)
                          : execution_check(in->robot, &executions[i], error);
    if (fits && is_read) {
      read_execution(in, &executions[i], &path);
    }
    planned_path_free(&path);
    if (!fits) {
      return error_within(error, "/executions/%zu", i);
    }
  }
  return true;
}

static void conclude(reader *in) {
  observations *all = in->all;
  if (in->deviation_count > 0) {
    order_split(in->deviations, in->deviation_count, in->deviation_count / 2);
    const double median = in->deviations[in->deviation_count / 2].key;
    all->usual_deviation = median > NEGLIGIBLE * all->scale ? median : 0;
  }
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
  size_t intervals = READING_INTERVALS;
  reader in = {
      .problem = problem,
      .robot = &problem->robot,
      .all = all,
      .meter = work_meter_limited(&intervals),
      .transitions = malloc(MAX_EXECUTED_TRANSITIONS * sizeof *in.transitions),
      .pieces = malloc(body_piece_count(&problem->robot) * sizeof *in.pieces),
      .piece_count = body_piece_count(&problem->robot),
      .pass_space = all->space,
      .deviations = malloc((size_t)LATEST * MAX_EXECUTED_TRANSITIONS * sizeof *in.deviations),
  };
  in.pass_space.size = min_size(all->space.size, PASS_AXES);
  const bool has_memory = all->items && in.pieces && in.transitions && in.deviations &&
                          cell_table_init(&in.passes) && cell_table_init(&in.strongest) &&
                          blockages_init(&in.blockages, all);
  const bool is_done =
      has_memory ? read_all(&in, executions, count, error) : error_no_resources(error, "memory");
  if (has_memory && is_done) {
    conclude(&in);
  }
  blockages_free(&in.blockages);
  cell_table_free(&in.strongest);
  cell_table_free(&in.passes);
  free(in.deviations);
  free(in.pieces);
  free(in.transitions);
  return is_done;
}

void observations_free(observations *all) {
  free(all->items);
}
