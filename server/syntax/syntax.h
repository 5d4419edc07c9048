// What the readers of JSON and YAML share: their limits, and how they say where they stopped.
#ifndef SERVER_SYNTAX_SYNTAX_H
#define SERVER_SYNTAX_SYNTAX_H

#include "base/text.h"

// ROS prints a byte as a string of one character, so a zero that is all of a string reads as "".
// A UTF-16 file that is put into a string byte by byte has a zero beside every letter.
#define SYNTAX_ZERO_IN_STRING "a string holds \\u0000; if it is a UTF-16 file, save that as UTF-8"

struct syntax_place {
  size_t line, column;  // from 1, in characters
};

struct syntax_error {
  struct syntax_place place;
  bool too_large;  // the text may be well formed, but it is past a limit
  char message[320];
};

// The size of a document, or of a part of one.
struct syntax_size {
  size_t depth, values, objects;
  size_t text_bytes;  // in keys and scalars; only YAML's aliases can make this outgrow the source
};

// The largest that is read. Set it only before any other thread reads a document.
extern struct syntax_size syntax_limits;

// The place of `cursor` in the UTF-8 text that begins at `start`.
struct syntax_place syntax_locate(const char *start, const char *cursor);

// Fills in `error` and returns false.
bool syntax_fail(struct syntax_error *error, struct syntax_place place, const char *format, ...)
    PRINTF_LIKE(3, 4);

static inline bool syntax_size_is_allowed(struct syntax_size size) {
  return size.depth <= syntax_limits.depth && size.values <= syntax_limits.values &&
         size.objects <= syntax_limits.objects && size.text_bytes <= syntax_limits.text_bytes;
}

// The same. Past a limit this returns false, and fills in all of `error` but its place.
bool syntax_size_fits(struct syntax_size size, struct syntax_error *error);

// About the memory that parsing this JSON or YAML takes; 0 if that is surely little.
size_t syntax_bytes_to_parse(const struct text *source);

#endif
