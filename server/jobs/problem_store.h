// The problems that clients have stored. Any thread may call these functions.
#ifndef SERVER_JOBS_PROBLEM_STORE_H
#define SERVER_JOBS_PROBLEM_STORE_H

#include "formats/problem.h"
#include "jobs/shelf.h"

#define PROBLEM_STORE_MAX_COUNT 1000
#define PROBLEM_STORE_MAX_BYTES (256 * MEBIBYTE)

struct problem_store;

struct problem_store *problem_store_create(void);
void problem_store_destroy(struct problem_store *store);

// Takes a reference of its own, and fills in a new id. False if the store is full.
bool problem_store_add(struct problem_store *store, struct problem *problem, char id[ID_SIZE]);

// A reference for the caller to release, or NULL.
struct problem *problem_store_find(struct problem_store *store, const char *id);

// False if there is no such problem. Its jobs go on.
bool problem_store_remove(struct problem_store *store, const char *id);

// A list of summaries.
json_t *problem_store_list(struct problem_store *store, struct page page, uint64_t *next_cursor);

#endif
