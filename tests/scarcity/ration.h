// Stands between the library and the machine, and refuses it memory and threads on request.
//
// The linker sends it the calls that `RATIONED` in mk/unit.mk names, from the library, from liburcu
// and from a plug-in.
#ifndef TESTS_RATION_H
#define TESTS_RATION_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  size_t first;  // the request to refuse, from 1; 0 for none
  bool lasts;    // whether to refuse all later ones too
} shortage;

// Counts requests from now on, in all threads.
void ration_begin(shortage s);

// Grants everything again, and returns whether anything was refused.
bool ration_end(void);

// Blocks, mappings and threads that were granted and not given back.
long ration_outstanding(void);

#endif
