// Base64, as RFC 4648 has it.
#ifndef SERVER_BASE_BASE64_H
#define SERVER_BASE_BASE64_H

#include <stdint.h>

#include "base/text.h"

// Adds the bytes that `string` stands for. White space is skipped, and padding is optional. Returns
// false if it is not base64.
bool base64_decode(struct text *bytes, const char *string);

void base64_encode(struct text *out, const uint8_t *bytes, size_t count);

#endif
