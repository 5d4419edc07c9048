// Takes one worker's results to its job. Each is replayed first. A solution is also integrated more
// finely, and refused if the real robot would not follow it.
#ifndef PARALLEL_PUBLISHER_H
#define PARALLEL_PUBLISHER_H

#include "parallel/goal_turns.h"
#include "parallel/rounds.h"

typedef struct {
  mabrrt_job *job;
  search *search;
  search_round *round;
  const goal_turns *turns;
  mabrrt_problem problem;  // open, and as the user posed it
  goal *aim;               // the search's goal, which shrinks to leave room for integration error
  double known_score;      // of the job's best, when the search last had it

  // Of the solutions that were refused for more than a slight error: how many, and the cheapest.
  size_t refusals;
  mabrrt_trajectory *refused;
  accuracy refused_accuracy;
} publisher;

// `own` is the search's problem.
void publisher_init(publisher *p, search_round *round, const goal_turns *turns, search *s,
                    mabrrt_problem *own);

// Gives the search the job's best, if that is new and suits its problem.
void publisher_catch_up(publisher *p);

// The solution is the search's best path, or else ends at the tree's `last` node.
void publish_solution(publisher *p, node_id last, stats_slot slot);

void publish_nearest_miss(publisher *p);

// Rather than leave the job with no solution, this publishes a refused one with its warning.
void publisher_finish(publisher *p);

#endif
