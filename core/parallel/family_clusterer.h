// Has the background thread group one worker's routes into families, and shows them to the job.
//
// While the task is out, `grouping` is the background thread's, and the worker goes on with the
// families that it has. `is_done` hands the result back. Where the seed has to fix the result, the
// worker takes it up at a fixed amount of work, and waits if it is late.
#ifndef PARALLEL_FAMILY_CLUSTERER_H
#define PARALLEL_FAMILY_CLUSTERER_H

#include "parallel/clusterer.h"
#include "search/search.h"

typedef struct {
  clusterer *shared;
  search *search;
  background_task task;
  bool is_out;
  atomic_bool is_done;
  uint64_t grouped;  // the routes that the archive had met when the task last went out
  double due;        // by the simulator's work: of the next request, or else of its result
} family_clusterer;

void family_clusterer_init(family_clusterer *c, clusterer *shared, search *s);

// A worker calls this between iterations.
void family_clusterer_poll(family_clusterer *c);

// Waits for the background thread, and shows the families as they are in the end.
void family_clusterer_finish(family_clusterer *c);

#endif
