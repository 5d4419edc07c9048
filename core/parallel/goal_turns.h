// Which of a query's several goals a worker searches for. Every method aims at one goal, so the
// goals take turns, and each turn is a search of its own. It starts from the best solution that the
// worker has for that goal, and improves on it even while another goal's is cheaper.
//
// The next turn goes to the goal with the least  (work so far + a first turn's) / promise.  It
// lasts for at least as much work as that goal has had, so turns double and few are needed. The
// promise is
//
//   1 / its rank by the way from the start      while the job has no solution;
//   1                                           for the goal of the job's best;
//   a share of RIVALS_PROMISE                   for each of the others that might beat it; and
//   0                                           for a goal that is proven to be out of reach.
//
// A query with one goal has one turn, which never ends.
#ifndef PARALLEL_GOAL_TURNS_H
#define PARALLEL_GOAL_TURNS_H

#include "parallel/job.h"

typedef struct {
  size_t rank;              // how many feasible goals are nearer to the start
  double work;              // that its earlier turns have had
  double cost;              // of the cheapest solution that ends there; or infinite
  mabrrt_trajectory *best;  // that solution, or NULL
} goal_record;

typedef struct {
  mabrrt_job *job;
  goal_list goals;
  goal_record *records;  // NULL if there is only one goal
  uint64_t number;       // of the turns so far
  size_t aim;            // the goal whose turn it is
  double patience;       // the work after which this turn may end
} goal_turns;

// Workers begin with different goals, by their `stream`. Returns false if there is no memory.
bool goal_turns_init(goal_turns *turns, mabrrt_job *job, uint64_t stream);
void goal_turns_free(goal_turns *turns);

static inline const goal *goal_turns_aim(const goal_turns *turns) {
  return &turns->goals.items[turns->aim];
}

// Whether a trajectory ends in this turn's goal, or nearer to that than to any other.
bool goal_turns_suits(const goal_turns *turns, const mabrrt_trajectory *t);

// What this turn starts from: `offered`, which may be NULL, or the goal's own best.
const mabrrt_trajectory *goal_turns_warm_start(const goal_turns *turns,
                                               const mabrrt_trajectory *offered);

// Takes the cost of a solution that this turn has found.
void goal_turns_note(goal_turns *turns, double solution_cost);

// Call it now and then, with the work of this turn so far.
bool goal_turns_is_over(goal_turns *turns, double work);

// Ends the turn, over or not, and takes over its best solution, which may be NULL.
void goal_turns_advance(goal_turns *turns, double work, mabrrt_trajectory *best);

static inline bool goal_turns_are_needed(const goal_turns *turns) {
  return turns->records;
}

#endif
