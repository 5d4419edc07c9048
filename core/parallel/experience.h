// A scene's experience: the store of its motions, and the sets of them that jobs are given.
//
// Each change makes a new set, whose roadmap the background thread then builds. Until it has, most
// jobs get the last set that has one. So they lack the newest few motions, but need not wait.
//
// `adding` guards the store, and lets one motion in at a time. `lock` guards the two sets, and is
// held only to read or swap those pointers. It may be taken under `adding`.
#ifndef PARALLEL_EXPERIENCE_H
#define PARALLEL_EXPERIENCE_H

#include "experience/motion_library.h"

// Refuses a job's experience if it is another robot's, or the algorithm cannot use it.
bool experience_check(const mabrrt_job_settings *settings, const mabrrt_problem *problem,
                      mabrrt_error *error);

// For a job that is being submitted. NULL if there is no memory.
motion_library *experience_library(const mabrrt_experience *experience, bool is_repeatable);

#endif
