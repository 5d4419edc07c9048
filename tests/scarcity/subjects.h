// Small problems that, between them, make the library allocate everything that it can.
#ifndef TESTS_SUBJECTS_H
#define TESTS_SUBJECTS_H

#include "mabrrt.h"

typedef struct {
  const char *name;
  mabrrt_problem_spec (*spec)(void);
} subject;

// NULL past the last.
const subject *subject_at(size_t index);

#endif
