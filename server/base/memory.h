// The daemon's allocator. Every input has a size limit, so an allocation that fails means that the
// machine is out of memory: these functions then end the process, and no caller checks for NULL.
// Search trees, the only large allocations, belong to the library, where a failure ends one job.
#ifndef SERVER_BASE_MEMORY_H
#define SERVER_BASE_MEMORY_H

#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MEBIBYTE ((size_t)1 << 20)

// Each of these is released by `free`.
void *memory_alloc(size_t size);
void *memory_zeroed(size_t count, size_t size);
void *memory_resize(void *block, size_t size);

// Returns a block from another allocator, unless that failed.
void *memory_checked(void *block);

// NULL for NULL.
char *memory_copy_string(const char *string);

// Returns `items`, moved if need be, with room for one more than `count`.
void *memory_grow(void *items, size_t count, size_t *capacity, size_t item_size);

// Allocations that are released together. A zeroed arena is empty.
struct arena {
  struct arena_block *last;
  size_t bytes;
};

void *arena_zeroed(struct arena *arena, size_t count, size_t size);
const char *arena_string(struct arena *arena, const char *string);
void arena_free(struct arena *arena);

#endif
