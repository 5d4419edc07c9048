// A job: everything that its workers share.
#ifndef PARALLEL_JOB_H
#define PARALLEL_JOB_H

#include "experience/motion_library.h"
#include "parallel/best.h"
#include "parallel/budget.h"
#include "parallel/clusterer.h"
#include "parallel/fair_queue.h"
#include "parallel/job_warnings.h"
#include "parallel/memory_plan.h"
#include "parallel/stand_in.h"
#include "risk/model.h"
#include "search/hysteresis.h"
#include "simd/instruction_set.h"

struct mabrrt_job {
  // Constant once it is submitted.
  mabrrt_pool *pool;
  instruction_set isa;
  mabrrt_problem *problem;
  mabrrt_job_settings settings;
  mabrrt_trajectory *warm_start;  // its own copy, or NULL
  motion_library *library;        // its experience when it was submitted, or NULL
  memory_plan memory_plan;
  mabrrt_risk *risk;  // NULL unless it has a model that keeps anything out

  // Safe from any thread.
  budget budget;
  shared_best solution;  // scored by cost plus risk
  shared_best miss;      // scored by distance to the goal
  hysteresis hysteresis;
  clusterer clusterer;
  job_warnings warnings;
  stand_in stand_in;
  _Atomic(const char *) stop_detail;
  atomic_bool has_simulator_failure;  // the worker that sets it writes the next
  mabrrt_error simulator_failure;
  atomic_bool has_prover;  // a worker is trying to prove the way closed, or one has done all it can
  atomic_bool is_strictest_closed;  // it has proven that the keep-outs leave no way
  explanation infeasible;           // written by that one, before it stops the job

  // Guarded by the pool's lock.
  mabrrt_status status;
  double ended;
  atomic_size_t planning;  // workers that joined it and have not yielded; read without the lock too
  size_t present;          // workers that may still touch it
  uint64_t streams;        // of random numbers, given out so far
  client_usage usage;
  mabrrt_job *next;
};

void job_notify(const mabrrt_job *job);

// Completes a replayed solution or nearest miss. `own` is an open copy of the job's problem.
best_notes job_annotate(mabrrt_job *job, const mabrrt_problem *own, mabrrt_trajectory *t,
                        accuracy a);

// Stops the job for MABRRT_STOP_MEMORY or MABRRT_STOP_ERROR. `detail` must be a constant.
void job_fail(mabrrt_job *job, mabrrt_stop_reason reason, const char *detail);

// A job never goes on without something that it was refused, or its seed would not fix its result.
void job_run_out_of_memory(mabrrt_job *job);

// Fails the job if this open robot is a simulator or a plug-in, and has failed.
void job_check_simulator(mabrrt_job *job, const robot *r);

#endif
