#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/decimal.h"
#include "base/memory.h"
#include "base/utf8.h"

// Makes room for `length` more bytes and the NUL, and returns where they go.
static char *reserve(struct text *text, size_t length) {
  size_t needed = text->length + length + 1;
  if (!text->bytes || needed > text->capacity) {
    text->capacity = needed + text->length / 2 + 64;
    text->bytes = memory_resize(text->bytes, text->capacity);
  }
  return text->bytes + text->length;
}

void text_append(struct text *text, const char *bytes, size_t length) {
  char *end = reserve(text, length);
  if (length > 0) {
    memcpy(end, bytes, length);
  }
  end[length] = '\0';
  text->length += length;
}

void text_reserve(struct text *text, size_t length) {
  *reserve(text, length) = '\0';
}

void text_printf(struct text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  text_vprintf(text, format, arguments);
  va_end(arguments);
}

void text_vprintf(struct text *text, const char *format, va_list arguments) {
  va_list copy;
  va_copy(copy, arguments);
  char usual[256];
  size_t length = (size_t)vsnprintf(usual, sizeof usual, format, copy);
  va_end(copy);
  if (length < sizeof usual) {
    text_append(text, usual, length);
  } else {
    vsnprintf(reserve(text, length), length + 1, format, arguments);
    text->length += length;
  }
}

void text_add_mended(struct text *text, const char *string) {
  text_add(text, "");
  while (*string) {
    utf8_add(text, utf8_next(&string));
  }
}

void text_add_number(struct text *text, double number) {
  char digits[DECIMAL_SIZE];
  size_t length = decimal_write(number, digits);
  if (memchr(digits, '.', length)) {
    text_append(text, digits, length);
    return;
  }

  // Always write a point: without one, YAML 1.1 reads 1e-05 as a string.
  size_t mantissa = (size_t)(strchrnul(digits, 'e') - digits);
  text_append(text, digits, mantissa);
  text_add(text, ".0");
  text_add(text, digits + mantissa);
}

void text_add_integer(struct text *text, long long integer) {
  char digits[DECIMAL_SIZE];
  text_append(text, digits, decimal_write_integer(integer, digits));
}

void text_shrink(struct text *text) {
  if (text->bytes) {
    text->capacity = text->length + 1;
    text->bytes = memory_resize(text->bytes, text->capacity);
  }
}

void text_free(struct text *text) {
  free(text->bytes);
  *text = (struct text){0};
}

bool text_to_number(const char *string, double *number) {
  const char *end = decimal_read(string, number);
  return end != string && *end == '\0';
}

bool text_starts_with(const char *string, const char *prefix) {
  return strncmp(string, prefix, strlen(prefix)) == 0;
}
