// Finding the name that was probably meant.
#ifndef FORMULAS_SPELLING_H
#define FORMULAS_SPELLING_H

#include "mabrrt.h"

// Set `typed`, zero the rest, and offer it each name that is known.
typedef struct {
  const char *typed;
  size_t distance;
  char hint[MABRRT_MAX_NAME_LENGTH + 24];  // `; did you mean "name"?`, or empty if none is near
} suggestion;

void suggestion_offer(suggestion *s, const char *known);

#endif
