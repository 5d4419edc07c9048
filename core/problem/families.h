// Making the public description of families of routes. It is one block of memory.
#ifndef PROBLEM_FAMILIES_H
#define PROBLEM_FAMILIES_H

#include "mabrrt.h"

// Its arrays are zero. NULL if there is no memory.
mabrrt_families *families_create(size_t count, size_t point_count, size_t state_size);

#endif
