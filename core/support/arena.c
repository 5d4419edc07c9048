#include "support/arena.h"

#include "support/numbers.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, size) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(address, size) ((void)0)
#endif

enum {
  CACHE_LINE = 64,
  KEPT_BYTES = 4 << 20,  // that an idle worker holds on to, to spare the next job its page faults
  KEPT_OF_EACH_ARRAY = 64 << 10,  // a short job touches only the start of each
  PAGES_AT_ONCE = 4096,           // asked about in one system call, at a byte of stack each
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

bool arena_borrow(arena *a, arena *spare) {
  arena_tidy(spare);
  if (!spare->memory || spare->size < a->used) {
    arena_close(spare);
    return arena_open(a);
  }
  *a = (arena){.memory = spare->memory, .size = spare->size};
  *spare = (arena){0};
  return true;
}

static bool release_pages(const arena *a, size_t begin, size_t end) {
  return begin >= end || madvise(a->memory + begin, end - begin, MADV_DONTNEED) == 0;
}

// If it does not, a page that is not resident has never been touched.
static bool system_may_swap(void) {
  struct sysinfo system;
  return sysinfo(&system) != 0 || system.totalswap > 0;
}

// Most pages were never touched, so this skips a word of flags at a time.
static size_t next_resident(const unsigned char *is_resident, size_t index, size_t count) {
  for (uint64_t word; index + sizeof word <= count; index += sizeof word) {
    memcpy(&word, is_resident + index, sizeof word);
    if (word != 0) {
      break;
    }
  }
  while (index < count && !(is_resident[index] & 1)) {
    index++;
  }
  return index;
}

// Arrays fill from their starts, so this zeroes the start of each run of resident pages, and gives
// the rest back to the system. It fails if that would keep too much, so old layouts do not pile up.
static bool wipe(const arena *a) {
  const size_t page = (size_t)sysconf(_SC_PAGESIZE);
  unsigned char is_resident[PAGES_AT_ONCE];
  const bool may_swap = system_may_swap();
  bool is_dirty = may_swap;  // whether any page from `clean` on may hold something
  size_t clean = 0, run_start = 0, run_end = 0, kept = 0;
  for (size_t first = 0; first < a->size; first += PAGES_AT_ONCE * page) {
    const size_t count = min_size(round_up(a->size - first, page) / page, PAGES_AT_ONCE);
    if (mincore(a->memory + first, count * page, is_resident) != 0) {
      return false;
    }
    for (size_t i = 0; (i = next_resident(is_resident, i, count)) < count; i++) {
      const size_t at = first + i * page;
      run_start = at == run_end ? run_start : at;
      run_end = at + page;
      if (run_end - run_start > KEPT_OF_EACH_ARRAY) {
        is_dirty = true;
        continue;
      }
      if (kept >= KEPT_BYTES || (is_dirty && !release_pages(a, clean, at))) {
        return false;
      }
      memset(a->memory + at, 0, page);
      clean = run_end;
      is_dirty = may_swap;
      kept += page;
    }
  }
  return !is_dirty || release_pages(a, clean, a->size);
}

void arena_give_back(arena *a, arena *spare) {
  ASAN_UNPOISON_MEMORY_REGION(a->memory, a->size);
  *spare = *a;
  *a = (arena){0};
}

void arena_tidy(arena *spare) {
  if (spare->used > 0 && !wipe(spare)) {
    arena_close(spare);
  }
  spare->used = 0;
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
