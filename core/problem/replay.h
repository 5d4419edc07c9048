// Judging a trajectory by running it again, one step at a time, in scalar code. Only the tests of
// its motion use vector code. Nothing is published without passing here.
#ifndef PROBLEM_REPLAY_H
#define PROBLEM_REPLAY_H

#include "problem/problem.h"

// The problem must be open, and the trajectory must have passed `trajectory_check_shape`. The
// verdict means nothing if the work meter has stopped.
mabrrt_verdict replay(const mabrrt_problem *problem, const mabrrt_trajectory *trajectory,
                      mabrrt_tolerances tolerances, work_meter *w);

static inline void replay_fill_in(mabrrt_trajectory *t, const mabrrt_verdict *verdict) {
  t->cost = verdict->cost;
  t->duration = verdict->duration;
  t->goal_distance = verdict->goal_distance;
  t->goal_index = verdict->goal_index;
}

#endif
