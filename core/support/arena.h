// One block of memory, divided up when a job starts so that its inner loop never allocates.
//
// A module's `_reserve` function takes what it needs from an arena, and writes to none of it. On a
// zeroed arena, which has no memory, that only adds up the size; so one function both measures and
// lays out. The system supplies pages as they are first touched: room that a tree never grows into
// costs nothing.
#ifndef SUPPORT_ARENA_H
#define SUPPORT_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char *memory;
  size_t size, used;
} arena;

// Gives a measured arena its memory, ready for the same reservations again.
bool arena_open(arena *a);
void arena_close(arena *a);

// The same, but memory passes from one arena to the next through `spare`, which starts zeroed and
// is closed in the end. It keeps a few megabytes of pages at hand: fetching them takes most of the
// time of a short job.
bool arena_borrow(arena *a, arena *spare);
void arena_give_back(arena *a, arena *spare);

// Zeroes the pages that `spare` keeps and frees the others, which borrowing would otherwise do.
void arena_tidy(arena *spare);

// Zeroed and aligned to a cache line. NULL while measuring.
void *arena_take(arena *a, size_t count, size_t item_size);

// Copies a struct into the arena: the one exception to writing nothing. NULL while measuring.
void *arena_keep(arena *a, const void *item, size_t size);

#endif
