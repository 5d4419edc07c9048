#include "syntax/syntax.h"

#include <stdio.h>

#include "base/utf8.h"

// A parsed document is up to 80 times the size of its text, and objects are the largest part.
struct syntax_size syntax_limits = {
    .depth = 32, .values = 1000000, .objects = 250000, .text_bytes = 32000000};

struct syntax_place syntax_locate(const char *start, const char *cursor) {
  struct syntax_place place = {1, 1};
  while (start < cursor) {
    if (utf8_next(&start) == '\n') {
      place = (struct syntax_place){place.line + 1, 1};
    } else {
      place.column++;
    }
  }
  return place;
}

bool syntax_fail(struct syntax_error *error, struct syntax_place place, const char *format, ...) {
  *error = (struct syntax_error){.place = place};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(error->message, sizeof error->message, format, arguments);
  va_end(arguments);
  return false;
}

static bool fits(size_t count, size_t limit, const char *things, struct syntax_error *error) {
  if (count <= limit) {
    return true;
  }
  snprintf(error->message, sizeof error->message, "the body has more than %zu %s", limit, things);
  return false;
}

bool syntax_size_fits(struct syntax_size size, struct syntax_error *error) {
  error->too_large = !fits(size.values, syntax_limits.values, "values", error) ||
                     !fits(size.objects, syntax_limits.objects, "objects", error) ||
                     !fits(size.text_bytes, syntax_limits.text_bytes, "bytes of text", error);
  return !error->too_large && fits(size.depth, syntax_limits.depth, "levels of nesting", error);
}

static size_t count_up_to(const struct text *source, char wanted, size_t most) {
  const char *cursor = source->bytes, *end = cursor + source->length;
  size_t count = 0;
  for (; count < most && (cursor = memchr(cursor, wanted, (size_t)(end - cursor))); cursor++) {
    count++;
  }
  return count;
}

size_t syntax_bytes_to_parse(const struct text *source) {
  enum {
    SHORT_TEXT = 64 * 1024,
    VALUE_BYTES = 64,
    LIST_BYTES = 128,
    OBJECT_BYTES = 320,
  };
  if (source->length < SHORT_TEXT) {
    return 0;
  }
  const size_t commas = count_up_to(source, ',', syntax_limits.values);
  const size_t lines = count_up_to(source, '\n', syntax_limits.values);
  return 2 * source->length + VALUE_BYTES * (commas > lines ? commas : lines) +
         LIST_BYTES * count_up_to(source, '[', syntax_limits.values) +
         OBJECT_BYTES * count_up_to(source, '{', syntax_limits.objects);
}
