#include "store/lesson.h"

#include <stdlib.h>

#include "base/memory.h"

struct lesson *lesson_create(enum lesson_kind kind, uint64_t key, struct text *packed) {
  struct lesson *lesson = memory_alloc(sizeof *lesson);
  text_shrink(packed);
  *lesson = (struct lesson){.kind = kind, .key = key, .packed = *packed};
  *packed = (struct text){0};
  atomic_init(&lesson->references, 1);
  return lesson;
}

struct lesson *lesson_retain(struct lesson *lesson) {
  atomic_fetch_add(&lesson->references, 1);
  return lesson;
}

void lesson_release(struct lesson *lesson) {
  if (!lesson || atomic_fetch_sub(&lesson->references, 1) > 1) {
    return;
  }
  if (lesson->quota) {
    quota_give_back(lesson->quota, lesson->payer, lesson_bytes(lesson));
  }
  text_free(&lesson->packed);
  free(lesson);
}

size_t lesson_bytes(const struct lesson *lesson) {
  return sizeof *lesson + lesson->packed.length;
}

// ---- Lists --------------------------------------------------------------------------------------

void lessons_add(struct lessons *lessons, struct lesson *lesson) {
  lessons->items = memory_grow(lessons->items, lessons->count, &lessons->capacity, sizeof(void *));
  lessons->items[lessons->count++] = lesson_retain(lesson);
}

static int compare_key(const void *key, const void *item) {
  uint64_t wanted = *(const uint64_t *)key, found = (*(struct lesson *const *)item)->key;
  return (wanted > found) - (wanted < found);
}

static struct lesson **place_of(const struct lessons *lessons, uint64_t key) {
  return lessons->count > 0
             ? bsearch(&key, lessons->items, lessons->count, sizeof(void *), compare_key)
             : NULL;
}

struct lesson *lessons_find(const struct lessons *lessons, uint64_t key) {
  struct lesson **place = place_of(lessons, key);
  return place ? *place : NULL;
}

void lessons_remove(struct lessons *lessons, uint64_t key) {
  struct lesson **place = place_of(lessons, key);
  if (place) {
    lesson_release(*place);
    lessons->count--;
    memmove(place, place + 1, (size_t)(lessons->items + lessons->count - place) * sizeof(void *));
  }
}

size_t lessons_count(const struct lessons *lessons, enum lesson_kind kind) {
  size_t count = 0;
  for (size_t i = 0; i < lessons->count; i++) {
    count += lessons->items[i]->kind == kind;
  }
  return count;
}

size_t lessons_bytes(const struct lessons *lessons) {
  size_t bytes = 0;
  for (size_t i = 0; i < lessons->count; i++) {
    bytes += lesson_bytes(lessons->items[i]);
  }
  return bytes;
}

struct lessons lessons_duplicate(const struct lessons *lessons) {
  struct lessons copy = {0};
  for (size_t i = 0; i < lessons->count; i++) {
    lessons_add(&copy, lessons->items[i]);
  }
  return copy;
}

void lessons_free(struct lessons *lessons) {
  for (size_t i = 0; i < lessons->count; i++) {
    lesson_release(lessons->items[i]);
  }
  free(lessons->items);
  *lessons = (struct lessons){0};
}
