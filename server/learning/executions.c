#include "learning/executions.h"

#include <stdlib.h>

#include "base/memory.h"
#include "store/packing.h"

struct executions executions_unpack(const struct lessons *lessons, size_t most) {
  size_t left = lessons_count(lessons, LESSON_EXECUTION);
  struct executions executions = {.items = memory_zeroed(left, sizeof *executions.items)};
  for (size_t i = 0; i < lessons->count; i++) {
    const struct lesson *lesson = lessons->items[i];
    if (lesson->kind == LESSON_EXECUTION && left-- <= most) {
      executions.count += unpack_execution(&lesson->packed, &executions.items[executions.count]);
    }
  }
  return executions;
}

void executions_free(struct executions *executions) {
  for (size_t i = 0; i < executions->count; i++) {
    mabrrt_trajectory_destroy((mabrrt_trajectory *)executions->items[i].plan);
  }
  free(executions->items);
}
