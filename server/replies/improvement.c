#include "replies/improvement.h"

#include <math.h>

double score_of_improvement(const struct improvement *improvement) {
  return improvement->cost + improvement->risk;
}

double score_of_solution(const mabrrt_trajectory *solution) {
  return solution ? solution->cost + solution->risk : INFINITY;
}

double score_of_job(const mabrrt_job *job) {
  size_t count = mabrrt_job_progress(job).improvement_count;
  struct improvement last;
  return count > 0 && improvements_of_job(job, count - 1, &last, 1) == 1
             ? score_of_improvement(&last)
             : INFINITY;
}

size_t improvements_of_job(const mabrrt_job *job, size_t first, struct improvement *out,
                           size_t capacity) {
  size_t count = 0;
  mabrrt_improvement item;
  for (; count < capacity && mabrrt_job_improvements(job, first + count, &item, 1) == 1; count++) {
    out[count] = (struct improvement){item.cost, 0, item.seconds, item.iterations, item.steps};
    mabrrt_job_improvement_risks(job, first + count, &out[count].risk, 1);
  }
  return count;
}
