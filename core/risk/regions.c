#include "risk/regions.h"

#include "clustering/hdbscan.h"
#include "maths/median_split.h"

#include <stdlib.h>

enum {
  MIN_CLUSTER_SIZE = 5,
  MIN_SAMPLES = 3,
  KINDS = OBSERVED_STOP + 1,
};

// Two observations are as far apart as their places, and this many times their deviations. Those of
// different kinds are so many spacings apart besides.
static const double DEVIATION_WEIGHT = 8, KIND_SPACINGS = 1000;

// The radius of a region, in spacings. It grows by this factor until there are few enough.
static const double REGION_SPACINGS = 2, WIDENING = 1.5;

// Sets each member's key to its kind and its cluster.
static bool cluster(const observations *all, ranked *members) {
  metric m = all->space;
  metric_add_norm(&m, 1, DEVIATION_WEIGHT);
  metric_add_norm(&m, 1, KIND_SPACINGS * all->spacing);
  hdbscan h;
  arena memory = {0};
  hdbscan_reserve(&h, &memory, isa_widest(), &m, all->count, MIN_SAMPLES);
  double *rows = malloc(all->count * m.size * sizeof *rows);
  if (!rows || !arena_open(&memory)) {
    free(rows);
    return false;
  }
  hdbscan_reserve(&h, &memory, isa_widest(), &m, all->count, MIN_SAMPLES);
  for (size_t i = 0; i < all->count; i++) {
    double *row = rows + i * m.size;
    copy_numbers(row, all->items[i].place, all->space.size);
    row[m.size - 2] = all->items[i].deviation;
    row[m.size - 1] = all->items[i].kind;
  }

  work_meter unlimited = {0};
  const bool is_clustered =
      all->count > MIN_CLUSTER_SIZE &&
      hdbscan_run(&h, rows, m.size, all->count, MIN_CLUSTER_SIZE, MIN_SAMPLES, &unlimited);
  for (uint32_t i = 0; i < all->count; i++) {
    const int label = is_clustered ? h.labels[i] : NOISE;
    members[i] = (ranked){(double)(label - NOISE) * KINDS + (double)all->items[i].kind, i};
  }
  arena_close(&memory);
  free(rows);
  return true;
}

static double coordinate_of(const void *items, uint32_t item, size_t axis) {
  return ((const observation *)items)[item].place[axis];
}

// Its centre is the mean of the places.
static observed_region region_of(const observations *all, const ranked *members, size_t count) {
  const observation *first = &all->items[members[0].item];
  observed_region region = {.kind = first->kind, .members = members, .count = count};
  copy_numbers(region.center, first->place, all->space.size);
  for (size_t i = 1; i < count; i++) {
    metric_between(&all->space, region.center, all->items[members[i].item].place,
                   1 / (double)(i + 1), region.center);
  }
  for (size_t i = 0; i < count; i++) {
    const observation *o = &all->items[members[i].item];
    region.radius = greater(region.radius, metric_distance(&all->space, region.center, o->place));
    region.deviation = greater(region.deviation, o->deviation);
  }
  return region;
}

// Returns false if there are too many regions.
static bool divide(observed_regions *found, const observations *all, ranked *members, size_t count,
                   double radius) {
  const observed_region whole = region_of(all, members, count);
  if (whole.radius > radius) {
    const point_source places = {coordinate_of, all->items, .axes = all->space.size,
                                 .weights = all->space.weights};
    median_split(places, members, count, count / 2);
    return divide(found, all, members, count / 2, radius) &&
           divide(found, all, members + count / 2, count - count / 2, radius);
  }
  if (found->count == MAX_OBSERVED_REGIONS) {
    return false;
  }
  found->items[found->count++] = whole;
  return true;
}

// `clusters` is sorted.
static bool divide_all(observed_regions *found, const observations *all, const ranked *clusters,
                       double radius) {
  found->count = 0;
  bool fits = true;
  for (size_t first = 0, end = 0; first < all->count && fits; first = end) {
    for (; end < all->count && clusters[end].key == clusters[first].key; end++) {
      found->members[end] = clusters[end];
    }
    fits = divide(found, all, found->members + first, end - first, radius);
  }
  return fits;
}

static bool comes_before(const observed_region *a, const observed_region *b) {
  return (a->kind == OBSERVED_STOP) != (b->kind == OBSERVED_STOP) ? a->kind == OBSERVED_STOP
                                                                  : a->deviation > b->deviation;
}

static void sort_regions(observed_regions *found) {
  for (size_t i = 1; i < found->count; i++) {
    const observed_region own = found->items[i];
    size_t at = i;
    for (; at > 0 && comes_before(&own, &found->items[at - 1]); at--) {
      found->items[at] = found->items[at - 1];
    }
    found->items[at] = own;
  }
}

// Leaves in a cluster only the members of those that are numbered below `most`.
static void keep_first_clusters(const observations *all, ranked *clusters, size_t most) {
  for (size_t i = 0; i < all->count; i++) {
    if (clusters[i].key >= (double)(most * KINDS)) {
      clusters[i].key = all->items[clusters[i].item].kind;
    }
  }
}

bool regions_find(observed_regions *found, const observations *all) {
  *found = (observed_regions){0};
  if (all->count == 0) {
    return true;
  }
  found->items = malloc(MAX_OBSERVED_REGIONS * sizeof *found->items);
  found->members = malloc(2 * all->count * sizeof *found->members);
  if (!found->items || !found->members || !cluster(all, found->members + all->count)) {
    return false;
  }
  ranked *clusters = found->members + all->count;
  keep_first_clusters(all, clusters, MAX_OBSERVED_REGIONS / KINDS);
  order_sort(clusters, all->count);
  double radius = REGION_SPACINGS * all->spacing;
  while (!divide_all(found, all, clusters, radius)) {
    radius *= WIDENING;
  }
  sort_regions(found);
  return true;
}

void regions_free(observed_regions *found) {
  free(found->members);
  free(found->items);
}
