#include "support/memo.h"

#include "support/numbers.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
  CAPACITY = 1 << 13,  // of a generation
  SLOTS = 4 * CAPACITY,
};

// With some bits of its key's hash, so that a probe seldom has to fetch another key's entry.
typedef struct {
  uint16_t entry;  // its number from 1, or 0 if the slot is empty
  uint16_t tag;
} slot;

typedef struct {
  slot slots[SLOTS];  // a hash table with linear probing
  double *entries;    // each a key and then its value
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

static uint64_t hash_of(const memo *m, const double *key) {
  uint64_t hash = 1;
  for (size_t i = 0; i < m->key_size; i++) {
    uint64_t bits;
    memcpy(&bits, &key[i], sizeof bits);
    hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 32;
  }
  return hash;
}

static uint16_t tag_of(uint64_t hash) {
  return (uint16_t)(hash >> 48);
}

static double *entry_of(const memo *m, const generation *g, slot s) {
  return g->entries + (size_t)(s.entry - 1) * m->entry_size;
}

// The slot that holds the key, or else the empty one that would.
static size_t find_slot(const memo *m, const generation *g, const double *key, uint64_t hash) {
  for (size_t at = hash % SLOTS;; at = (at + 1) % SLOTS) {
    const slot s = g->slots[at];
    if (!s.entry ||
        (s.tag == tag_of(hash) && memcmp(entry_of(m, g, s), key, m->key_size * sizeof *key) == 0)) {
      return at;
    }
  }
}

const double *memo_find(const memo *m, const double *key) {
  const uint64_t hash = hash_of(m, key);
  for (size_t age = 0; age < 2; age++) {
    const generation *g = &m->generations[m->young ^ age];
    const slot s = g->slots[find_slot(m, g, key, hash)];
    if (s.entry) {
      return entry_of(m, g, s) + m->key_size;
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
  const uint64_t hash = hash_of(m, key);
  slot *s = &g->slots[find_slot(m, g, key, hash)];
  if (!s->entry) {
    *s = (slot){(uint16_t)++m->young_count, tag_of(hash)};
  }
  copy_numbers(entry_of(m, g, *s), key, m->key_size);
  copy_numbers(entry_of(m, g, *s) + m->key_size, value, m->entry_size - m->key_size);
}
