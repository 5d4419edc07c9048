#include "support/memo.h"

#include "support/numbers.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
  CAPACITY = 1 << 13,  // of a generation
  SLOTS = 4 * CAPACITY,
};

typedef struct {
  uint16_t slots[SLOTS];  // a hash table with linear probing: 0, or an entry's number from 1
  double *entries;        // each a key and then its value
} generation;

// When the young generation is full, it takes the old one's place.
struct memo {
  size_t key_size, entry_size;
  size_t young, young_count;
  generation generations[2];
  double numbers[];
};

memo *memo_create(size_t key_size, size_t value_size) {
  const size_t numbers = CAPACITY * (key_size + value_size);
  memo *m = malloc(sizeof *m + 2 * numbers * sizeof(double));
  if (m) {
    memset(m, 0, sizeof *m);
    m->key_size = key_size;
    m->entry_size = key_size + value_size;
    m->generations[0].entries = m->numbers;
    m->generations[1].entries = m->numbers + numbers;
  }
  return m;
}

void memo_destroy(memo *m) {
  free(m);
}

static size_t first_slot(const memo *m, const double *key) {
  uint64_t hash = 1;
  for (size_t i = 0; i < m->key_size; i++) {
    uint64_t bits;
    memcpy(&bits, &key[i], sizeof bits);
    hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 32;
  }
  return hash % SLOTS;
}

static double *entry_at(const memo *m, const generation *g, size_t slot) {
  return g->entries + (size_t)(g->slots[slot] - 1) * m->entry_size;
}

// From `slot` on, the one that holds the key, or else the empty one that would.
static size_t find_slot(const memo *m, const generation *g, const double *key, size_t slot) {
  while (g->slots[slot] && memcmp(entry_at(m, g, slot), key, m->key_size * sizeof *key) != 0) {
    slot = (slot + 1) % SLOTS;
  }
  return slot;
}

const double *memo_find(const memo *m, const double *key) {
  const size_t first = first_slot(m, key);
  for (size_t age = 0; age < 2; age++) {
    const generation *g = &m->generations[m->young ^ age];
    const size_t slot = find_slot(m, g, key, first);
    if (g->slots[slot]) {
      return entry_at(m, g, slot) + m->key_size;
    }
  }
  return NULL;
}

void memo_put(memo *m, const double *key, const double *value) {
  if (m->young_count == CAPACITY) {
    m->young ^= 1;
    m->young_count = 0;
    memset(m->generations[m->young].slots, 0, sizeof m->generations[m->young].slots);
  }
  generation *g = &m->generations[m->young];
  const size_t slot = find_slot(m, g, key, first_slot(m, key));
  if (!g->slots[slot]) {
    g->slots[slot] = (uint16_t)++m->young_count;
  }
  copy_numbers(entry_at(m, g, slot), key, m->key_size);
  copy_numbers(entry_at(m, g, slot) + m->key_size, value, m->entry_size - m->key_size);
}
