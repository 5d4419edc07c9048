// The methods of the portfolio: planners that take turns on one worker, and build on one another's
// paths. A new method is a file in methods/, and a line in EACH_METHOD.
#ifndef SEARCH_METHOD_H
#define SEARCH_METHOD_H

#include "mabrrt.h"
#include "support/arena.h"

struct search;

// What became of the tree in one iteration. Every other method returns SEARCH_GOES_ON, and gives
// its paths to `search_offer`.
typedef enum {
  SEARCH_GOES_ON,
  SEARCH_SOLVED,       // the tree's last node is in the goal; restart before going on
  SEARCH_FULL,         // the tree may not grow further; restart before going on
  SEARCH_INTERRUPTED,  // by the work meter; the iteration does not count
} search_outcome;

// The tree stays first.
#define EACH_METHOD(X)                                                                             \
  X(METHOD_TREE, tree_method)                                                                      \
  X(METHOD_FRONTIER, frontier_method)                                                              \
  X(METHOD_REFINE, refine_method)                                                                  \
  X(METHOD_OPTIMISE, optimise_method)                                                              \
  X(METHOD_CONNECT, connect_method)                                                                \
  X(METHOD_SHORTCUT, shortcut_method)                                                              \
  X(METHOD_MANOEUVRE, manoeuvre_method)                                                            \
  X(METHOD_ROUTE, route_method)                                                                    \
  X(METHOD_WINDOWS, windows_method)                                                                \
  X(METHOD_EXPERIENCE, experience_method)                                                          \
  X(METHOD_PARABOLIC, parabolic_method)                                                            \
  X(METHOD_MEND, mend_method)

#define NUMBER_METHOD(id, name) id,
typedef enum {
  EACH_METHOD(NUMBER_METHOD) METHODS,
  NO_METHOD = METHODS,
} method_id;

typedef struct {
  const char *name;
  bool starts_from_nothing;  // it can find a first solution without another method's help
  bool proposes_seed_paths;  // it calls `seed_paths_propose`, and so needs room there
  bool explores;             // it samples blindly, so a worker that `explores_less` gives it less

  // Whether it can work on a problem at all. NULL if it always can.
  bool (*suits)(const mabrrt_problem *problem);

  // Lays out its entry in the search's `workspaces`, in proportion to `room`: the nodes that memory
  // allows a tree. NULL if it needs none.
  void *(*reserve)(struct search *s, arena *a, size_t room);

  // Its share of the work as things stand, before any evidence: see portfolio.h. 0 if it has
  // nothing to do.
  double (*prior)(const struct search *s);

  // Does a little work, and charges the simulator for it.
  search_outcome (*iterate)(struct search *s);
} method;

#define DECLARE_METHOD(id, name) extern const method name;
EACH_METHOD(DECLARE_METHOD)

extern const method *const methods[METHODS];

#endif
