// The daemon's allocator, whose callers never check for NULL. Requests are refused well before
// memory runs out (allowance.h, memory_limit.h). If it does all the same, these functions give up a
// reserve, on which the tasks under way get to where they can be refused. With that gone, they wait
// until something is freed.
#ifndef SERVER_BASE_MEMORY_H
#define SERVER_BASE_MEMORY_H

#include <stdbool.h>
#include <stddef.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MEBIBYTE ((size_t)1 << 20)

// Each of these is released by `free`.
void *memory_alloc(size_t size);
void *memory_zeroed(size_t count, size_t size);
void *memory_resize(void *block, size_t size);

// Gives the block that a call of another allocator returns, and repeats the call while that fails.
#define memory_checked(call)                                                                       \
  __extension__({                                                                                  \
    void *checked_block;                                                                           \
    while (!(checked_block = (call))) {                                                            \
      memory_make_room();                                                                          \
    }                                                                                              \
    checked_block;                                                                                 \
  })
void memory_make_room(void);

// Sets the reserve aside, unless it is already. False if there is no memory for it.
bool memory_keep_reserve(void);

// Returns freed pages to the system. It takes some milliseconds.
void memory_give_back(void);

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
