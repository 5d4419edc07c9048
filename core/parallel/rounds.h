// The searches of one worker, one after another. A job with no risk model has just one.
//
// With a model, the first round searches the strictest problem, which heeds every keep-out as far
// as the start and the goal allow (risk/model.h). The keep-outs may close the only door, so while
// there is no solution, rounds of the user's own problem take turns with it, each longer than the
// last.
//
// The first round after a solution frees the optional regions. Then, from a solution that has
// avoidable risk, the rounds are a local search. Each starts from that solution, and may go as deep
// as it does, but for where the round asks for more room: in all regions while that succeeds, and
// then in one at a time. What they ask for halves from one pass over the regions to the next. Until
// the strictest problem is solved, or proven to have no solution, it still gets half of the work.
//
// A solution that heeds everything may be a long detour round a door that is only just too narrow.
// So one round then *probes* with the outer levels of every region allowed. If it finds a much
// cheaper *rival*, the local search makes a pass from there. Otherwise the strictest problem gets
// all the rest. The job ranks whatever the rounds find by cost plus risk.
#ifndef PARALLEL_ROUNDS_H
#define PARALLEL_ROUNDS_H

#include "parallel/job.h"
#include "risk/stricter_problem.h"
#include "search/search.h"

typedef enum {
  ROUND_PLAIN,      // the user's own problem
  ROUND_STRICTEST,  // and one that allows no level in any region
  ROUND_PROBE,
  ROUND_BETWEEN,
} round_kind;

typedef struct {
  // For the worker: what to search and from what, and which random numbers to use.
  const mabrrt_problem *problem;
  const mabrrt_trajectory *warm_start;  // may be NULL
  uint64_t stream;

  mabrrt_job *job;
  size_t number;
  round_kind kind;
  assessment assessment;
  region_levels allowed;
  stricter_problem stricter;
  mabrrt_trajectory *origin;  // the solution that it starts from, or NULL
  mabrrt_trajectory *rival;   // the best that has come of the probe, or NULL

  // In the simulator's work.
  double work, quiet_since;             // of this round so far, and when the job's score last fell
  double patience;                      // after which it ends
  double earlier_work, strictest_work;  // of all earlier rounds, and of the strictest among them
  double solving_work;                  // that the worker's first solution took in its round
  double score;                         // the job's, at `quiet_since`
  bool is_over, is_closed, has_freed_optional, has_probed;

  // Of the local search: its passes, its place in this one, and the sum of the levels when it last
  // asked for more in all regions.
  size_t passes, next_region, last_sum;
  double pass_score;  // the job's, when this pass began
} search_round;

// These return whether there is a round to search. Free it in either case.
bool round_begin(search_round *round, mabrrt_job *job, uint64_t stream);
bool round_advance(search_round *round);
void round_free(search_round *round);

// Call it now and then, with the work of all the round's searches so far.
bool round_is_over(search_round *round, const search *s, double work);

// Takes a proof that the round's problem has no solution. Returns whether it holds for the user's.
bool round_note_closed(search_round *round);

// Whether its problem may lack some solutions of the user's.
static inline bool round_is_stricter(const search_round *round) {
  return round->kind != ROUND_PLAIN;
}

// Sets the risk of a solution of the round's problem. `own` is an open copy of the user's.
void round_assess(search_round *round, const mabrrt_problem *own, mabrrt_trajectory *t,
                  work_meter *w);

#endif
