#include "formats/syntax.h"

#include <stdio.h>

#include "base/utf8.h"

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
  error->too_large = !fits(size.values, SYNTAX_MAX_VALUES, "values", error) ||
                     !fits(size.objects, SYNTAX_MAX_OBJECTS, "objects", error) ||
                     !fits(size.text_bytes, SYNTAX_MAX_TEXT_BYTES, "bytes of text", error);
  return !error->too_large && fits(size.depth, SYNTAX_MAX_DEPTH, "levels of nesting", error);
}
