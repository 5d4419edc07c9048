#include "syntax/quick_json.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/decimal.h"
#include "base/memory.h"
#include "syntax/json_string.h"
#include "syntax/syntax.h"

struct json_reader {
  const char *cursor, *end;
  struct syntax_size size;  // counted as json_syntax.c counts it

  // The keys of the open objects, and after them the latest string. They are never longer than the
  // source.
  char *strings, *strings_end;
};

static json_t *read_value(struct json_reader *reader);

static char peek(struct json_reader *reader) {
  while (*reader->cursor == ' ' || *reader->cursor == '\n' || *reader->cursor == '\r' ||
         *reader->cursor == '\t') {
    reader->cursor++;
  }
  return *reader->cursor;
}

static bool take(struct json_reader *reader, char byte) {
  const bool is_next = peek(reader) == byte;
  reader->cursor += is_next;
  return is_next;
}

// ---- Scalars ------------------------------------------------------------------------------------

// What the escape after a backslash stands for, and moves past it; or 0 unless that is ASCII.
static char read_escape(const char **cursor) {
  static const char meanings[256] = {['"'] = '"',  ['\\'] = '\\', ['/'] = '/',  ['b'] = '\b',
                                     ['f'] = '\f', ['n'] = '\n',  ['r'] = '\r', ['t'] = '\t'};
  const char *escape = *cursor;
  if (*escape != 'u') {
    ++*cursor;
    return meanings[(unsigned char)*escape];
  }
  if (strncmp(escape, "u00", 3) != 0 || escape[3] < '0' || escape[3] > '7' ||
      !isxdigit((unsigned char)escape[4])) {
    return '\0';
  }
  *cursor += strlen("u0000");
  return (char)(16 * (escape[3] - '0') +
                (escape[4] <= '9' ? escape[4] - '0' : 10 + tolower(escape[4]) - 'a'));
}

// From after the opening quote, onto the end of `strings`.
static bool read_string(struct json_reader *reader) {
  const char *cursor = reader->cursor;
  char *end = reader->strings_end;
  const char *const last = reader->end;
  for (;;) {
    const size_t plain = json_string_copy_plain(end, cursor, (size_t)(last - cursor));
    cursor += plain;
    end += plain;
    const char byte = *cursor++;
    if (byte == '"') {
      break;
    }
    if (byte != '\\' || !(*end++ = read_escape(&cursor))) {
      return false;
    }
  }
  reader->cursor = cursor;
  reader->strings_end = end;
  return true;
}

static json_t *read_number(struct json_reader *reader) {
  // JSON is stricter than C: no leading zero, and a digit on both sides of a point.
  const char *first = reader->cursor + (*reader->cursor == '-'), *point = first;
  while (isdigit((unsigned char)*point)) {
    point++;
  }
  if (point == first || (*first == '0' && point > first + 1) ||
      (*point == '.' && !isdigit((unsigned char)point[1]))) {
    return NULL;
  }
  double number;
  reader->cursor = decimal_read(reader->cursor, &number);
  return json_real(number);  // NULL unless it is finite
}

static json_t *read_word(struct json_reader *reader, const char *word, json_t *value) {
  if (!text_starts_with(reader->cursor, word)) {
    return NULL;
  }
  reader->cursor += strlen(word);
  return value;
}

// ---- Collections --------------------------------------------------------------------------------

static bool read_item(struct json_reader *reader, json_t *list) {
  return json_array_append_new(list, read_value(reader)) == 0;
}

static bool read_member(struct json_reader *reader, json_t *object) {
  char *key = reader->strings_end;
  if (!take(reader, '"') || !read_string(reader) || !take(reader, ':')) {
    return false;
  }
  *reader->strings_end++ = '\0';
  const size_t count = json_object_size(object);
  json_object_set_new_nocheck(object, key, read_value(reader));
  reader->strings_end = key;
  return json_object_size(object) > count;  // or the key is a duplicate
}

// Takes over the empty collection.
static json_t *read_collection(struct json_reader *reader, json_t *collection) {
  const bool is_object = json_is_object(collection);
  const char closer = is_object ? '}' : ']';
  reader->cursor++;
  reader->size.depth++;
  reader->size.objects += is_object;
  bool is_sound = true;
  do {
    reader->size.values++;
    is_sound = syntax_size_is_allowed(reader->size);
  } while (is_sound && (reader->cursor[-1] == ',' || peek(reader) != closer) &&
           (is_sound = (is_object ? read_member : read_item)(reader, collection)) &&
           take(reader, ','));
  reader->size.depth--;
  if (!is_sound || !take(reader, closer)) {
    json_decref(collection);
    return NULL;
  }
  return collection;
}

static json_t *read_value(struct json_reader *reader) {
  char *string = reader->strings_end;
  switch (peek(reader)) {
  case '{':
    return read_collection(reader, json_object());
  case '[':
    return read_collection(reader, json_array());
  case '"': {
    reader->cursor++;
    json_t *value = read_string(reader)
                        ? json_stringn_nocheck(string, (size_t)(reader->strings_end - string))
                        : NULL;
    reader->strings_end = string;
    return value;
  }
  case 't':
    return read_word(reader, "true", json_true());
  case 'f':
    return read_word(reader, "false", json_false());
  case 'n':
    return read_word(reader, "null", json_null());
  default:
    return read_number(reader);
  }
}

json_t *quick_json_parse(const char *source) {
  const size_t length = strlen(source);
  struct json_reader reader = {
      .cursor = source, .end = source + length, .strings = memory_alloc(length)};
  reader.strings_end = reader.strings;
  json_t *value = peek(&reader) == '{' || peek(&reader) == '[' ? read_value(&reader) : NULL;
  free(reader.strings);
  if (value && peek(&reader) != '\0') {
    json_decref(value);
    return NULL;
  }
  return value;
}
