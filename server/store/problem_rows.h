// Stored problems in the store.
#ifndef SERVER_STORE_PROBLEM_ROWS_H
#define SERVER_STORE_PROBLEM_ROWS_H

#include "base/client.h"
#include "store/document_rows.h"

struct problem_row {
  uint64_t number;  // rises with each that is added
  const char *id;
  struct client client;
  struct idempotency_key idempotency_key;
  const char *summary;  // JSON
  struct digest scene;
  size_t bytes, scene_bytes;  // of memory, once it is built: its own, and its scene's
  uint64_t generation;        // see lesson_rows.h
};

// Returns the row's number.
uint64_t problem_rows_add(struct transaction *writing, struct problem_row row,
                          const struct problem *problem);
void problem_rows_delete(struct transaction *writing, const char *id);

// Oldest first. A row's strings last for the call.
void problem_rows_visit(struct transaction *reading,
                        void (*visit)(void *context, struct problem_row row), void *context);

// False if there is no such problem, and after a failure.
bool problem_rows_read_query(struct transaction *reading, const char *id,
                             struct saved_query *query);

#endif
