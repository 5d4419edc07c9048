// No other lock is taken while `lock` is held.
#include "learning/journal.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

struct change {
  struct lesson *motion;  // to add; or NULL, for a drop
  char problem_id[ID_SIZE];
  uint64_t generation;
  uint64_t key, moment;  // of a drop
};

struct changes {
  struct change *items;
  size_t count, capacity;
};

struct journal {
  pthread_mutex_t lock;  // guards `noted`
  struct changes noted;
  struct changes taken;  // the writing thread's own
};

static void append(struct changes *changes, struct change change) {
  changes->items = memory_grow(changes->items, changes->count, &changes->capacity, sizeof change);
  changes->items[changes->count++] = change;
}

static void clear(struct changes *changes) {
  for (size_t i = 0; i < changes->count; i++) {
    lesson_release(changes->items[i].motion);
  }
  free(changes->items);
  *changes = (struct changes){0};
}

struct journal *journal_create(void) {
  struct journal *journal = memory_zeroed(1, sizeof *journal);
  pthread_mutex_init(&journal->lock, NULL);
  return journal;
}

void journal_destroy(struct journal *journal) {
  if (journal) {
    clear(&journal->noted);
    clear(&journal->taken);
    pthread_mutex_destroy(&journal->lock);
    free(journal);
  }
}

static void note(struct journal *journal, struct change change) {
  pthread_mutex_lock(&journal->lock);
  append(&journal->noted, change);
  pthread_mutex_unlock(&journal->lock);
}

void journal_add_motion(struct journal *journal, struct lesson *motion, const char *problem_id,
                        uint64_t generation) {
  if (journal) {
    struct change change = {.motion = lesson_retain(motion), .generation = generation};
    snprintf(change.problem_id, sizeof change.problem_id, "%s", problem_id);
    note(journal, change);
  }
}

void journal_drop(struct journal *journal, uint64_t key, uint64_t moment) {
  if (journal) {
    note(journal, (struct change){.key = key, .moment = moment});
  }
}

void journal_write(struct journal *journal, struct transaction *writing) {
  pthread_mutex_lock(&journal->lock);
  for (size_t i = 0; i < journal->noted.count; i++) {
    append(&journal->taken, journal->noted.items[i]);
  }
  journal->noted.count = 0;
  pthread_mutex_unlock(&journal->lock);

  for (size_t i = 0; i < journal->taken.count; i++) {
    const struct change *change = &journal->taken.items[i];
    if (change->motion) {
      lesson_rows_add(writing, (struct lesson_row){.lesson = change->motion,
                                                   .problem_id = change->problem_id,
                                                   .generation = change->generation});
    } else {
      lesson_rows_drop(writing, change->key, change->moment);
    }
  }
}

void journal_confirm(struct journal *journal) {
  clear(&journal->taken);
}
