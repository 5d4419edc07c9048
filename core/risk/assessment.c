#include "risk/assessment.h"

#include "geometry/separation.h"
#include "geometry/shape_walk.h"
#include "problem/trajectory.h"
#include "risk/body.h"
#include "world/clearance.h"
#include "world/manipulator_gaps.h"

#include <string.h>

enum {
  GOAL_SAMPLES = 32,   // among which the one with the most room is sought
  MOST_SUBSTEPS = 64,  // at which one step is measured
};

// In scales: the room that a start and a goal get beyond their floors, so that they can be left and
// reached. A manipulator's get so many of its extra clearances besides.
static const double END_ROOM = 0.02, END_CLEARANCES = 3;

// In scales: the most that the body travels between the states that are measured.
static const double SAMPLE_TRAVEL = 0.25;

// A depth may exceed a level by this share of one, for rounding.
static const double LEVEL_TOLERANCE = 1e-3;

typedef struct {
  const mabrrt_risk *model;
  const mabrrt_problem *problem;
  work_meter *meter;
  double room;  // that counts as depth too

  // A stricter problem erodes the shapes by as much as it widens the margin, which rounds their
  // corners. A trajectory is measured against the roundest, and an end against the sharpest.
  double rounding;

  uint8_t *levels;  // the deepest so far, for each keep-out
} gauge;

static void note_depth(gauge *g, size_t index, double depth) {
  const double level = ALL_LEVELS * (depth + g->room) / g->model->keep_outs[index].thickness;
  if (level > g->levels[index]) {
    g->levels[index] = (uint8_t)lesser(ceil(level - LEVEL_TOLERANCE), ALL_LEVELS);
  }
}

static bool is_exempt(const robot *r, size_t piece, const keep_out *k) {
  const manipulator_model *m = r->manipulator;
  if (!m) {
    return false;
  }
  const size_t link = m->sphere_model.spheres[piece].link;
  return m->chain.links[link].body == 0 || m->collision_filter.exempt[link] ||
         (k->source != NO_SHAPE && collision_filter_allows(&m->collision_filter, link, k->source));
}

// As geometry/separation.h takes it.
static void write_pose(const transform *frame, size_t dimensions, double pose[SPACE_POSE_SIZE]) {
  memcpy(pose, frame, sizeof *frame);
  if (dimensions == 2) {
    pose[POSE_COS] = frame->axes[0][0];
    pose[POSE_SIN] = frame->axes[0][1];
  }
}

static void measure_piece(gauge *g, const body_pose *body, size_t index) {
  const body_piece piece = body_piece_at(&g->problem->robot, body, index);
  const size_t dimensions = g->model->world_size;
  const double kept = risk_room_kept(g->problem);
  double pose[SPACE_POSE_SIZE], reach[3];
  write_pose(&piece.frame, dimensions, pose);
  part_reach(&piece.part, pose, dimensions, reach);
  for (size_t axis = 0; axis < dimensions; axis++) {
    reach[axis] += kept + g->room;
  }
  shape_walk walk;
  shape_walk_around(&walk, dimensions, pose, reach, true);
  for (size_t i; (i = shape_walk_next(&walk, &g->model->shapes, g->meter)) != NO_SHAPE;) {
    const keep_out *k = &g->model->keep_outs[i];
    shape eroded;
    double half[3];
    if (!is_exempt(&g->problem->robot, index, k) &&
        keep_out_shape(k, dimensions, g->rounding, &eroded, half)) {
      note_depth(g, i, kept + g->rounding - part_distance(&piece.part, pose, dimensions, &eroded));
    }
  }
}

static double depth_in(gauge *g, const keep_out *k, const double *state, const body_pose *pose) {
  const mabrrt_problem *p = g->problem;
  const manipulator_model *m = p->robot.manipulator;
  if (k->kind == KEEP_OUT_STATES) {
    return k->radius - metric_distance(&g->model->space, k->center, state);
  }
  if (k->kind == KEEP_OUT_SELF) {
    work_meter_spend(g->meter, m->sphere_model.sphere_count * m->sphere_model.sphere_count / 2);
    return k->thickness - gap_to_self(m, pose->frames, g->meter).distance;
  }
  const double wanted = p->world.margin + k->thickness;
  return wanted - clearance_under_margin(&p->world, &p->robot, state, wanted + g->room, g->meter);
}

static void measure_state(gauge *g, const double *state) {
  const robot *r = &g->problem->robot;
  body_pose pose;
  if (body_is_in_world(r)) {
    body_place(r, state, &pose);
  }
  for (size_t i = 0; g->model->shapes.count > 0 && i < body_piece_count(r); i++) {
    measure_piece(g, &pose, i);
  }
  for (size_t i = g->model->shapes.count; i < g->model->keep_out_count; i++) {
    note_depth(g, i, depth_in(g, &g->model->keep_outs[i], state, &pose));
  }
}

// ---- Floors -------------------------------------------------------------------------------------

static double price_of(const mabrrt_risk *model, size_t region, uint8_t level) {
  const double share = (double)level / ALL_LEVELS;
  return model->regions[region].price * share * share * share;
}

static bool is_valid(const mabrrt_problem *p, const double *state, work_meter *w) {
  const validity_rules rules = {.robot = &p->robot, .world = &p->world, .meter = w};
  return state_fault(&rules, state) == FAULT_NONE &&
         goal_contains(problem_goal_at(p, state), &p->robot, state);
}

// Raises the floors to admit the one of a few states in each goal that needs it least.
static void admit_goal(assessment *a, gauge *g) {
  const mabrrt_problem *p = g->problem;
  const size_t count = a->model->keep_out_count;
  uint8_t of_start[MAX_KEEP_OUTS], levels[MAX_KEEP_OUTS];
  memcpy(of_start, a->floors, count);
  g->levels = levels;
  rng random = rng_create(0, 0);
  const goal_list goals = problem_goals(p);
  double least = INFINITY;
  for (size_t n = 0; n < GOAL_SAMPLES * goals.count && least > 0 && !g->meter->stopped; n++) {
    double state[MABRRT_MAX_DIMENSIONS], added = 0;
    goal_sample_from_middle(&goals.items[n % goals.count], &p->robot, n / goals.count, &random,
                            state);
    if (!is_valid(p, state, g->meter)) {
      continue;
    }
    memcpy(levels, of_start, count);
    measure_state(g, state);
    for (size_t i = 0; i < count; i++) {
      added += price_of(a->model, a->model->keep_outs[i].region, levels[i]) -
               price_of(a->model, a->model->keep_outs[i].region, of_start[i]);
    }
    if (added < least) {
      least = added;
      memcpy(a->floors, levels, count);
    }
  }
  g->levels = NULL;
}

void assessment_init(assessment *a, const mabrrt_risk *model, const mabrrt_problem *problem,
                     work_meter *w) {
  *a = (assessment){.model = model};
  const clearance_rule *rule = &problem->world.clearance;
  gauge g = {.model = model,
             .problem = problem,
             .meter = w,
             .room = END_ROOM * model->scale + END_CLEARANCES * rule->extra_clearance +
                     (rule->distance - problem->world.margin),
             .levels = a->floors};
  measure_state(&g, problem->start);
  admit_goal(a, &g);
  for (size_t i = 0; i < model->keep_out_count; i++) {
    a->least_risk =
        greater(a->least_risk, price_of(model, model->keep_outs[i].region, a->floors[i]));
  }
}

// ---- Trajectories -------------------------------------------------------------------------------

// Balls of states hold only at the ends of steps, as a plug-in's test does.
static void measure_step(gauge *g, const double *from, const double *control, const double *to) {
  const robot *r = &g->problem->robot;
  const double travel = body_is_in_world(r) ? robot_travel(r, from, to) : 0;
  const size_t parts =
      (size_t)clamp(ceil(travel / (SAMPLE_TRAVEL * g->model->scale)), 1, MOST_SUBSTEPS);
  for (size_t part = 1; part < parts; part++) {
    double state[MABRRT_MAX_DIMENSIONS];
    const double share = (double)part / (double)parts, seconds = share * r->step;
    if (robot_steps_are_curved(r)) {
      r->system[isa_for_one()]->flow(r, batch_of_one(from), batch_of_one(control), &seconds,
                                     batch_of_one(state));
      metric_copy_wrapped(&r->metric, state, state);
    } else {
      metric_between(&r->metric, from, to, share, state);
    }
    measure_state(g, state);
  }
  measure_state(g, to);
  work_meter_spend(g->meter, 4 * parts * r->step_work);
}

region_levels assessment_measure(const assessment *a, const mabrrt_problem *problem,
                                 const mabrrt_trajectory *t, work_meter *w) {
  const robot *r = &problem->robot;
  const mabrrt_risk *model = a->model;
  uint8_t levels[MAX_KEEP_OUTS] = {0};
  gauge g = {model, problem, w, .rounding = model->margin, .levels = levels};
  for (size_t edge = 0; edge < t->edge_count; edge++) {
    const double *control = t->controls + edge * r->control_size;
    double state[MABRRT_MAX_DIMENSIONS], next[MABRRT_MAX_DIMENSIONS];
    metric_copy_wrapped(&r->metric, state, t->states + edge * r->state_size);
    for (size_t left = (size_t)trajectory_steps(r, t->durations[edge]); left > 0 && !w->stopped;
         left--) {
      robot_advance(r, state, control, next);
      measure_step(&g, state, control, next);
      copy_numbers(state, next, r->state_size);
    }
  }

  region_levels deepest = {0};
  for (size_t i = 0; i < model->keep_out_count; i++) {
    uint8_t *own = &deepest.of[model->keep_outs[i].region];
    *own = levels[i] > a->floors[i] && levels[i] > *own ? levels[i] : *own;
  }
  return deepest;
}

double assessment_risk(const assessment *a, const region_levels *levels) {
  double risk = a->least_risk;
  for (size_t region = 0; region < a->model->region_count; region++) {
    risk += price_of(a->model, region, levels->of[region]);
  }
  return risk;
}

double assessment_erosion(const assessment *a, const region_levels *allowed, size_t index) {
  const keep_out *k = &a->model->keep_outs[index];
  const size_t level = max_size(a->floors[index], allowed->of[k->region]);
  return level < ALL_LEVELS ? k->thickness * (double)level / ALL_LEVELS : INFINITY;
}
