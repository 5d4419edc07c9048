#include "base/tally.h"

#include <stdlib.h>

#include "base/memory.h"

// `count` if the client has nothing.
static size_t place_of(const struct tally *tally, uint64_t client) {
  size_t place = 0;
  while (place < tally->count && tally->entries[place].client != client) {
    place++;
  }
  return place;
}

size_t tally_of(const struct tally *tally, uint64_t client) {
  size_t place = place_of(tally, client);
  return place < tally->count ? tally->entries[place].amount : 0;
}

void tally_add(struct tally *tally, uint64_t client, size_t amount) {
  size_t place = place_of(tally, client);
  if (place < tally->count) {
    tally->entries[place].amount += amount;
  } else if (amount > 0) {
    tally->entries = memory_grow(tally->entries, place, &tally->capacity, sizeof *tally->entries);
    tally->entries[tally->count++] = (struct tally_entry){client, amount};
  }
  tally->total += amount;
}

void tally_subtract(struct tally *tally, uint64_t client, size_t amount) {
  size_t place = place_of(tally, client);
  if (place < tally->count && (tally->entries[place].amount -= amount) == 0) {
    tally->entries[place] = tally->entries[--tally->count];
  }
  tally->total -= amount;
}

uint64_t tally_leader(const struct tally *tally) {
  const struct tally_entry *leader = tally->entries;
  for (size_t i = 1; i < tally->count; i++) {
    leader = tally->entries[i].amount > leader->amount ? &tally->entries[i] : leader;
  }
  return leader->client;
}

bool tally_has_room(const struct tally *tally, uint64_t client, size_t amount, size_t limit) {
  size_t reserve = (limit + 3) / 4, modest = (reserve + 3) / 4;
  bool is_modest = tally_of(tally, client) + amount <= modest;
  return tally->total + amount <= limit + (is_modest ? reserve : 0);
}

void tally_free(struct tally *tally) {
  free(tally->entries);
  *tally = (struct tally){0};
}
