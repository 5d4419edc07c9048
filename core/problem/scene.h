// A robot, a world and a cost: all of a problem that does not depend on its start or goal.
//
// A scene owns everything that is large, and nothing in it changes after it is created but for its
// count of references. A problem (problem.h) starts as a shallow copy of these three structs, and
// fills in what it measures from its own start and goal.
//
// A patched scene (scene_patch.c) is a shallow copy of its base, and owns only what differs.
#ifndef PROBLEM_SCENE_H
#define PROBLEM_SCENE_H

#include "costs/cost.h"
#include "screen/screen_model.h"
#include "world/world_patch.h"

#include <stdatomic.h>

struct mabrrt_scene {
  robot robot;  // with no scales, and with no step unless it was given one
  world world;
  cost cost;
  world_bounds bounds;
  screen_model *screen;    // NULL unless the robot is a manipulator
  double max_duration;     // the user's, or 0
  double control_reserve;  // that each problem takes from the robot's control bounds
  size_t bytes;            // that it owns

  struct mabrrt_scene *base;  // NULL unless it is patched
  world_changes changes;

  atomic_size_t references;
};

// Another reference, for `mabrrt_scene_destroy` to give back.
mabrrt_scene *scene_retain(const mabrrt_scene *scene);

// Frees what a patched scene owns, and lets its base go.
void scene_free_patch(mabrrt_scene *scene);

#endif
