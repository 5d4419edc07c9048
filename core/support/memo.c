#include "support/memo.h"

#include "support/numbers.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
  CAPACITY = 1 << 13,
  SLOTS = 4 * CAPACITY,
};

struct memo {
  size_t key_size, value_size, count;
  uint16_t slots[SLOTS];  // a hash table with linear probing: 0, or an entry's number from 1
  double entries[];       // each a key and then its value
};

memo *memo_create(size_t key_size, size_t value_size) {
  memo *m = malloc(sizeof *m + CAPACITY * (key_size + value_size) * sizeof(double));
  if (m) {
    memset(m, 0, sizeof *m);
    m->key_size = key_size;
    m->value_size = value_size;
  }
  return m;
}

void memo_destroy(memo *m) {
  free(m);
}

static size_t offset_of(const memo *m, size_t slot) {
  return (size_t)(m->slots[slot] - 1) * (m->key_size + m->value_size);
}

// The slot that holds the key, or else the empty one that would.
static size_t find_slot(const memo *m, const double *key) {
  uint64_t hash = 1;
  for (size_t i = 0; i < m->key_size; i++) {
    uint64_t bits;
    memcpy(&bits, &key[i], sizeof bits);
    hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 32;
  }
  size_t slot = hash % SLOTS;
  while (m->slots[slot] &&
         memcmp(m->entries + offset_of(m, slot), key, m->key_size * sizeof *key) != 0) {
    slot = (slot + 1) % SLOTS;
  }
  return slot;
}

const double *memo_find(const memo *m, const double *key) {
  const size_t slot = find_slot(m, key);
  return m->slots[slot] ? m->entries + offset_of(m, slot) + m->key_size : NULL;
}

void memo_put(memo *m, const double *key, const double *value) {
  if (m->count == CAPACITY) {
    memset(m->slots, 0, sizeof m->slots);
    m->count = 0;
  }
  const size_t slot = find_slot(m, key);
  if (!m->slots[slot]) {
    m->slots[slot] = (uint16_t)++m->count;
  }
  double *entry = m->entries + offset_of(m, slot);
  copy_numbers(entry, key, m->key_size);
  copy_numbers(entry + m->key_size, value, m->value_size);
}
