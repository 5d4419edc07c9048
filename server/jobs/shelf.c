#include "jobs/shelf.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

void shelf_add(struct shelf *shelf, const char *id, void *item, size_t bytes) {
  shelf->entries =
      memory_grow(shelf->entries, shelf->count, &shelf->capacity, sizeof *shelf->entries);
  struct shelf_entry *entry = &shelf->entries[shelf->count++];
  *entry = (struct shelf_entry){.number = ++shelf->arrivals, .bytes = bytes, .item = item};
  snprintf(entry->id, sizeof entry->id, "%s", id);
  shelf->bytes += bytes;
}

// Clients mostly ask for the newest.
static struct shelf_entry *find_entry(const struct shelf *shelf, const char *id) {
  for (size_t i = shelf->count; i > 0; i--) {
    if (strcmp(shelf->entries[i - 1].id, id) == 0) {
      return &shelf->entries[i - 1];
    }
  }
  return NULL;
}

void *shelf_find(const struct shelf *shelf, const char *id) {
  const struct shelf_entry *entry = find_entry(shelf, id);
  return entry ? entry->item : NULL;
}

void *shelf_remove(struct shelf *shelf, const char *id) {
  struct shelf_entry *entry = find_entry(shelf, id);
  if (!entry) {
    return NULL;
  }
  void *item = entry->item;
  shelf->bytes -= entry->bytes;
  shelf->count--;
  memmove(entry, entry + 1, (size_t)(shelf->entries + shelf->count - entry) * sizeof *entry);
  return item;
}

void shelf_free(struct shelf *shelf) {
  free(shelf->entries);
  *shelf = (struct shelf){0};
}

struct shelf_range shelf_page(const struct shelf *shelf, struct page page) {
  size_t end = shelf->count;
  while (end > 0 && page.cursor != 0 && shelf->entries[end - 1].number >= page.cursor) {
    end--;
  }
  size_t begin = end > page.limit ? end - page.limit : 0;
  return (struct shelf_range){begin, end, begin > 0 ? shelf->entries[begin].number : 0};
}
