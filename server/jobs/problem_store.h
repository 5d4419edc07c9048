// The problems that clients have stored. Any thread may call these functions. Those that take an
// `error` may wait for the disk, and add to it if that fails.
#ifndef SERVER_JOBS_PROBLEM_STORE_H
#define SERVER_JOBS_PROBLEM_STORE_H

#include "import/problem.h"
#include "learning/learner.h"
#include "store/registry.h"
#include "store/store.h"

struct problem_store;

// With no `store`, problems are kept in memory only. NULL after a failure.
struct problem_store *problem_store_create(struct store *store, struct scene_cache *scenes,
                                           struct learning *learning, struct registry_limits limits,
                                           struct text *error);
void problem_store_destroy(struct problem_store *problems);  // accepts NULL

// Takes a reference of its own, and fills in a new id. False if there is no room, or after a
// failure.
bool problem_store_add(struct problem_store *problems, struct problem *problem,
                       struct client client, struct idempotency_key idempotency_key,
                       char id[ID_SIZE], struct text *error);

// NULL if that owner has no such problem.
json_t *problem_store_summary(struct problem_store *problems, uint64_t owner, const char *id);

// Its document, for the caller to release. NULL if there is no such problem, or after a failure.
json_t *problem_store_read(struct problem_store *problems, uint64_t owner, const char *id,
                           struct text *error);

// A reference for the caller to release, or NULL likewise. A problem from before the daemon's start
// is built now, which fails if it needs a plug-in that is gone.
struct problem *problem_store_find(struct problem_store *problems, uint64_t owner, const char *id,
                                   struct text *error);

// A reference for the caller to release, or NULL if that owner has no such problem.
struct learner *problem_store_learner(struct problem_store *problems, uint64_t owner,
                                      const char *id);

// False if there is no such problem, or after a failure. Its jobs go on.
bool problem_store_remove(struct problem_store *problems, uint64_t owner, const char *id,
                          struct text *error);

struct earlier_result problem_store_earlier_result(struct problem_store *problems, uint64_t key);

// A list of summaries.
json_t *problem_store_list(struct problem_store *problems, struct page page, uint64_t *next_cursor);

#endif
