// The inside of a learner, for this folder only.
//
// A new motion goes onto the list `fresh`, which takes only `lock`. Whoever holds `changing` moves
// those to `lessons`, and may then take long over the models or the store.
//
// Lock order: `changing`; then the store, or the job table and a job; then `lock`; then those of
// `learning`.
#ifndef SERVER_LEARNING_LEARNER_INSIDE_H
#define SERVER_LEARNING_LEARNER_INSIDE_H

#include "learning/learner.h"

struct learner {
  struct learning *learning;
  char problem_id[ID_SIZE];
  struct client client;
  atomic_int references;

  pthread_mutex_t changing;  // guards these three
  struct lessons lessons;
  struct models models;
  size_t model_bytes;  // as they count against the room

  pthread_mutex_t lock;  // guards all below
  struct lessons fresh;
  size_t fresh_bytes, bytes_to_model;
  struct problem *problem;  // any in the scene, once it has seen one
  bool is_in_use;           // its models are wanted, and so are kept up to date

  // These change under both locks, and so may be read under either.
  struct registry executions;
  uint64_t generation;
  bool is_retired;
};

// ---- learner.c ----------------------------------------------------------------------------------

// Takes over `packed`. NULL if there is no room. The key is still to be set.
struct lesson *learner_admit(struct learner *learner, enum lesson_kind kind, struct text *packed);

// The caller holds `lock`.
void learner_note_problem(struct learner *learner, struct problem *problem);

// Empties `fresh` into `lessons`, and returns the moment. The caller holds both locks.
uint64_t learner_gather(struct learner *learner);

// Takes one off `lessons`. The caller holds `changing`.
void learner_drop(struct learner *learner, uint64_t key, uint64_t moment);

// ---- learner_executions.c -----------------------------------------------------------------------

// The first drops the oldest that are beyond the limits. The caller holds both locks.
void learner_list_execution(struct learner *learner, struct lesson_row row);
void learner_unlist_executions(struct learner *learner);

// ---- learner_models.c ---------------------------------------------------------------------------

// The caller holds `changing`.
void learner_clear_models(struct learner *learner);

#endif
