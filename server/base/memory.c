#include "base/memory.h"

#include <malloc.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/allowance.h"
#include "common/clock.h"

#define RESERVE_BYTES (32 * MEBIBYTE)
#define RETRY_SECONDS 0.01

struct arena_block {
  struct arena_block *previous;
  max_align_t content[];
};

// It is never touched, since only limits that count untouched pages make an allocation fail.
static void *_Atomic reserve;

bool memory_keep_reserve(void) {
  if (atomic_load(&reserve)) {
    return true;
  }
  void *none = NULL;
  void *pages =
      mmap(NULL, RESERVE_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (pages != MAP_FAILED && !atomic_compare_exchange_strong(&reserve, &none, pages)) {
    munmap(pages, RESERVE_BYTES);
  }
  return pages != MAP_FAILED;
}

void memory_make_room(void) {
  if (allowance_fail_blocks(false)) {
    return;  // the library has called us back, and the block was only refused
  }
  void *pages = atomic_exchange(&reserve, NULL);
  if (pages) {
    munmap(pages, RESERVE_BYTES);
  } else {
    clock_sleep(RETRY_SECONDS);
  }
}

void memory_give_back(void) {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

void *memory_alloc(size_t size) {
  return memory_checked(malloc(size ? size : 1));
}

void *memory_zeroed(size_t count, size_t size) {
  return memory_checked(calloc(count ? count : 1, size));
}

void *memory_resize(void *block, size_t size) {
  return memory_checked(realloc(block, size ? size : 1));
}

char *memory_copy_string(const char *string) {
  return string ? memory_checked(strdup(string)) : NULL;
}

void *memory_grow(void *items, size_t count, size_t *capacity, size_t item_size) {
  if (count < *capacity) {
    return items;
  }
  *capacity = 2 * count + 8;
  return memory_resize(items, *capacity * item_size);
}

void *arena_zeroed(struct arena *arena, size_t count, size_t size) {
  size_t bytes = sizeof(struct arena_block) + count * size;
  struct arena_block *block = memory_zeroed(1, bytes);
  block->previous = arena->last;
  arena->last = block;
  arena->bytes += bytes;
  return block->content;
}

const char *arena_string(struct arena *arena, const char *string) {
  size_t size = strlen(string) + 1;
  return memcpy(arena_zeroed(arena, size, 1), string, size);
}

void arena_free(struct arena *arena) {
  while (arena->last) {
    struct arena_block *block = arena->last;
    arena->last = block->previous;
    free(block);
  }
  arena->bytes = 0;
}
