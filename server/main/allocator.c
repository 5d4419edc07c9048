// The linker sends here the allocations of the daemon, of the library and of jansson (`METERED` in
// mk/server.mk), so that each counts against its thread's allowance.
#include <malloc.h>
#include <stdlib.h>

#include "base/allowance.h"
#include "common/interrupt.h"

// NOLINTBEGIN(*reserved-identifier,cert-dcl*): the linker chooses these names.
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *block, size_t size);
void __wrap_free(void *block);

static size_t metered_size(void *block) {
  return block && allowance_is_open() ? malloc_usable_size(block) : 0;
}

static void *counted(void *block, size_t replaced) {
  if (block && allowance_is_open()) {
    allowance_count(malloc_usable_size(block), replaced);
  }
  return block;
}

void *__wrap_malloc(size_t size) {
  return allowance_admits_block(size) ? counted(__real_malloc(size), 0) : NULL;
}

void *__wrap_calloc(size_t count, size_t size) {
  return allowance_admits_block(count * size) ? counted(__real_calloc(count, size), 0) : NULL;
}

void *__wrap_realloc(void *block, size_t size) {
  const size_t replaced = metered_size(block);
  return allowance_admits_block(size) ? counted(__real_realloc(block, size), replaced) : NULL;
}

void __wrap_free(void *block) {
  if (allowance_is_open()) {
    allowance_count(0, metered_size(block));
  }
  __real_free(block);
}
// NOLINTEND(*reserved-identifier,cert-dcl*)

bool mabrrt_host_interrupts(void) {
  return !allowance_permits(0);
}
