#include "syntax/json_syntax.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "syntax/json_string.h"
#include "syntax/quick_json.h"

void json_syntax_init(void) {
  json_set_alloc_funcs(memory_alloc, free);
  json_object_seed(0);
}

// ---- Parsing ------------------------------------------------------------------------------------

// From a string's opening quote to its last character.
static const char *skip_string(const char *cursor) {
  while (cursor[1]) {
    cursor++;
    if (*cursor == '"') {
      break;
    }
    cursor += *cursor == '\\' && cursor[1];
  }
  return cursor;
}

// Names a common slip that begins at `cursor`, where jansson would only say "invalid token".
static const char *slip_at(const char *cursor) {
  if (*cursor == '#' || (*cursor == '/' && (cursor[1] == '/' || cursor[1] == '*'))) {
    return "JSON has no comments; remove this one, or send YAML";
  }
  if (*cursor == ',') {
    char next = cursor[1 + strspn(cursor + 1, " \t\r\n")];
    return next == ']' || next == '}' ? "JSON allows no trailing comma" : NULL;
  }
  if (*cursor == '\'') {
    return "JSON strings take double quotes, not single ones";
  }
  if (text_starts_with(cursor, "NaN") || text_starts_with(cursor, "Infinity")) {
    return "numbers must be finite; in a goal's box, null leaves a component free";
  }
  if ((unsigned char)*cursor >= 0x80) {
    return "outside its strings JSON is ASCII; is this a curly quote or a no-break space?";
  }
  return NULL;
}

// One pass before anything is allocated, for the size of the document and for slips.
static bool survey(const char *source, struct syntax_error *error) {
  struct syntax_size size = {0};
  for (const char *cursor = source; *cursor; cursor++) {
    const char *slip = slip_at(cursor);
    if (slip) {
      return syntax_fail(error, syntax_locate(source, cursor), "%s", slip);
    }
    bool opens = *cursor == '[' || *cursor == '{';
    bool closes = *cursor == ']' || *cursor == '}';
    size.depth += opens;
    size.depth -= closes && size.depth > 0;
    size.values += opens || *cursor == ',';
    size.objects += *cursor == '{';
    if (!syntax_size_fits(size, error)) {
      error->place = syntax_locate(source, cursor);
      return false;
    }
    if (*cursor == '"') {
      cursor = skip_string(cursor);
    }
  }
  return true;
}

// Makes "" of each string that is one zero, and leaves all else in its place.
static void empty_zero_strings(char *source) {
  static const char zero[] = "\"\\u0000\"", empty[sizeof zero] = "\"\"      ";
  for (char *quote = strchr(source, '"'); quote; quote = strchr(quote, '"')) {
    if (text_starts_with(quote, zero)) {
      memcpy(quote, empty, sizeof empty - 1);
    }
    quote += skip_string(quote) - quote + 1;
  }
}

json_t *json_syntax_parse(const char *source, struct syntax_error *error) {
  if (!survey(source, error)) {
    return NULL;
  }
  json_error_t fault;
  const size_t flags = JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL;
  json_t *value = json_loads(source, flags, &fault);
  if (!value && json_error_code(&fault) == json_error_null_character) {
    char *copy = memory_copy_string(source);
    empty_zero_strings(copy);
    value = json_loads(copy, flags, &fault);
    free(copy);
  }
  if (!value) {
    struct syntax_place place = {fault.line > 0 ? (size_t)fault.line : 1,
                                 fault.column > 0 ? (size_t)fault.column : 1};
    bool has_nul = json_error_code(&fault) == json_error_null_character;
    syntax_fail(error, place, "invalid JSON: %s", has_nul ? SYNTAX_ZERO_IN_STRING : fault.text);
  }
  return value;
}

json_t *json_syntax_parse_own(const char *source) {
  json_t *value = quick_json_parse(source);
  return value ? value : json_loads(source, JSON_DECODE_INT_AS_REAL, NULL);
}

// ---- Printing -----------------------------------------------------------------------------------

static char *write_escape(char *end, unsigned char byte) {
  if (byte >= ' ') {
    return mempcpy(end, (const char[]){'\\', (char)byte}, 2);
  }
  end = mempcpy(end, "\\u00", 4);
  return mempcpy(end, (const char[]){"01"[byte / 16], "0123456789abcdef"[byte % 16]}, 2);
}

// It fills a piece at a time, since a URDF has an escape every few bytes.
static void print_string(struct text *out, const char *string) {
  enum {
    BYTES_AT_ONCE = 512
  };
  char piece[BYTES_AT_ONCE * sizeof "\\u0000"], *end = piece;
  size_t left = strlen(string);
  text_reserve(out, left + left / 4);
  *end++ = '"';
  do {
    const char *stop = string + (left < BYTES_AT_ONCE ? left : BYTES_AT_ONCE);
    left -= (size_t)(stop - string);
    while (string < stop) {
      const size_t plain = json_string_copy_plain(end, string, (size_t)(stop - string));
      string += plain;
      end = string < stop ? write_escape(end + plain, (unsigned char)*string++) : end + plain;
    }
    *end = '"';
    text_append(out, piece, (size_t)(end - piece) + (left == 0));
    end = piece;
  } while (left > 0);
}

static void print_object(struct text *out, json_t *object) {
  const char *separator = "";
  const char *key;
  json_t *member;
  text_add(out, "{");
  json_object_foreach(object, key, member) {
    text_add(out, separator);
    print_string(out, key);
    text_add(out, ":");
    json_syntax_print(out, member);
    separator = ",";
  }
  text_add(out, "}");
}

static void print_array(struct text *out, json_t *array) {
  text_add(out, "[");
  for (size_t i = 0; i < json_array_size(array); i++) {
    text_add(out, i ? "," : "");
    json_syntax_print(out, json_array_get(array, i));
  }
  text_add(out, "]");
}

void json_syntax_print(struct text *out, json_t *value) {
  if (json_is_object(value)) {
    print_object(out, value);
  } else if (json_is_array(value)) {
    print_array(out, value);
  } else if (json_is_string(value)) {
    print_string(out, json_string_value(value));
  } else if (json_is_real(value)) {
    text_add_number(out, json_real_value(value));
  } else if (json_is_integer(value)) {
    text_add_integer(out, json_integer_value(value));
  } else {
    text_add(out, json_is_true(value) ? "true" : json_is_false(value) ? "false" : "null");
  }
}

void json_syntax_print_new(struct text *out, json_t *value) {
  json_syntax_print(out, value);
  json_decref(value);
}

void json_syntax_reopen(struct text *out, const char *key) {
  out->bytes[out->length - 1] = ',';
  print_string(out, key);
  text_add(out, ":");
}

void json_syntax_print_numbers(struct text *out, const double *numbers, size_t count) {
  for (size_t i = 0; i < count; i++) {
    text_append(out, i ? "," : "[", 1);
    if (isfinite(numbers[i])) {
      text_add_number(out, numbers[i]);
    } else {
      text_add(out, "null");
    }
  }
  text_add(out, count ? "]" : "[]");
}

void json_syntax_print_rows(struct text *out, const double *numbers, size_t row_count,
                            size_t row_size) {
  for (size_t i = 0; i < row_count; i++) {
    text_append(out, i ? "," : "[", 1);
    json_syntax_print_numbers(out, numbers + i * row_size, row_size);
  }
  text_add(out, row_count ? "]" : "[]");
}

// ---- Values -------------------------------------------------------------------------------------

void json_put(json_t *object, const char *key, json_t *value) {
  json_object_set_new(object, key, value);
}

json_t *json_with_integers(json_t *value) {
  if (json_is_object(value)) {
    json_t *object = json_object(), *member;
    const char *key;
    json_object_foreach(value, key, member) {
      json_put(object, key, json_with_integers(member));
    }
    return object;
  }
  if (json_is_array(value)) {
    json_t *list = json_array();
    for (size_t i = 0; i < json_array_size(value); i++) {
      json_array_append_new(list, json_with_integers(json_array_get(value, i)));
    }
    return list;
  }
  double number = json_real_value(value);
  bool is_whole = json_is_real(value) && number == floor(number) && fabs(number) < 0x1p53;
  return is_whole ? json_integer((json_int_t)number) : json_copy(value);
}

json_t *json_from_text(const char *string) {
  if (!string) {
    return json_null();
  }
  struct text mended = {0};
  text_add_mended(&mended, string);
  json_t *value = json_string(mended.bytes);
  text_free(&mended);
  return value;
}

json_t *json_from_number(double number) {
  return isfinite(number) ? json_real(number) : json_null();
}

json_t *json_from_count(uint64_t count) {
  return json_integer((json_int_t)count);
}

json_t *json_from_texts(const char *const *strings, size_t count) {
  json_t *list = json_array();
  for (size_t i = 0; i < count; i++) {
    json_array_append_new(list, json_from_text(strings[i]));
  }
  return list;
}

json_t *json_from_numbers(const double *numbers, size_t count) {
  json_t *list = json_array();
  for (size_t i = 0; i < count; i++) {
    json_array_append_new(list, json_from_number(numbers[i]));
  }
  return list;
}

json_t *json_from_rows(const double *numbers, size_t row_count, size_t row_size) {
  json_t *rows = json_array();
  for (size_t i = 0; i < row_count; i++) {
    json_array_append_new(rows, json_from_numbers(numbers + i * row_size, row_size));
  }
  return rows;
}
