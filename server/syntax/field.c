#include "syntax/field.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/allowance.h"
#include "base/decimal.h"
#include "base/suggest.h"
#include "base/utf8.h"

// ---- Places -------------------------------------------------------------------------------------

struct field field_of_body(json_t *document, struct faults *faults) {
  return (struct field){.value = document, .faults = faults};
}

struct field field_of_query(json_t *options, struct faults *faults) {
  return (struct field){.value = options, .faults = faults, .in_query = true};
}

// Extends the pointer, escaping as RFC 6901 says. An absurdly long key is cut short.
static void descend(struct field *field, const char *key, json_t *value) {
  char *end = field->pointer + strlen(field->pointer);
  const char *const full = field->pointer + sizeof field->pointer - 3;
  const bool escapes = !field->in_query;
  if (end < full) {
    *end++ = '/';
  }
  for (; *key && end < full; key++) {
    if ((*key == '~' || *key == '/') && escapes) {
      *end++ = '~';
      *end++ = *key == '~' ? '0' : '1';
    } else {
      *end++ = *key;
    }
  }
  *end = '\0';
  field->value = value;
}

struct field field_member(struct field object, const char *key) {
  descend(&object, key, json_object_get(object.value, key));
  return object;
}

struct field field_item(struct field list, size_t index) {
  char key[DECIMAL_SIZE];
  decimal_write_integer((long long)index, key);
  descend(&list, key, json_array_get(list.value, index));
  return list;
}

// Takes the first key off a pointer.
static struct field step_along(struct field field, const char **pointer) {
  char key[sizeof field.pointer];
  size_t length = strcspn(*pointer + 1, "/");
  *(char *)mempcpy(key, *pointer + 1, length < sizeof key ? length : sizeof key - 1) = '\0';
  *pointer += 1 + length;
  bool is_index = json_is_array(field.value) && isdigit((unsigned char)*key);
  return is_index ? field_item(field, strtoul(key, NULL, 10)) : field_member(field, key);
}

struct field field_follow(struct field root, const char *pointer) {
  while (*pointer == '/' && (json_is_object(root.value) || json_is_array(root.value))) {
    root = step_along(root, &pointer);
  }
  return root;
}

struct field field_reach(struct field root, const char *pointer) {
  while (*pointer == '/') {
    root = step_along(root, &pointer);
  }
  return root;
}

struct field field_extend(struct field root, const char *pointer) {
  size_t length = strlen(root.pointer);
  snprintf(root.pointer + length, sizeof root.pointer - length, "%s", pointer);
  return root;
}

bool field_is_given(struct field field) {
  return field.value && !json_is_null(field.value);
}

bool field_has(struct field object, const char *key) {
  const json_t *member = json_object_get(object.value, key);
  return member && !json_is_null(member);
}

// ---- Faults -------------------------------------------------------------------------------------

struct field field_required(struct field field) {
  if (!field_is_given(field)) {
    field_fault(field, field.value ? "must not be null" : "is required");
  }
  return field;
}

void field_fault(struct field field, const char *format, ...) {
  struct text detail = {0};
  va_list arguments;
  va_start(arguments, format);
  text_vprintf(&detail, format, arguments);
  va_end(arguments);
  field_fault_at(field, (struct syntax_place){0}, detail.bytes);
  text_free(&detail);
}

void field_fault_at(struct field field, struct syntax_place place, const char *detail) {
  if (field.in_query) {
    faults_add(field.faults, "", field.pointer + 1, detail, place);
  } else {
    faults_add(field.faults, field.pointer, NULL, detail, place);
  }
}

void field_fault_in_text(struct field field, struct syntax_place place, const char *message) {
  struct text detail = {0};
  text_printf(&detail, "line %zu, column %zu: %s", place.line, place.column, message);
  field_fault_at(field, place, detail.bytes);
  text_free(&detail);
}

void field_library_fault(struct field root, const mabrrt_error *error) {
  root.faults->out_of_resources |= error->kind == MABRRT_ERROR_RESOURCES;
  field_fault_at(field_follow(root, error->field), (struct syntax_place){0, error->column},
                 error->message);
}

bool field_may_spend(struct field field, size_t bytes) {
  if (!allowance_permits(bytes)) {
    field_fault(field, FIELD_WAS_STOPPED);
    return false;
  }
  return true;
}

void field_unknown_name(struct field field, const char *kind, const char *name,
                        const char *const *known) {
  if (faults_are_full(field.faults)) {
    return;
  }
  struct text message = {0};
  suggest_name(&message, kind, name, known);
  field_fault(field, "%s", message.bytes);
  text_free(&message);
}

// True if the field is given and `is_expected`; a fault if it is given and something else.
static bool expect(struct field field, bool is_expected, const char *expected) {
  json_t *value = field.value;
  if (is_expected || !field_is_given(field)) {
    return is_expected;
  }
  if (json_is_string(value)) {
    field_fault(field, "must be %s, not the text \"%.40s\"", expected, json_string_value(value));
  } else {
    field_fault(field, "must be %s, not %s", expected,
                json_is_object(value)   ? "an object"
                : json_is_array(value)  ? "a list"
                : json_is_number(value) ? "a number"
                                        : "true or false");
  }
  return false;
}

// ---- Warnings -----------------------------------------------------------------------------------

// This leaves room in a job for the library's own.
#define MAX_FIELD_WARNINGS 10

const char *const field_warning_codes[] = {
    [WARNING_FIELD_IGNORED] = "field_ignored",
    [WARNING_LIMIT_IGNORED] = "limit_ignored",
    [WARNING_PAIRS_INFERRED] = "pairs_inferred",
    [WARNING_SCENE_UNCLEAR] = "scene_unclear",
    [WARNING_START_MOVING] = "start_moving",
    [WARNING_GOAL_NARROWED] = "goal_narrowed",
    NULL,
};

static bool differ_only_in_digits(const char *a, const char *b) {
  for (;; a++, b++) {
    a += strspn(a, "0123456789");
    b += strspn(b, "0123456789");
    if (*a != *b || !*a) {
      return *a == *b;
    }
  }
}

void field_warn(struct field field, enum field_warning code, const char *format, ...) {
  struct warnings *all = field.warnings;
  if (!all) {
    return;
  }
  mabrrt_warning warning = {0};
  snprintf(warning.code, sizeof warning.code, "%s", field_warning_codes[code]);
  snprintf(warning.field, sizeof warning.field, "%.*s", (int)sizeof warning.field - 1,
           field.pointer);
  for (size_t i = 0; i < all->count; i++) {
    if (strcmp(all->items[i].code, warning.code) == 0 &&
        differ_only_in_digits(all->items[i].field, warning.field)) {
      return;
    }
  }
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(warning.message, sizeof warning.message, format, arguments);
  va_end(arguments);

  static const mabrrt_warning overflow = {
      .code = "field_ignored",
      .message = "The problem has more to warn of than fits. Mend the rest, to see that too."};
  warnings_put(all, all->count + 1 < MAX_FIELD_WARNINGS ? &warning : &overflow);
}

// ---- Getters ------------------------------------------------------------------------------------

bool field_object(struct field field, const char *const *known) {
  if (!expect(field, json_is_object(field.value), "an object")) {
    return false;
  }
  const char *key;
  json_t *member;
  json_object_foreach(field.value, key, member) {
    if (known && name_index(key, known) < 0 && !faults_are_full(field.faults)) {
      field_unknown_name(field_member(field, key), field.in_query ? "option" : "field", key, known);
    }
  }
  return true;
}

static bool fits(struct field field, size_t size, size_t max_count, size_t *count) {
  if (size > max_count) {
    field_fault(field, "has %zu entries, and the most is %zu", size, max_count);
    return false;
  }
  *count = size;
  return true;
}

bool field_list(struct field field, size_t max_count, size_t *count) {
  return expect(field, json_is_array(field.value), "a list") &&
         fits(field, json_array_size(field.value), max_count, count);
}

bool field_dictionary(struct field field, size_t max_count, size_t *count) {
  return field_object(field, NULL) && fits(field, json_object_size(field.value), max_count, count);
}

bool field_boolean(struct field field, bool *boolean) {
  if (!expect(field, json_is_boolean(field.value), "true or false")) {
    return false;
  }
  *boolean = json_is_true(field.value);
  return true;
}

bool field_number(struct field field, double *number) {
  if (!expect(field, json_is_number(field.value), "a number")) {
    return false;
  }
  *number = json_number_value(field.value);
  return true;
}

bool field_positive(struct field field, double *number) {
  if (json_is_number(field.value) && json_number_value(field.value) <= 0) {
    field_fault(field, "must be greater than 0");
    return false;
  }
  return field_number(field, number);
}

bool field_non_negative(struct field field, double *number) {
  if (json_is_number(field.value) && json_number_value(field.value) < 0) {
    field_fault(field, "must not be negative");
    return false;
  }
  return field_number(field, number);
}

bool field_integer(struct field field, int64_t min, int64_t max, int64_t *integer) {
  double number;
  if (!field_number(field, &number)) {
    return false;
  }
  if (number != floor(number) || number < (double)min || number > (double)max) {
    field_fault(field, "must be a whole number from %" PRId64 " to %" PRId64, min, max);
    return false;
  }
  *integer = (int64_t)number;
  return true;
}

static size_t count_characters(const char *string) {
  size_t count = 0;
  for (; *string; utf8_next(&string)) {
    count++;
  }
  return count;
}

bool field_string(struct field field, size_t max_length, const char **string) {
  if (!expect(field, json_is_string(field.value), "text")) {
    return false;
  }
  if (json_string_length(field.value) > max_length &&
      count_characters(json_string_value(field.value)) > max_length) {
    field_fault(field, "is longer than %zu characters", max_length);
    return false;
  }
  *string = json_string_value(field.value);
  return true;
}

bool field_formula(struct field field, struct arena *arena, const char **formula) {
  if (!json_is_number(field.value)) {
    return field_string(field, SIZE_MAX, formula);
  }
  struct text digits = {0};
  text_add_number(&digits, json_number_value(field.value));
  *formula = arena_string(arena, digits.bytes);
  text_free(&digits);
  return true;
}

const char *const *field_formulas(struct field list, size_t max_count, struct arena *arena,
                                  size_t *count) {
  if (!field_list(list, max_count, count)) {
    return NULL;
  }
  const char **formulas = arena_zeroed(arena, *count, sizeof *formulas);
  for (size_t i = 0; i < *count; i++) {
    field_formula(field_required(field_item(list, i)), arena, &formulas[i]);
  }
  return formulas;
}

const char *field_required_name(struct field field) {
  const char *name = NULL;
  field_string(field_required(field), SIZE_MAX, &name);
  return name;
}

int field_find_name(struct field field, const char *kind, const char *name,
                    const char *const *names) {
  const int index = name_index(name, names);
  if (index < 0) {
    field_unknown_name(field, kind, name, names);
  }
  return index;
}

bool field_choice(struct field field, const char *kind, const char *const *names, int *index) {
  if (!expect(field, json_is_string(field.value), "a name")) {
    return false;
  }
  int found = field_find_name(field, kind, json_string_value(field.value), names);
  if (found < 0) {
    return false;
  }
  *index = found;
  return true;
}

// A request has thousands of these, so only one that has a fault is given a field.
static bool read_number_at(const struct field *list, size_t index, double *number) {
  const json_t *item = json_array_get(list->value, index);
  if (!json_is_number(item)) {
    return field_number(field_required(field_item(*list, index)), number);
  }
  *number = json_number_value(item);
  return true;
}

bool field_numbers(struct field field, size_t count, double *numbers) {
  size_t size;
  if (!field_list(field, SIZE_MAX, &size)) {
    return false;
  }
  if (size != count) {
    field_fault(field, "needs %zu number%s, not %zu", count, count == 1 ? "" : "s", size);
    return false;
  }
  bool is_sound = true;
  for (size_t i = 0; i < count; i++) {
    is_sound &= read_number_at(&field, i, &numbers[i]);
  }
  return is_sound;
}

bool field_quaternion(struct field field, double quaternion[4]) {
  if (!field_numbers(field, 4, quaternion)) {
    return false;
  }
  if (quaternion[0] == 0 && quaternion[1] == 0 && quaternion[2] == 0 && quaternion[3] == 0) {
    field_fault(field, "must not be all zeros; no turn is [0, 0, 0, 1]");
    return false;
  }
  return true;
}

bool field_vector(struct field field, struct arena *arena, mabrrt_vector *vector) {
  return field_open_vector(field, NAN, arena, vector);
}

bool field_number_or_vector(struct field field, struct arena *arena, mabrrt_vector *vector) {
  if (json_is_array(field.value)) {
    return field_vector(field, arena, vector);
  }
  double number;
  if (!field_number(field, &number)) {
    return false;
  }
  *vector =
      (mabrrt_vector){memcpy(arena_zeroed(arena, 1, sizeof number), &number, sizeof number), 1};
  return true;
}

bool field_open_vector(struct field field, double free_value, struct arena *arena,
                       mabrrt_vector *vector) {
  size_t count;
  if (!field_list(field, MABRRT_MAX_DIMENSIONS, &count)) {
    return false;
  }
  if (count == 0) {
    field_fault(field, "needs at least one number");
    return false;
  }
  double *values = arena_zeroed(arena, count, sizeof *values);
  bool is_sound = true;
  for (size_t i = 0; i < count; i++) {
    if (json_is_null(json_array_get(field.value, i)) && !isnan(free_value)) {
      values[i] = free_value;
    } else {
      is_sound &= read_number_at(&field, i, &values[i]);
    }
  }
  if (is_sound) {
    *vector = (mabrrt_vector){values, count};
  }
  return is_sound;
}
