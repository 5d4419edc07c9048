#include "jobs/shelf.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

bool shelf_has_room(const struct shelf *shelf, struct client client, size_t bytes,
                    struct shelf_limits limits) {
  return tally_has_room(&shelf->counts, client.share, 1, limits.count) &&
         tally_has_room(&shelf->bytes, client.share, bytes, limits.bytes);
}

void shelf_add(struct shelf *shelf, const char *id, struct shelf_entry entry) {
  snprintf(entry.id, sizeof entry.id, "%s", id);
  shelf->arrivals = entry.number = entry.number ? entry.number : shelf->arrivals + 1;
  shelf->entries = memory_grow(shelf->entries, shelf->count, &shelf->capacity, sizeof entry);
  shelf->entries[shelf->count++] = entry;
  tally_add(&shelf->counts, entry.client.share, 1);
  tally_add(&shelf->bytes, entry.client.share, entry.bytes);
}

// Clients mostly ask for the newest. Ids are random, so their first letters mostly settle it.
static struct shelf_entry *find_entry(const struct shelf *shelf, const char *id) {
  for (size_t i = shelf->count; i-- > 0;) {
    if (shelf->entries[i].id[0] == id[0] && strcmp(shelf->entries[i].id, id) == 0) {
      return &shelf->entries[i];
    }
  }
  return NULL;
}

void *shelf_find(const struct shelf *shelf, uint64_t owner, const char *id) {
  const struct shelf_entry *entry = find_entry(shelf, id);
  return entry && entry->client.owner == owner ? entry->item : NULL;
}

void *shelf_remove(struct shelf *shelf, const char *id) {
  struct shelf_entry *entry = find_entry(shelf, id);
  if (!entry) {
    return NULL;
  }
  void *item = entry->item;
  tally_subtract(&shelf->counts, entry->client.share, 1);
  tally_subtract(&shelf->bytes, entry->client.share, entry->bytes);
  shelf->count--;
  memmove(entry, entry + 1, (size_t)(shelf->entries + shelf->count - entry) * sizeof *entry);
  return item;
}

void *shelf_oldest_of(const struct shelf *shelf, uint64_t share) {
  for (size_t i = 0; i < shelf->count; i++) {
    if (shelf->entries[i].client.share == share) {
      return shelf->entries[i].item;
    }
  }
  return NULL;
}

struct precedent shelf_precedent(const struct shelf *shelf, uint64_t key) {
  struct precedent precedent = {0};
  for (size_t i = 0; i < shelf->count; i++) {
    if (shelf->entries[i].receipt.key == key) {
      memcpy(precedent.id, shelf->entries[i].id, sizeof precedent.id);
      precedent.fingerprint = shelf->entries[i].receipt.fingerprint;
    }
  }
  return precedent;
}

json_t *shelf_list(const struct shelf *shelf, struct page page, json_t *(*summarise)(void *item),
                   uint64_t *next_cursor) {
  json_t *list = json_array();
  uint64_t last = 0;
  *next_cursor = 0;
  for (size_t i = shelf->count; *next_cursor == 0 && i-- > 0;) {
    const struct shelf_entry *entry = &shelf->entries[i];
    if (entry->client.owner != page.owner || (page.cursor && entry->number >= page.cursor)) {
      continue;
    }
    if (json_array_size(list) == page.limit) {
      *next_cursor = last;
    } else {
      last = entry->number;
      json_array_append_new(list, summarise(entry->item));
    }
  }
  return list;
}

void shelf_free(struct shelf *shelf) {
  free(shelf->entries);
  tally_free(&shelf->counts);
  tally_free(&shelf->bytes);
  *shelf = (struct shelf){0};
}
