// A *lesson* is one thing that a stored problem has learned: a job's solution, or an execution.
#ifndef SERVER_STORE_LESSON_H
#define SERVER_STORE_LESSON_H

#include <stdatomic.h>

#include "base/quota.h"
#include "base/text.h"

enum lesson_kind {
  LESSON_MOTION,
  LESSON_EXECUTION,
};

// Constant once it is shared, which is done by counting references.
struct lesson {
  enum lesson_kind kind;
  uint64_t key;        // above those of all the API node's earlier lessons
  struct text packed;  // see packing.h

  // The quota that it counts against until its last release, or NULL.
  struct quota *quota;
  struct client payer;

  atomic_int references;
};

// Takes over `packed`.
struct lesson *lesson_create(enum lesson_kind kind, uint64_t key, struct text *packed);
struct lesson *lesson_retain(struct lesson *lesson);
void lesson_release(struct lesson *lesson);  // accepts NULL

// Roughly the memory that it holds.
size_t lesson_bytes(const struct lesson *lesson);

// Holds a reference to each, in the order of their keys. A zeroed list is empty.
struct lessons {
  struct lesson **items;
  size_t count, capacity;
};

// Takes a reference of its own. The key must be the highest yet.
void lessons_add(struct lessons *lessons, struct lesson *lesson);

// Borrowed. NULL if there is none.
struct lesson *lessons_find(const struct lessons *lessons, uint64_t key);

void lessons_remove(struct lessons *lessons, uint64_t key);

size_t lessons_count(const struct lessons *lessons, enum lesson_kind kind);
size_t lessons_bytes(const struct lessons *lessons);

struct lessons lessons_duplicate(const struct lessons *lessons);
void lessons_free(struct lessons *lessons);

#endif
