// A step in the history of a job's best solution.
//
// Solutions are compared by their *score*, which is the user's cost plus the risk. Only a job that
// has a risk model has any risk.
#ifndef SERVER_REPLIES_IMPROVEMENT_H
#define SERVER_REPLIES_IMPROVEMENT_H

#include "mabrrt.h"

struct improvement {
  double cost, risk, seconds;
  uint64_t iterations, steps;
};

double score_of_improvement(const struct improvement *improvement);

// Each is infinite if there is no solution.
double score_of_solution(const mabrrt_trajectory *solution);  // accepts NULL
double score_of_job(const mabrrt_job *job);

// As `mabrrt_job_improvements`, with their risks.
size_t improvements_of_job(const mabrrt_job *job, size_t first, struct improvement *out,
                           size_t capacity);

#endif
