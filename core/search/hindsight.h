// What `mab-rrt` learns from a run. The paper rewards a transition for its own cost alone, so a
// cheap dead end attracts for ever. Here half of the reward is for where the transition led.
#ifndef SEARCH_HINDSIGHT_H
#define SEARCH_HINDSIGHT_H

#include "search/search.h"

// Rewrites the rewards of a tree whose run has ended, and adds the best solution to it, whichever
// arm found that. `solution` may be NO_NODE. Returns the last node of the best that the tree now
// holds.
node_id hindsight_review(search *s, node_id solution);

#endif
