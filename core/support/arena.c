#include "support/arena.h"

#include "support/numbers.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)0)
#endif

enum {
  CACHE_LINE = 64
};

bool arena_open(arena *a) {
  size_t size = max_size(a->used, 1);
  void *memory =
      mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) {
    return false;
  }
  *a = (arena){.memory = memory, .size = size};
  return true;
}

void arena_close(arena *a) {
  if (a->memory) {
    ASAN_UNPOISON_MEMORY_REGION(a->memory, a->size);
    munmap(a->memory, a->size);
  }
  *a = (arena){0};
}

void *arena_take(arena *a, size_t count, size_t item_size) {
  // A gap follows each array, where AddressSanitizer catches an overrun.
  size_t start = a->used;
  size_t end = start + count * item_size;
  a->used = round_up(end, CACHE_LINE) + CACHE_LINE;
  if (!a->memory) {
    return NULL;
  }
  assert(a->used <= a->size);
  ASAN_POISON_MEMORY_REGION(a->memory + end, a->used - end);
  return a->memory + start;
}

void *arena_keep(arena *a, const void *item, size_t size) {
  void *place = arena_take(a, 1, size);
  return place ? memcpy(place, item, size) : NULL;
}
