// The incumbent: the best solution that a worker knows of, which its methods have to beat. Until
// there is one, it keeps the nearest miss. Both are valid paths from the start.
#ifndef SEARCH_INCUMBENT_H
#define SEARCH_INCUMBENT_H

#include "simulation/control_path.h"

// The share of the cost that a new solution must save. Less is not worth its replay, nor its place
// in the job's history.
#define LEAST_GAIN 2e-5

// A duration is only known to a step, and a needless change of gear can win that much by rounding.
// So each further cusp (a reversal) has to save this many steps: just over one.
#define CUSP_STEPS 1.01

typedef struct {
  double bound;         // the cost of the job's best solution, in the cost's unit; or infinite
  control_path best;    // that solution, unless it is too long to hold
  double roughness;     // of that path: see robots/roughness.h
  size_t cusps;         // its reversals
  size_t version;       // counts the changes of `best` and of `miss`
  bool is_adopted;      // another worker found it, and will improve it
  bool is_unpublished;  // this worker found it, and has yet to offer it to the job
  bool is_mended;       // it is the warm start, made valid
  bool is_replayed;     // the search has had it replayed already, with this verdict
  mabrrt_verdict verdict;

  control_path miss;  // the nearest to the goal, while there is no solution
  double miss_distance;
} incumbent;

void incumbent_reserve(incumbent *inc, arena *a, const robot *r, size_t max_edges);

// There may be a bound with no path, if an adopted solution was too long to hold.
static inline bool incumbent_has_path(const incumbent *inc) {
  return inc->best.count > 0;
}

// Keeps a path that is the best solution, or as cheap and less rough, or the nearest miss. Returns
// the share by which it lowers the bound: 1 for a first solution.
double incumbent_consider(incumbent *inc, const mabrrt_problem *problem, const control_path *c);

// Takes a solution that another worker has found.
void incumbent_adopt(incumbent *inc, const mabrrt_problem *problem, const mabrrt_trajectory *best);

// Forgets the solution, and its bound.
void incumbent_discard(incumbent *inc);

#endif
