// The executions among some lessons, in the form that the library takes.
#ifndef SERVER_LEARNING_EXECUTIONS_H
#define SERVER_LEARNING_EXECUTIONS_H

#include "mabrrt.h"
#include "store/lesson.h"

// Oldest first. They borrow their times and states from the lessons.
struct executions {
  mabrrt_execution *items;
  size_t count;
};

// The newest `most` of them.
struct executions executions_unpack(const struct lessons *lessons, size_t most);
void executions_free(struct executions *executions);

#endif
