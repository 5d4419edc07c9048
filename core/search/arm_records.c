#include "search/arm_records.h"

void arm_records_reserve(arm_records *records, arena *a) {
  *records = (arm_records){.items = arena_take(a, MOST_ARM_RECORDS, sizeof *records->items)};
}

// Where one of its transitions ends.
static const double *state_in(const cluster_set *clusters, size_t index) {
  return cluster_row(clusters, &clusters->clusters[index], 0) + clusters->layout.child;
}

void arm_records_add(arm_records *records, const cluster_set *clusters, arm_kind_id kind,
                     size_t arm, double reward) {
  arm_record *least_pulled = records->items;
  for (size_t i = 0; i < records->count; i++) {
    arm_record *own = &records->items[i];
    if (own->kind == kind && own->arm == arm) {
      own->rewards += reward;
      own->pulls++;
      return;
    }
    least_pulled = own->pulls < least_pulled->pulls ? own : least_pulled;
  }
  arm_record *fresh =
      records->count < MOST_ARM_RECORDS ? &records->items[records->count++] : least_pulled;
  *fresh = (arm_record){.kind = kind, .arm = arm, .rewards = reward, .pulls = 1};
  if (kind == ARM_CLUSTER) {
    copy_numbers(fresh->state, state_in(clusters, arm),
                 clusters->layout.child - clusters->layout.parent);
  }
}

double arm_records_mean(const arm_records *records, arm_kind_id kind, size_t arm,
                        double first_mean) {
  double rewards = first_mean, pulls = 1;
  for (size_t i = 0; i < records->count; i++) {
    const arm_record *own = &records->items[i];
    if (own->kind == kind && own->arm == arm) {
      rewards += own->rewards;
      pulls += own->pulls;
    }
  }
  return rewards / pulls;
}

// It must be within an edge's range.
static size_t find_nearest_cluster(const robot *r, const cluster_set *clusters,
                                   const double *state) {
  size_t nearest = SIZE_MAX;
  double least = r->reach;
  for (size_t i = 0; clusters && i < clusters->count; i++) {
    const double distance = metric_distance(&r->metric, state, state_in(clusters, i));
    if (distance < least) {
      least = distance;
      nearest = i;
    }
  }
  return nearest;
}

void arm_records_pass_on(arm_records *records, const robot *r, const cluster_set *clusters) {
  for (size_t i = 0; i < records->count; i++) {
    arm_record *own = &records->items[i];
    if (own->kind == ARM_CLUSTER) {
      own->arm = find_nearest_cluster(r, clusters, own->state);
    }
  }
}
