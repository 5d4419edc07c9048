// No other lock is taken while `lock` is held.
#include "learning/journal.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

struct change {
  struct lesson *motion;  // to add; or NULL, for a drop or a discard
  char problem_id[ID_SIZE];
  uint64_t generation;
  uint64_t key, moment;  // of those
  bool is_swept;         // a discard, by the latest sweep
};

struct changes {
  struct change *items;
  size_t count, capacity;
};

struct journal {
  pthread_mutex_t lock;  // guards the next two
  struct changes noted, noted_discards;
  struct changes taken, discards;  // the writing thread's own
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
    clear(&journal->noted_discards);
    clear(&journal->taken);
    clear(&journal->discards);
    pthread_mutex_destroy(&journal->lock);
    free(journal);
  }
}

static void note(struct journal *journal, struct changes *list, struct change change) {
  pthread_mutex_lock(&journal->lock);
  append(list, change);
  pthread_mutex_unlock(&journal->lock);
}

void journal_add_motion(struct journal *journal, struct lesson *motion, const char *problem_id,
                        uint64_t generation) {
  if (journal) {
    struct change change = {.motion = lesson_retain(motion), .generation = generation};
    snprintf(change.problem_id, sizeof change.problem_id, "%s", problem_id);
    note(journal, &journal->noted, change);
  }
}

void journal_drop(struct journal *journal, uint64_t key, uint64_t moment) {
  if (journal) {
    note(journal, &journal->noted, (struct change){.key = key, .moment = moment});
  }
}

void journal_discard(struct journal *journal, uint64_t key, uint64_t moment) {
  if (journal) {
    note(journal, &journal->noted_discards, (struct change){.key = key, .moment = moment});
  }
}

static void move_all(struct changes *from, struct changes *to) {
  for (size_t i = 0; i < from->count; i++) {
    append(to, from->items[i]);
  }
  from->count = 0;
}

static void take_noted(struct journal *journal) {
  pthread_mutex_lock(&journal->lock);
  move_all(&journal->noted, &journal->taken);
  move_all(&journal->noted_discards, &journal->discards);
  pthread_mutex_unlock(&journal->lock);
}

void journal_write(struct journal *journal, struct transaction *writing) {
  take_noted(journal);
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

// ---- Discards -----------------------------------------------------------------------------------

// As it is while the disk is full. Its row will come, and must then go.
static bool is_unwritten(const struct journal *journal, uint64_t key) {
  for (size_t i = 0; i < journal->taken.count; i++) {
    const struct lesson *motion = journal->taken.items[i].motion;
    if (motion && motion->key == key) {
      return true;
    }
  }
  return false;
}

size_t journal_sweep(struct journal *journal, struct transaction *writing, uint64_t moment,
                     size_t batch) {
  take_noted(journal);
  size_t count = 0;
  for (size_t i = 0; i < journal->discards.count; i++) {
    struct change *discard = &journal->discards.items[i];
    discard->is_swept = count < batch && discard->moment <= moment &&
                        !is_unwritten(journal, discard->key) &&
                        lesson_rows_discard(writing, discard->key);
    count += discard->is_swept;
  }
  return count;
}

void journal_confirm_sweep(struct journal *journal) {
  struct changes *discards = &journal->discards;
  size_t kept = 0;
  for (size_t i = 0; i < discards->count; i++) {
    if (!discards->items[i].is_swept) {
      discards->items[kept++] = discards->items[i];
    }
  }
  discards->count = kept;
}
