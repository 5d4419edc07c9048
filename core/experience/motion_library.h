// What one job knows of its experience: a set of motions, whose roadmap may not be ready yet.
//
// A job whose seed fixes its result has to use the roadmap from its first iteration, so its worker
// makes it if need be. Any other job plans without it while another thread is making it. If none
// is, a worker makes it once it has planned for about as long as that takes. So a roadmap that is
// late at most doubles the time to a solution.
#ifndef EXPERIENCE_MOTION_LIBRARY_H
#define EXPERIENCE_MOTION_LIBRARY_H

#include "experience/motion_set.h"

typedef struct motion_library {
  motion_set *set;
  bool is_repeatable;
} motion_library;

// Takes over the reference, even if it fails. NULL if there is no memory.
motion_library *motion_library_create(motion_set *set, bool is_repeatable);

// It accepts NULL.
void motion_library_release(motion_library *library);

// Sets `*map` if a worker that has done so much work is to have the roadmap now. Returns false if
// there is no memory for it.
bool motion_library_poll(const motion_library *library, double work, work_meter *w,
                         const roadmap **map);

#endif
