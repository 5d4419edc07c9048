// JSON text in and out. Whatever its syntax, a document is a jansson value inside the daemon.
#ifndef SERVER_SYNTAX_JSON_SYNTAX_H
#define SERVER_SYNTAX_JSON_SYNTAX_H

#include <jansson.h>
#include <stdint.h>

#include "syntax/syntax.h"

// Call before any other thread starts.
void json_syntax_init(void);

// Every number becomes a real, so that 1 and 1.0 cannot differ. NULL on error.
json_t *json_syntax_parse(const char *source, struct syntax_error *error);

// The same for what the daemon printed itself, which no limit applies to.
json_t *json_syntax_parse_own(const char *source);

// On one line. Unlike jansson's printer, this writes 0.1 and not 0.10000000000000001.
void json_syntax_print(struct text *out, json_t *value);

// The same, and takes over `value`.
void json_syntax_print_new(struct text *out, json_t *value);

// Begins one more member of the object that `out` ends with, which must have some. Print its value
// next, and then the closing brace.
void json_syntax_reopen(struct text *out, const char *key);

// As `json_from_numbers` and `json_from_rows` would be printed.
void json_syntax_print_numbers(struct text *out, const double *numbers, size_t count);
void json_syntax_print_rows(struct text *out, const double *numbers, size_t row_count,
                            size_t row_size);

// Sets a member, and takes over `value`. NULL sets nothing.
void json_put(json_t *object, const char *key, json_t *value);

// A deep copy in which whole numbers are integers again, as a client needs an array's `shape`.
json_t *json_with_integers(json_t *value);

// Values that jansson's own constructors refuse.
json_t *json_from_text(const char *string);  // mends broken UTF-8; null for NULL
json_t *json_from_number(double number);     // null unless finite

json_t *json_from_count(uint64_t count);
json_t *json_from_texts(const char *const *strings, size_t count);
json_t *json_from_numbers(const double *numbers, size_t count);
json_t *json_from_rows(const double *numbers, size_t row_count, size_t row_size);

// About what a number in a reply takes, as a value in a row and then as text.
#define JSON_BYTES_PER_NUMBER ((size_t)100)

#endif
