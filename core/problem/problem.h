// A query, which is a start and a goal, posed in a scene. Nothing in a problem changes after it is
// created, but for its count of references.
#ifndef PROBLEM_PROBLEM_H
#define PROBLEM_PROBLEM_H

#include "goals/goal_list.h"
#include "problem/scene.h"
#include "support/warnings.h"
#include "validity/faults.h"

#include <stdatomic.h>

// Why there can be no solution, as a sentence. It is empty if there is no such proof.
typedef struct {
  char text[384];
} explanation;

struct mabrrt_problem {
  // Shallow copies of the scene's, with this query's step, scales and clearance filled in.
  mabrrt_scene *scene;
  robot robot;
  world world;
  cost cost;
  const screen_model *screen;

  // Planners aim at one goal. If the query has several, a search's copy has one of them there, and
  // no `alternatives`. The user's problem has the nearest.
  goal goal;
  goal_list alternatives;

  double start[MABRRT_MAX_DIMENSIONS];
  bool keeps_leeway;  // in the copy of a job that has hysteresis; see planners/trajopt/leeway.h
  warning_list *warnings;  // NULL if there are none
  explanation infeasible;
  // For a start beyond a wall: the obstacles with other walls, or a manipulator with exemptions.
  bool owns_obstacles;
  manipulator_model *own_manipulator;

  atomic_size_t references;
  struct mabrrt_problem *original;  // if this is a copy at another step, which owns nothing else
};

// Those of which a solution may end in any.
static inline goal_list problem_goals(const mabrrt_problem *p) {
  return p->alternatives.count > 0 ? p->alternatives : (goal_list){(goal *)&p->goal, 1};
}

// The index of the first of those that holds a state, or else of the nearest; and that goal.
static inline size_t problem_goal_index(const mabrrt_problem *p, const double *state) {
  return goal_list_find(problem_goals(p), &p->robot, state);
}

static inline const goal *problem_goal_at(const mabrrt_problem *p, const double *state) {
  return &problem_goals(p).items[problem_goal_index(p, state)];
}

// Leaves a copy of a problem with only this goal.
static inline void problem_aim_at(mabrrt_problem *copy, const goal *g) {
  copy->goal = *g;
  copy->alternatives = (goal_list){0};
}

// Roughly the memory that it takes, with its scene.
size_t problem_bytes(const mabrrt_problem *p);

// While it is posed: a copy of the scene's manipulator that it may change. NULL if there is no
// memory.
manipulator_model *problem_own_manipulator(mabrrt_problem *p);

// Another reference, for `mabrrt_problem_destroy` to give back.
mabrrt_problem *problem_retain(const mabrrt_problem *problem);

// A reference to the problem or, if it leaves its step to the default, to a copy at the step of a
// trajectory, which may be NULL. Errors are about the trajectory, which is at `field`.
mabrrt_problem *problem_at_step_of(const mabrrt_problem *problem, const mabrrt_trajectory *t,
                                   const char *field, mabrrt_error *error);

// The copy owns nothing. If the problem is open, the two share what is open.
void problem_copy_shallowly(mabrrt_problem *copy, const mabrrt_problem *p);

// The same in the scene without its patch, where the start need not be free. It is for what is
// learned about the scene itself.
void problem_copy_unpatched(mabrrt_problem *copy, const mabrrt_problem *p);

// Makes a shallow copy for one thread, whose robot is open. Returns false if there is no memory.
bool problem_open(mabrrt_problem *own, const mabrrt_problem *shared);
void problem_close(mabrrt_problem *own);

#endif
