#include "experience/motion_library.h"

#include <stdlib.h>

// A roadmap that takes no more work than this, a tenth of a millisecond, is made at once.
static const double SLIGHT_WORK = 1e5;

motion_library *motion_library_create(motion_set *set, bool is_repeatable) {
  motion_library *library = malloc(sizeof *library);
  if (library) {
    *library = (motion_library){set, is_repeatable};
  } else {
    motion_set_release(set);
  }
  return library;
}

void motion_library_release(motion_library *library) {
  if (library) {
    motion_set_release(library->set);
    free(library);
  }
}

bool motion_library_poll(const motion_library *library, double work, work_meter *w,
                         const roadmap **map) {
  motion_set *set = library->set;
  const double needed = roadmap_work_per_motion(&set->space) * (double)set->count;
  const bool is_due = library->is_repeatable || needed <= SLIGHT_WORK ||
                      (needed <= work && atomic_load(&set->builders) == 0);
  if (set->count == 0 || !is_due) {
    *map = atomic_load(&set->roadmap);
    return true;
  }
  *map = motion_set_build_roadmap(set, w);
  return *map || w->stopped;
}
