// What one stored problem has learned: its lessons, and the models made of them.
//
// Keeping a lesson is quick. The models are made only when they are first wanted, so a problem
// whose jobs never ask for `experience` pays for little but the memory.
//
// Any thread that holds a reference may call these functions. Those that take an `error` may wait
// for the disk, and add to it if that fails. Only those that say so never wait for the models.
#ifndef SERVER_LEARNING_LEARNER_H
#define SERVER_LEARNING_LEARNER_H

#include "import/problem.h"
#include "learning/learning.h"
#include "learning/models.h"
#include "replies/experience.h"
#include "store/registry.h"

// Beyond either, the oldest executions go.
#define LEARNER_MAX_EXECUTIONS 256
#define LEARNER_EXECUTION_BYTES (16 * MEBIBYTE)

// `client` pays for its room.
struct learner *learner_create(struct learning *learning, const char *problem_id,
                               struct client client, uint64_t generation);
struct learner *learner_retain(struct learner *learner);
void learner_release(struct learner *learner);  // accepts NULL

// Takes a lesson from the store, before anything else is done. False if it is of no use any more.
bool learner_restore(struct learner *learner, struct lesson_row row);

// See lesson_rows.h. It never waits.
uint64_t learner_generation(struct learner *learner);

// Forgets everything, and what the jobs submitted so far would teach. False after a failure.
bool learner_forget(struct learner *learner, struct text *error);

// The same for good, once its problem is deleted.
void learner_retire(struct learner *learner);

// ---- Motions ------------------------------------------------------------------------------------

// Keeps the solution of a job that was submitted in that generation. False if there is no room for
// it. It never waits.
bool learner_add_motion(struct learner *learner, struct problem *problem, uint64_t generation,
                        const mabrrt_trajectory *solution);

// ---- Executions ---------------------------------------------------------------------------------

enum keeping {
  KEEPING_DONE,  // and on the disk
  KEEPING_TOO_LARGE,
  KEEPING_NO_ROOM,
  KEEPING_RETIRED,
  KEEPING_FAILED,
};

// `summary` is its line in a list, with its `id`.
enum keeping learner_add_execution(struct learner *learner, struct problem *problem,
                                   const mabrrt_execution *execution, json_t *summary,
                                   struct idempotency_key idempotency_key, struct text *error);

// These three never wait. The first gives NULL if there is no such execution. Unless `lesson` is
// NULL, that becomes a reference for the caller to release.
json_t *learner_find_execution(struct learner *learner, const char *id, struct lesson **lesson);
json_t *learner_list_executions(struct learner *learner, struct page page, uint64_t *next_cursor);
struct earlier_result learner_earlier_result(struct learner *learner, uint64_t key);

// ---- The models ---------------------------------------------------------------------------------

struct learned {
  const struct lessons *lessons;
  const struct models *models;  // of just those
  uint64_t generation, moment;
};

struct experience_counts learned_counts(const struct learned *learned);

// Brings the models up to date. They then stay as they are, and others who want them wait, until
// `learner_close`. False, with nothing to close, if the library refuses.
bool learner_open(struct learner *learner, struct problem *problem, struct learned *learned,
                  mabrrt_error *refusal);
void learner_close(struct learner *learner);

// The size of the lessons that opening it would have to work through. It never waits.
size_t learner_bytes_to_model(struct learner *learner);

// For the thread of `learning`: does that work ahead of time.
void learner_prepare(struct learner *learner);

#endif
