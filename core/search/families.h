// What the methods tell the archive of routes (route_archive.h).
#ifndef SEARCH_FAMILIES_H
#define SEARCH_FAMILIES_H

#include "search/search.h"

// Until this much work is done no route is kept, so that an easy job pays nothing for families.
#define FIRST_FAMILIES_WORK 1e6

// Keeps the best solution, if it has changed.
void families_note_incumbent(search *s);

// Keeps another solution, unless they come so fast that this would slow their method.
void families_note_solution(search *s, const control_path *solution);

#endif
