#include "problem/families.h"

#include <stdlib.h>
#include <string.h>

mabrrt_families *families_create(size_t count, size_t point_count, size_t state_size) {
  const size_t numbers = count * point_count * state_size;
  mabrrt_families *f =
      calloc(1, sizeof *f + (numbers + count) * sizeof(double) + 2 * count * sizeof(uint64_t));
  if (f) {
    *f = (mabrrt_families){.count = count, .state_size = state_size, .point_count = point_count};
    f->states = (double *)(f + 1);
    f->costs = f->states + numbers;
    f->route_counts = (uint64_t *)(f->costs + count);
    f->pulls = f->route_counts + count;
  }
  return f;
}

mabrrt_families *mabrrt_families_copy(const mabrrt_families *families) {
  const size_t count = families->count;
  mabrrt_families *copy = families_create(count, families->point_count, families->state_size);
  if (copy && count > 0) {
    memcpy(copy->states, families->states,
           count * families->point_count * families->state_size * sizeof(double));
    memcpy(copy->costs, families->costs, count * sizeof(double));
    memcpy(copy->route_counts, families->route_counts, count * sizeof(uint64_t));
    memcpy(copy->pulls, families->pulls, count * sizeof(uint64_t));
  }
  return copy;
}

void mabrrt_families_destroy(mabrrt_families *families) {
  free(families);
}
