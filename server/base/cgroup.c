#include "base/cgroup.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

#define CGROUP_ROOT "/sys/fs/cgroup"

void cgroup_read_numbers(const char *folder, const char *name, double numbers[2]) {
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

// A group is bound by each group above it.
static double least_of_lineage(const char *hierarchy, const char *group,
                               double (*limit_of)(const char *folder)) {
  struct text folder = {0};
  text_printf(&folder, CGROUP_ROOT "/%s", hierarchy);
  const size_t mount_length = folder.length;
  text_printf(&folder, "%s/", group);
  double least = INFINITY;
  char *slash;
  while ((slash = strrchr(folder.bytes + mount_length, '/'))) {
    *slash = '\0';
    least = fmin(least, limit_of(folder.bytes));
  }
  text_free(&folder);
  return least;
}

// Cuts up the list, which has commas between its items.
static bool lists(char *list, const char *wanted) {
  const char *item = strsep(&list, ",");
  while (item && strcmp(item, wanted) != 0) {
    item = strsep(&list, ",");
  }
  return item != NULL;
}

double cgroup_least(const char *controller, double (*limit_of)(const char *folder)) {
  FILE *file = fopen("/proc/self/cgroup", "re");
  if (!file) {
    return INFINITY;
  }
  double least = INFINITY;
  char line[PATH_MAX];  // "ID:CONTROLLERS:GROUP", with no controllers in version 2
  while (fgets(line, sizeof line, file)) {
    line[strcspn(line, "\n")] = '\0';
    char *group = line;
    strsep(&group, ":");
    char *controllers = strsep(&group, ":");
    if (group && *controllers == '\0') {
      least = fmin(least, least_of_lineage("", group, limit_of));
    } else if (group && lists(controllers, controller)) {
      least = fmin(least, least_of_lineage(controller, group, limit_of));
    }
  }
  fclose(file);
  return least;
}
