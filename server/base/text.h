// A growing string, and numbers as text.
#ifndef SERVER_BASE_TEXT_H
#define SERVER_BASE_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define PRINTF_LIKE(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

// A zeroed text is empty. After any addition `bytes` ends in a NUL, which `length` leaves out.
struct text {
  char *bytes;
  size_t length, capacity;
};

void text_append(struct text *text, const char *bytes, size_t length);

static inline void text_add(struct text *text, const char *string) {
  text_append(text, string, strlen(string));
}

void text_printf(struct text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vprintf(struct text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

// Adds `string`, with U+FFFD for each byte that is not UTF-8.
void text_add_mended(struct text *text, const char *string);

// Adds a finite number with enough digits to read back as the same bits, and no more.
void text_add_number(struct text *text, double number);
void text_add_integer(struct text *text, long long integer);

// Makes room for `length` more bytes, so that adding them in parts moves nothing.
void text_reserve(struct text *text, size_t length);

// Gives back the spare capacity of a text that will be kept.
void text_shrink(struct text *text);
void text_free(struct text *text);

// Reads a whole string as a decimal number, such as "-1", ".5" or "2e3". Overflow gives infinity.
bool text_to_number(const char *string, double *number);

bool text_starts_with(const char *string, const char *prefix);

#endif
