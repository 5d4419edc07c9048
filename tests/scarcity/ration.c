#include "ration.h"

#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

static atomic_size_t requests, first_refused = SIZE_MAX, last_refused;
static atomic_bool has_refused;
static atomic_long outstanding;

void ration_begin(shortage s) {
  requests = 0;
  has_refused = false;
  last_refused = s.lasts ? SIZE_MAX : s.first;
  first_refused = s.first ? s.first : SIZE_MAX;
}

bool ration_end(void) {
  first_refused = SIZE_MAX;
  return has_refused;
}

long ration_outstanding(void) {
  return outstanding;
}

static bool grant(void) {
  size_t number = ++requests;
  if (number >= first_refused && number <= last_refused) {
    has_refused = true;
    errno = ENOMEM;
    return false;
  }
  outstanding++;
  return true;
}

// Declares the machine's function as `real_NAME`, and begins ours.
#define WRAP(type, name, ...)                                                                      \
  type real_##name(__VA_ARGS__) __asm__("__real_" #name);                                          \
  type wrap_##name(__VA_ARGS__) __asm__("__wrap_" #name);                                          \
  type wrap_##name(__VA_ARGS__)

// ---- Blocks -------------------------------------------------------------------------------------

WRAP(void *, malloc, size_t size) {
  return grant() ? real_malloc(size) : NULL;
}

WRAP(void *, calloc, size_t count, size_t size) {
  return grant() ? real_calloc(count, size) : NULL;
}

WRAP(void *, aligned_alloc, size_t alignment, size_t size) {
  return grant() ? real_aligned_alloc(alignment, size) : NULL;
}

WRAP(void *, realloc, void *block, size_t size) {
  if (!grant()) {
    return NULL;
  }
  outstanding -= block != NULL;
  return real_realloc(block, size);
}

WRAP(void, free, void *block) {
  outstanding -= block != NULL;
  real_free(block);
}

// ---- Mappings -----------------------------------------------------------------------------------

WRAP(void *, mmap, void *address, size_t size, int access, int flags, int file, off_t offset) {
  return grant() ? real_mmap(address, size, access, flags, file, offset) : MAP_FAILED;
}

WRAP(int, munmap, void *address, size_t size) {
  outstanding--;
  return real_munmap(address, size);
}

// ---- Threads ------------------------------------------------------------------------------------

WRAP(int, pthread_create, pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *),
     void *context) {
  return grant() ? real_pthread_create(thread, attributes, run, context) : EAGAIN;
}

WRAP(int, pthread_join, pthread_t thread, void **result) {
  outstanding--;
  return real_pthread_join(thread, result);
}

WRAP(int, pthread_detach, pthread_t thread) {
  outstanding--;
  return real_pthread_detach(thread);
}
