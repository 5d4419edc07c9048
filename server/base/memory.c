#include "base/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct arena_block {
  struct arena_block *previous;
  max_align_t content[];
};

void *memory_checked(void *block) {
  if (!block) {
    fputs("mabrrtd: out of memory\n", stderr);
    abort();
  }
  return block;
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
