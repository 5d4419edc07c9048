// What the tree's arms have earned over all its runs. This is our addition, for `mab-rrt`.
//
// The paper's bandit starts afresh with each tree and each clustering, and so has far fewer pulls
// than arms. Here it starts from these records. That of a cluster is kept with a state in it, and
// passes to the cluster that is nearest to that state after the next clustering.
//
// A pull that declines is left out, since it only shows where the present tree is.
#ifndef SEARCH_ARM_RECORDS_H
#define SEARCH_ARM_RECORDS_H

#include "planners/mab_rrt/clusters.h"
#include "search/arm.h"

enum {
  MOST_ARM_RECORDS = 64,  // beyond which a new one replaces the one with the fewest pulls
};

typedef struct {
  arm_kind_id kind;
  size_t arm;  // within its kind; SIZE_MAX while no cluster is near its state
  double rewards, pulls;
  double state[MABRRT_MAX_DIMENSIONS];
} arm_record;

typedef struct {
  size_t count;
  arm_record *items;
} arm_records;

void arm_records_reserve(arm_records *records, arena *a);

// `clusters` are the present ones.
void arm_records_add(arm_records *records, const cluster_set *clusters, arm_kind_id kind,
                     size_t arm, double reward);

// The mean of an arm's rewards, in which `first_mean` counts as one.
double arm_records_mean(const arm_records *records, arm_kind_id kind, size_t arm,
                        double first_mean);

// Passes the clusters' records on to these, which may be NULL.
void arm_records_pass_on(arm_records *records, const robot *r, const cluster_set *clusters);

#endif
