#include "jobs/history.h"

#include <stdlib.h>

#include "base/memory.h"

// Both are ratios to the last improvement that was kept, so the list grows only with logarithms.
#define NOTABLE_STEPS 1.1
#define NOTABLE_COST 0.98

static bool is_notable(const mabrrt_improvement *next, const mabrrt_improvement *last_kept) {
  return (double)next->steps > NOTABLE_STEPS * (double)last_kept->steps ||
         next->cost < NOTABLE_COST * last_kept->cost;
}

void history_add(struct history *history, mabrrt_improvement improvement) {
  size_t kept = history->kept;
  history->items = memory_grow(history->items, kept, &history->capacity, sizeof improvement);
  history->items[kept] = improvement;
  history->count = kept + 1;
  history->added++;
  if (kept == 0 || is_notable(&improvement, &history->items[kept - 1])) {
    history->kept++;
  }
}

void history_close(struct history *history) {
  history->kept = history->count;
}

void history_free(struct history *history) {
  free(history->items);
}
