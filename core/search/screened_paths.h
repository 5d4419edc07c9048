// Offering the paths of `connect` and `shortcut`. For a robot that has a screen they are not
// proven, so one that would become the incumbent is replayed first. The publisher then has its
// verdict, and the exact test runs only once.
#ifndef SEARCH_SCREENED_PATHS_H
#define SEARCH_SCREENED_PATHS_H

#include "search/search.h"

// Lays out the search's `unproven`, once it has its simulator and its `trial`.
void screened_path_reserve(search *s, arena *a);

// As `search_offer`, for a path from `polyline_drive`. Returns false if the replay refuses it.
// Lines then get the exact test too, until a path is accepted.
bool screened_path_offer(search *s, const control_path *c, method_id finder, method_id source);

#endif
