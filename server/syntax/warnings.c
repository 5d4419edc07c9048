#include "syntax/warnings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "syntax/json_syntax.h"

#define CODE_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"

// ---- Lists --------------------------------------------------------------------------------------

struct warnings warnings_of_array(const mabrrt_warning *items, size_t count) {
  struct warnings warnings = {0};
  for (size_t i = 0; i < count; i++) {
    warnings_put(&warnings, &items[i]);
  }
  return warnings;
}

struct warnings warnings_of_problem(const mabrrt_problem *problem) {
  mabrrt_warning items[MABRRT_MAX_WARNINGS];
  return warnings_of_array(items, mabrrt_problem_warnings(problem, items, COUNT_OF(items)));
}

struct warnings warnings_duplicate(const struct warnings *warnings) {
  return warnings_of_array(warnings->items, warnings->count);
}

void warnings_free(struct warnings *warnings) {
  free(warnings->items);
  *warnings = (struct warnings){0};
}

static bool are_alike(const mabrrt_warning *a, const mabrrt_warning *b) {
  return strcmp(a->code, b->code) == 0 && strcmp(a->field, b->field) == 0;
}

void warnings_put(struct warnings *warnings, const mabrrt_warning *warning) {
  size_t place = 0;
  while (place < warnings->count && !are_alike(&warnings->items[place], warning)) {
    place++;
  }
  if (place == MABRRT_MAX_WARNINGS) {
    return;
  }
  if (place == warnings->count) {
    warnings->count++;
    warnings->items = memory_resize(warnings->items, warnings->count * sizeof *warning);
  }
  warnings->items[place] = *warning;
}

void warnings_put_all(struct warnings *warnings, const struct warnings *more) {
  for (size_t i = 0; i < more->count; i++) {
    warnings_put(warnings, &more->items[i]);
  }
}

static bool is_about_trajectory(const mabrrt_warning *warning) {
  return strcmp(warning->code, "inaccurate_step") == 0;
}

void warnings_merge(struct warnings *warnings, const struct warnings *news,
                    bool has_our_trajectory) {
  size_t kept = 0;
  for (size_t i = 0; i < warnings->count; i++) {
    if (!has_our_trajectory || !is_about_trajectory(&warnings->items[i])) {
      warnings->items[kept++] = warnings->items[i];
    }
  }
  warnings->count = kept;
  for (size_t i = 0; i < news->count; i++) {
    if (has_our_trajectory || !is_about_trajectory(&news->items[i])) {
      warnings_put(warnings, &news->items[i]);
    }
  }
}

// ---- JSON ---------------------------------------------------------------------------------------

json_t *warnings_to_json(const struct warnings *warnings) {
  json_t *list = json_array();
  for (size_t i = 0; i < warnings->count; i++) {
    json_t *json = json_object();
    json_put(json, "code", json_from_text(warnings->items[i].code));
    json_put(json, "detail", json_from_text(warnings->items[i].message));
    json_put(json, "pointer", json_from_text(warnings->items[i].field));
    json_array_append_new(list, json);
  }
  return list;
}

static void read_string(json_t *object, const char *key, char *out, size_t size) {
  const char *string = json_string_value(json_object_get(object, key));
  snprintf(out, size, "%s", string ? string : "");
}

struct warnings warnings_from_json(json_t *list) {
  struct warnings warnings = {0};
  for (size_t i = 0; i < json_array_size(list); i++) {
    json_t *json = json_array_get(list, i);
    mabrrt_warning warning;
    read_string(json, "code", warning.code, sizeof warning.code);
    read_string(json, "detail", warning.message, sizeof warning.message);
    read_string(json, "pointer", warning.field, sizeof warning.field);
    if (*warning.code && !warning.code[strspn(warning.code, CODE_LETTERS)]) {  // it labels a metric
      warnings_put(&warnings, &warning);
    }
  }
  return warnings;
}
