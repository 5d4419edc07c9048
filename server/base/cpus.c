#include "base/cpus.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#define CGROUP_ROOT "/sys/fs/cgroup"

// The first two numbers in a file; 0 for each that is not there.
static void read_numbers(const char *folder, const char *name, double numbers[2]) {
  struct text path = {0};
  text_printf(&path, "%s/%s", folder, name);
  FILE *file = fopen(path.bytes, "re");
  text_free(&path);

  numbers[0] = numbers[1] = 0;
  if (file) {
    char line[64];
    if (fgets(line, sizeof line, file)) {
      char *rest;
      numbers[0] = strtod(line, &rest);
      numbers[1] = strtod(rest, NULL);
    }
    fclose(file);
  }
}

// Version 2 of control groups has "QUOTA PERIOD" in one file, version 1 a file for each. They write
// "max" and -1 for no quota.
static double quota_of_group(const char *folder) {
  double both[2], quota[2], period[2];
  read_numbers(folder, "cpu.max", both);
  if (both[0] > 0 && both[1] > 0) {
    return both[0] / both[1];
  }
  read_numbers(folder, "cpu.cfs_quota_us", quota);
  read_numbers(folder, "cpu.cfs_period_us", period);
  return quota[0] > 0 && period[0] > 0 ? quota[0] / period[0] : INFINITY;
}

// A group is bound by the quota of each group above it.
static double quota_of_lineage(const char *mount, const char *group) {
  struct text folder = {0};
  text_printf(&folder, "%s%s/", mount, group);
  double least = INFINITY;
  char *slash;
  while ((slash = strrchr(folder.bytes + strlen(mount), '/'))) {
    *slash = '\0';
    least = fmin(least, quota_of_group(folder.bytes));
  }
  text_free(&folder);
  return least;
}

static double quota_of_process(void) {
  FILE *file = fopen("/proc/self/cgroup", "re");
  if (!file) {
    return INFINITY;
  }
  double least = INFINITY;
  char line[PATH_MAX];  // "ID:CONTROLLERS:GROUP"
  while (fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = '\0';
    if (text_starts_with(line, "0::")) {
      least = fmin(least, quota_of_lineage(CGROUP_ROOT, line + strlen("0::")));
    } else if (strstr(line, ":cpu:") || strstr(line, ":cpu,") || strstr(line, ",cpu:")) {
      least = fmin(least, quota_of_lineage(CGROUP_ROOT "/cpu", strrchr(line, ':') + 1));
    }
  }
  fclose(file);
  return least;
}

int cpus_usable(void) {
  cpu_set_t mask;
  long count = sched_getaffinity(0, sizeof mask, &mask) == 0 ? CPU_COUNT(&mask)
                                                             : sysconf(_SC_NPROCESSORS_ONLN);
  return (int)fmax(1, fmin((double)count, ceil(quota_of_process())));
}
