#include "store/registry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

// What the client pays already for this shared part of a charge, or NULL.
static const struct shared_charge *find_paid(const struct registry *registry, struct client client,
                                             const struct charge *charge, size_t kind) {
  const struct shared_charge *own = &charge->shared[kind];
  for (size_t i = own->bytes > 0 ? registry->count : 0; i-- > 0;) {
    const struct registry_entry *entry = &registry->entries[i];
    const struct shared_charge *other = &entry->charge.shared[kind];
    if (entry->client.share == client.share && other->bytes > 0 &&
        memcmp(&other->name, &own->name, sizeof own->name) == 0) {
      return other;
    }
  }
  return NULL;
}

// What an entry that is not in the registry would add to its client's bytes.
static size_t added_bytes(const struct registry *registry, struct client client,
                          struct charge charge) {
  size_t bytes = charge.bytes;
  for (size_t kind = 0; kind < SHARED_KINDS; kind++) {
    bytes += find_paid(registry, client, &charge, kind) ? 0 : charge.shared[kind].bytes;
  }
  return bytes;
}

static size_t whole_bytes(const struct charge *charge) {
  size_t bytes = charge->bytes;
  for (size_t kind = 0; kind < SHARED_KINDS; kind++) {
    bytes += charge->shared[kind].bytes;
  }
  return bytes;
}

// An entry that is too large by itself would be refused for ever, so the limit stretches to hold
// the largest, and a little beside it.
static size_t stretched_limit(const struct registry *registry, const struct charge *newcomer,
                              size_t limit) {
  size_t largest = whole_bytes(newcomer);
  for (size_t i = 0; i < registry->count; i++) {
    const size_t bytes = whole_bytes(&registry->entries[i].charge);
    largest = bytes > largest ? bytes : largest;
  }
  return largest + limit / 8;
}

bool registry_has_room(const struct registry *registry, struct client client, struct charge charge,
                       struct registry_limits limits) {
  const size_t added = added_bytes(registry, client, charge);
  return usage_has_room(&registry->counts, client.share, 1, limits.count) &&
         (usage_has_room(&registry->bytes, client.share, added, limits.bytes) ||
          usage_has_room(&registry->bytes, client.share, added,
                         stretched_limit(registry, &charge, limits.bytes)));
}

size_t registry_shared_bytes(const struct registry *registry) {
  size_t bytes = registry->bytes.total;
  for (size_t i = 0; i < registry->count; i++) {
    bytes -= registry->entries[i].charge.bytes;
  }
  return bytes;
}

void registry_add(struct registry *registry, const char *id, struct registry_entry entry) {
  snprintf(entry.id, sizeof entry.id, "%s", id);
  registry->arrivals = entry.number = entry.number ? entry.number : registry->arrivals + 1;

  // Whichever entry goes last gives back what is shared, so all must agree on its size. The store's
  // figure for a scene may be another version's.
  for (size_t kind = 0; kind < SHARED_KINDS; kind++) {
    const struct shared_charge *paid = find_paid(registry, entry.client, &entry.charge, kind);
    entry.charge.shared[kind] = paid ? *paid : entry.charge.shared[kind];
  }
  usage_add(&registry->counts, entry.client.share, 1);
  usage_add(&registry->bytes, entry.client.share,
            added_bytes(registry, entry.client, entry.charge));

  registry->entries =
      memory_grow(registry->entries, registry->count, &registry->capacity, sizeof entry);
  registry->entries[registry->count++] = entry;
}

// Clients mostly ask for the newest. Ids are random, so their first letters mostly settle it.
static struct registry_entry *find_entry(const struct registry *registry, const char *id) {
  for (size_t i = registry->count; i-- > 0;) {
    if (registry->entries[i].id[0] == id[0] && strcmp(registry->entries[i].id, id) == 0) {
      return &registry->entries[i];
    }
  }
  return NULL;
}

void *registry_find(const struct registry *registry, uint64_t owner, const char *id) {
  const struct registry_entry *entry = find_entry(registry, id);
  return entry && entry->client.owner == owner ? entry->item : NULL;
}

void *registry_remove(struct registry *registry, const char *id) {
  struct registry_entry *entry = find_entry(registry, id);
  if (!entry) {
    return NULL;
  }
  const struct registry_entry removed = *entry;
  registry->count--;
  memmove(entry, entry + 1, (size_t)(registry->entries + registry->count - entry) * sizeof *entry);
  usage_subtract(&registry->counts, removed.client.share, 1);
  usage_subtract(&registry->bytes, removed.client.share,
                 added_bytes(registry, removed.client, removed.charge));
  return removed.item;
}

void *registry_oldest_of(const struct registry *registry, uint64_t share) {
  for (size_t i = 0; i < registry->count; i++) {
    if (registry->entries[i].client.share == share) {
      return registry->entries[i].item;
    }
  }
  return NULL;
}

struct earlier_result registry_earlier_result(const struct registry *registry, uint64_t key) {
  struct earlier_result earlier_result = {0};
  for (size_t i = 0; i < registry->count; i++) {
    if (registry->entries[i].idempotency_key.key == key) {
      memcpy(earlier_result.id, registry->entries[i].id, sizeof earlier_result.id);
      earlier_result.fingerprint = registry->entries[i].idempotency_key.fingerprint;
    }
  }
  return earlier_result;
}

json_t *registry_list(const struct registry *registry, struct page page,
                      json_t *(*summarise)(void *item), uint64_t *next_cursor) {
  json_t *list = json_array();
  uint64_t last = 0;
  *next_cursor = 0;
  for (size_t i = registry->count; *next_cursor == 0 && i-- > 0;) {
    const struct registry_entry *entry = &registry->entries[i];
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

void registry_free(struct registry *registry) {
  free(registry->entries);
  usage_free(&registry->counts);
  usage_free(&registry->bytes);
  *registry = (struct registry){0};
}
