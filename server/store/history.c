#include "store/history.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

// Both are ratios to the last improvement that was kept, so the list grows only with logarithms.
#define NOTABLE_STEPS 1.1
#define NOTABLE_SCORE 0.98

static bool is_notable(const struct improvement *next, const struct improvement *last_kept) {
  return (double)next->steps > NOTABLE_STEPS * (double)last_kept->steps ||
         score_of_improvement(next) < NOTABLE_SCORE * score_of_improvement(last_kept);
}

static uint64_t larger(uint64_t a, uint64_t b) {
  return a > b ? a : b;
}

void history_add(struct history *history, struct improvement improvement) {
  if (history->count > 0) {
    const struct improvement *last = &history->items[history->count - 1];
    improvement.seconds = fmax(improvement.seconds, last->seconds);
    improvement.iterations = larger(improvement.iterations, last->iterations);
    improvement.steps = larger(improvement.steps, last->steps);
  }
  size_t kept = history->kept;
  history->items = memory_grow(history->items, kept, &history->capacity, sizeof improvement);
  history->items[kept] = improvement;
  history->count = kept + 1;
  if (kept == 0 || is_notable(&improvement, &history->items[kept - 1])) {
    history->kept++;
  }
}

void history_close(struct history *history) {
  history->kept = history->count;
}

double history_score(const struct history *history) {
  return history->count > 0 ? score_of_improvement(&history->items[history->count - 1]) : INFINITY;
}

void history_free(struct history *history) {
  free(history->items);
}
