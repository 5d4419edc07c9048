#include "experience/motion_families.h"

#include "clustering/hdbscan.h"
#include "experience/roadmap.h"
#include "problem/families.h"

enum {
  SMALLEST_FAMILY = 3,  // any two motions that are each other's nearest would make one of two

  // Enough for a picture.
  MOST_DESCRIBED = 64,
  DESCRIBED_POINTS = 48,
};

// Outlines that are, on average, within this share of their length go the same way.
static const double CLOSE_SHARE = 0.04;

// A motion's row has its positions, or else its whole states, at as many points as a metric takes.
static size_t point_size(const motion_space *space) {
  return space->position_size > 0 ? space->position_size : space->state_size;
}

static metric row_metric(const motion_space *space) {
  metric m = {0};
  for (size_t i = 0; i < OUTLINE_POINTS && m.size + point_size(space) <= MAX_METRIC_SIZE; i++) {
    if (space->position_size > 0) {
      metric_add_norm(&m, space->position_size, 1);
    } else {
      metric_add_metric(&m, &space->distance);
    }
  }
  return m;
}

static void write_row(const motion_space *space, const stored_motion *m, size_t width,
                      double *row) {
  const size_t size = point_size(space), points = width / size;
  for (size_t point = 0; point < points; point++) {
    const double *state =
        m->outline + point * (OUTLINE_POINTS - 1) / (points - 1) * space->state_size;
    for (size_t i = 0; i < size; i++) {
      row[point * size + i] = state[space->position_size > 0 ? space->position[i] : i];
    }
  }
}

// HDBSCAN goes by density alone, and never makes one cluster of all. So it would split a tight
// bundle, or call it noise.
static void merge_close_families(const motion_space *space, stored_motion *const *motions,
                                 const point_index *index, uint32_t *families) {
  const size_t size = point_size(space), points = index->metric.size / size;
  for (size_t point = 0; point < index->count; point++) {
    const size_t m = index->origins[point].item;
    const double close = CLOSE_SHARE * (double)points * motions[m]->length;
    const ranked *near = point_index_neighbors(index, point);
    for (size_t n = 0; n < index->neighbor_count && near[n].key <= close; n++) {
      const uint32_t kept = families[m], merged = families[index->origins[near[n].item].item];
      for (size_t i = 0; i < index->count && merged != kept; i++) {
        families[i] = families[i] == merged ? kept : families[i];
      }
    }
  }
}

static double *reserve(hdbscan *h, arena *a, const metric *m, size_t count) {
  hdbscan_reserve(h, a, isa_widest(), m, count, SMALLEST_FAMILY);
  return arena_take(a, count * m->size, sizeof(double));
}

bool motion_families_find(const motion_space *space, stored_motion *const *motions, size_t count,
                          uint32_t *families) {
  const metric m = row_metric(space);
  hdbscan h;
  arena memory = {0};
  reserve(&h, &memory, &m, count);
  if (!arena_open(&memory)) {
    return false;
  }
  double *rows = reserve(&h, &memory, &m, count);
  for (size_t i = 0; i < count; i++) {
    write_row(space, motions[i], m.size, rows + i * m.size);
  }
  work_meter unlimited = {0};
  hdbscan_run(&h, rows, m.size, count, SMALLEST_FAMILY, SMALLEST_FAMILY, &unlimited);
  for (size_t i = 0, next = h.cluster_count; i < count; i++) {
    families[i] = h.labels[i] >= 0 ? (uint32_t)h.labels[i] : (uint32_t)next++;
  }
  merge_close_families(space, motions, &h.point_index, families);
  arena_close(&memory);
  return true;
}

typedef struct {
  const stored_motion *cheapest;
  uint64_t members, pulls;
} family_summary;

// Lists the largest families, the cheapest first, and returns how many.
static size_t rank_families(const family_summary *all, size_t count, ranked *order) {
  size_t listed = 0;
  for (uint32_t f = 0; f < count; f++) {
    if (all[f].cheapest) {
      order[listed++] = (ranked){-(double)all[f].members, f};
    }
  }
  order_sort(order, listed);
  listed = min_size(listed, MOST_DESCRIBED);
  for (size_t i = 0; i < listed; i++) {
    order[i].key = all[order[i].item].cheapest->trajectory->cost;
  }
  order_sort(order, listed);
  return listed;
}

mabrrt_families *motion_families_describe(const motion_space *space, stored_motion *const *motions,
                                          size_t count) {
  uint32_t families[MOST_MOTIONS] = {0};
  if (count == 0 || !motion_families_find(space, motions, count, families)) {
    return NULL;
  }
  family_summary all[MOST_MOTIONS] = {0};
  for (size_t i = 0; i < count; i++) {
    family_summary *f = &all[families[i]];
    if (!f->cheapest || motions[i]->trajectory->cost < f->cheapest->trajectory->cost) {
      f->cheapest = motions[i];
    }
    f->members++;
    f->pulls += atomic_load(&motions[i]->pulls);
  }

  ranked order[MOST_MOTIONS];
  const size_t listed = rank_families(all, count, order);
  mabrrt_families *out = families_create(listed, DESCRIBED_POINTS, space->state_size);
  for (size_t i = 0; out && i < listed; i++) {
    const family_summary *f = &all[order[i].item];
    stored_motion_sample(f->cheapest, space, DESCRIBED_POINTS,
                         out->states + i * DESCRIBED_POINTS * space->state_size);
    out->costs[i] = order[i].key;
    out->route_counts[i] = f->members;
    out->pulls[i] = f->pulls;
  }
  return out;
}
