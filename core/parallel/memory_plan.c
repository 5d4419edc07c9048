#include "parallel/memory_plan.h"

#include "parallel/clusterer.h"
#include "search/search.h"

enum {
  FEWEST_NODES = 256,       // in a tree; a worker with less room is not worth starting
  MOST_NODES = 1 << 30,     // which a `node_id` can number
  AMPLE_ROOM = 1 << 18,     // for `mab-rrt`, which gains more from starting again than from growing
  FEWEST_TRANSITIONS = 16,  // the least that `max_transitions` may be
};

static size_t search_bytes(const mabrrt_problem *problem, const mabrrt_planner *planner,
                           size_t max_nodes) {
  arena measure = {0};
  search s;
  search_reserve(&s, &measure, problem, planner, ISA_NONE, max_nodes);
  return measure.used;
}

// Clusters fewer transitions until that takes at most `most` of the `total`. Returns what is left.
static size_t fit_clusterer(const robot *r, mabrrt_planner *planner, size_t workers, size_t most,
                            size_t total) {
  if (planner->algorithm == MABRRT_ALGORITHM_AO_RRT) {
    return total;
  }
  while (clusterer_bytes(r, planner, workers) > most &&
         planner->max_transitions >= 2 * FEWEST_TRANSITIONS) {
    planner->max_transitions /= 2;
  }
  return total - min_size(total, clusterer_bytes(r, planner, workers));
}

memory_plan memory_plan_for(const mabrrt_problem *problem, mabrrt_planner *planner, size_t workers,
                            size_t total) {
  size_t bytes = fit_clusterer(&problem->robot, planner, workers, total / 2, total);

  // Take as many workers as fit with the smallest trees.
  size_t most = planner->max_nodes ? min_size((size_t)planner->max_nodes, MOST_NODES) : MOST_NODES;
  if (planner->algorithm == MABRRT_ALGORITHM_MAB_RRT) {
    most = planner->max_nodes ? max_size(most, AMPLE_ROOM) : AMPLE_ROOM;
  }
  size_t fitting = min_size(most, FEWEST_NODES);
  if (search_bytes(problem, planner, fitting) > bytes) {
    // The tree alone needs the least, and the clusterer gives way to it.
    mabrrt_planner plainer = *planner;
    plainer.arms_off |= UINT32_MAX << ARM_KINDS;
    planner->arms_off =
        search_is_possible(problem, &plainer) ? plainer.arms_off : planner->arms_off;
    const size_t least = min_size(search_bytes(problem, planner, fitting), total);
    bytes = fit_clusterer(&problem->robot, planner, workers, total - least, total);
  }
  workers = min_size(workers, bytes / search_bytes(problem, planner, fitting));

  // Bisect for the largest trees that those can have.
  if (workers > 0 && search_bytes(problem, planner, most) <= bytes / workers) {
    fitting = most;
  }
  while (workers > 0 && fitting < most) {
    size_t middle = fitting + (most - fitting + 1) / 2;
    if (search_bytes(problem, planner, middle) <= bytes / workers) {
      fitting = middle;
    } else {
      most = middle - 1;
    }
  }
  return (memory_plan){.workers = workers, .max_nodes = fitting};
}
