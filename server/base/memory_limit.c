#include "base/memory_limit.h"

#include <fcntl.h>
#include <malloc.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/cgroup.h"
#include "base/memory.h"

// Version 1 of control groups writes about 2^63 for no limit.
#define LARGEST_LIMIT 0x1p60

// What glibc gives a thread if the stack has no limit. Usually it is four times that.
#define LEAN_STACK_BYTES (2 * MEBIBYTE)

// Each kind of limit counts other pages.
struct footprint {
  double resident, mapped, writable;
};

static struct footprint limits = {INFINITY, INFINITY, INFINITY};

// Past `memory.high` a process is not killed, but slowed to a crawl.
static double limit_of_group(const char *folder) {
  static const char *const names[] = {"memory.max", "memory.high", "memory.limit_in_bytes"};
  double least = INFINITY;
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    double bytes[2];
    cgroup_read_numbers(folder, names[i], bytes);
    least = bytes[0] > 0 && bytes[0] < LARGEST_LIMIT ? fmin(least, bytes[0]) : least;
  }
  return least;
}

static double limit_of_resource(unsigned resource) {
  struct rlimit limit;
  const bool is_set = getrlimit(resource, &limit) == 0 && (double)limit.rlim_cur < LARGEST_LIMIT;
  return is_set ? (double)limit.rlim_cur : INFINITY;
}

static void tune_allocator(void) {
#ifdef __GLIBC__
  // A document is many small blocks. Set aside when freed, they would be merged in the next
  // request.
  mallopt(M_MXFAST, 0);

  // Left alone, these two grow until each thread keeps 64 MiB that it has freed.
  mallopt(M_MMAP_THRESHOLD, 4 * MEBIBYTE);
  mallopt(M_TRIM_THRESHOLD, 8 * MEBIBYTE);

  // These limits count pages that are never touched: 64 MiB for each heap, and each thread's stack.
  const double addresses = fmin(limits.mapped, limits.writable);
  pthread_attr_t lean;
  if (isfinite(addresses) && pthread_attr_init(&lean) == 0) {
    mallopt(M_ARENA_MAX, (int)fmin(ceil(addresses / (1024 * MEBIBYTE)), 64));
    pthread_attr_setstacksize(&lean, LEAN_STACK_BYTES);
    pthread_setattr_default_np(&lean);
    pthread_attr_destroy(&lean);
  }
#endif
}

void memory_limit_init(size_t own) {
  limits = (struct footprint){
      .resident = fmin(own ? (double)own : INFINITY, cgroup_least("memory", limit_of_group)),
      .mapped = limit_of_resource(RLIMIT_AS),
      .writable = limit_of_resource(RLIMIT_DATA),
  };
  tune_allocator();
  memory_keep_reserve();
}

size_t memory_limit(void) {
  const double least = fmin(limits.resident, fmin(limits.mapped, limits.writable));
  return isfinite(least) ? (size_t)least : SIZE_MAX;
}

// It allocates nothing. Pages of files are left out, since the system can take them back.
static struct footprint measure(void) {
  char line[160] = "", *cursor = line;
  const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  if (file >= 0) {
    const ssize_t length = read(file, line, sizeof line - 1);
    line[length > 0 ? length : 0] = '\0';
    close(file);
  }
  enum {
    MAPPED,
    RESIDENT,
    OF_FILES,
    WRITABLE = 5
  };
  double bytes[WRITABLE + 1];
  for (size_t i = 0; i < COUNT_OF(bytes); i++) {
    bytes[i] = strtod(cursor, &cursor) * (double)sysconf(_SC_PAGESIZE);
  }
  return (struct footprint){bytes[RESIDENT] - bytes[OF_FILES], bytes[MAPPED], bytes[WRITABLE]};
}

// For limits that we do not know of, as when the system does not overcommit.
static bool can_map(size_t bytes) {
  void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return pages != MAP_FAILED && munmap(pages, bytes) == 0;
}

bool memory_limit_has_room(size_t more, double share) {
  const struct footprint used = memory_limit() < SIZE_MAX ? measure() : (struct footprint){0};
  return used.resident + (double)more <= share * limits.resident &&
         used.mapped + (double)more <= share * limits.mapped &&
         used.writable + (double)more <= share * limits.writable && memory_keep_reserve() &&
         (more < MEBIBYTE || can_map(more));
}
