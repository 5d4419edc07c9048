#include "risk/cell_table.h"

#include "support/numbers.h"

#include <stdlib.h>

enum {
  SLOTS = 1 << 15,
  MOST_CELLS = SLOTS / 4 * 3,  // so that probing stays short
};

static const double FARTHEST_CELL = 1e18;  // which an integer can number

bool cell_table_init(cell_table *table) {
  *table = (cell_table){.slots = calloc(SLOTS, sizeof *table->slots)};
  return table->slots;
}

void cell_table_free(cell_table *table) {
  free(table->slots);
}

// Multiplies by 2^64 over the golden ratio, and folds the high bits down.
static uint64_t mix(uint64_t key, uint64_t word) {
  key = (key ^ word) * UINT64_C(0x9e3779b97f4a7c15);
  return key ^ key >> 32;
}

uint64_t cell_key(const metric *space, const double *place, double side, uint64_t kind) {
  uint64_t key = mix(1, kind << 1);
  for (size_t i = 0; i < space->size; i++) {
    const double cell = floor(space->weights[i] * place[i] / side);
    key = mix(key, (uint64_t)(int64_t)clamp(cell, -FARTHEST_CELL, FARTHEST_CELL));
  }
  return key | UINT64_C(1) << 63;
}

static cell_entry *slot_for(const cell_table *table, uint64_t key) {
  size_t at = key % SLOTS;
  while (table->slots[at].key != 0 && table->slots[at].key != key) {
    at = (at + 1) % SLOTS;
  }
  return &table->slots[at];
}

cell_entry *cell_table_find(const cell_table *table, uint64_t key) {
  cell_entry *slot = slot_for(table, key);
  return slot->key == key ? slot : NULL;
}

cell_entry *cell_table_enter(cell_table *table, uint64_t key) {
  cell_entry *slot = slot_for(table, key);
  if (slot->key != key && table->count < MOST_CELLS) {
    slot->key = key;
    table->count++;
  }
  return slot->key == key ? slot : NULL;
}
