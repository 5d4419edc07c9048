// UTF-8, one character at a time.
#ifndef SERVER_BASE_UTF8_H
#define SERVER_BASE_UTF8_H

#include <stdint.h>

#include "base/text.h"

#define UTF8_BROKEN UINT32_MAX

// Reads the character at `*cursor`, in a string that ends in a NUL, and moves past it. A byte that
// starts no valid character gives UTF8_BROKEN.
uint32_t utf8_next(const char **cursor);

// Adds a character, or U+FFFD for UTF8_BROKEN.
void utf8_add(struct text *text, uint32_t character);

#endif
