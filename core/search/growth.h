// Growing the tree: Algorithms 1 and 2 of the paper.
#ifndef SEARCH_GROWTH_H
#define SEARCH_GROWTH_H

#include "search/search.h"

// Gives the bandit its arms afresh.
void growth_reset_bandit(search *s);

// Chooses one of the tree's arms, and pulls it.
search_outcome growth_iterate(search *s, arm_kind_id *kind);

// For arms: tries `candidates` controls from a node, and adds the best valid one to the tree.
pull growth_extend(search *s, node_id parent, const double *target, int candidates);

#endif
