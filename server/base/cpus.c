#include "base/cpus.h"

#include <math.h>
#include <sched.h>
#include <unistd.h>

#include "base/cgroup.h"

// Version 2 of control groups has "QUOTA PERIOD" in one file, version 1 a file for each. They write
// "max" and -1 for no quota.
static double quota_of_group(const char *folder) {
  double both[2], quota[2], period[2];
  cgroup_read_numbers(folder, "cpu.max", both);
  if (both[0] > 0 && both[1] > 0) {
    return both[0] / both[1];
  }
  cgroup_read_numbers(folder, "cpu.cfs_quota_us", quota);
  cgroup_read_numbers(folder, "cpu.cfs_period_us", period);
  return quota[0] > 0 && period[0] > 0 ? quota[0] / period[0] : INFINITY;
}

int cpus_usable(void) {
  cpu_set_t mask;
  long count = sched_getaffinity(0, sizeof mask, &mask) == 0 ? CPU_COUNT(&mask)
                                                             : sysconf(_SC_NPROCESSORS_ONLN);
  return (int)fmax(1, fmin((double)count, ceil(cgroup_least("cpu", quota_of_group))));
}
