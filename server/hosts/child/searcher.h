// A host's searches. It keeps the pool, the scene, the last problem and its models for the next.
#ifndef SERVER_HOSTS_CHILD_SEARCHER_H
#define SERVER_HOSTS_CHILD_SEARCHER_H

#include "hosts/protocol.h"
#include "import/problem.h"
#include "learning/models.h"

// The first three are set, and the rest start zeroed.
struct searcher {
  struct board *board;
  struct plugins plugins;
  mabrrt_pool_settings pool_settings;

  mabrrt_pool *pool;
  struct scene *scene;
  struct problem *problem;
  struct wire transcript;  // of posing it
  struct text refusal;     // why there is no scene, or no problem
  struct text problem_id;  // whose lessons the models have
  struct models models;
};

// Makes this the problem, or else leaves none.
void searcher_pose(struct searcher *s, const struct problem_order *order);

// Plans for that problem, and reports on HOST_SOCKET until the search has ended.
void searcher_run(struct searcher *searcher, const struct search_order *order);

void searcher_free(struct searcher *searcher);

#endif
