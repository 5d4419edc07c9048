// From the bytes that an editor saved to plain UTF-8.
#ifndef SERVER_SYNTAX_ENCODING_H
#define SERVER_SYNTAX_ENCODING_H

#include "syntax/syntax.h"

// Takes UTF-8 or UTF-16, with or without a byte-order mark. On success `out` is valid UTF-8 with no
// mark and no NUL. The caller frees it either way.
bool encoding_decode(const char *bytes, size_t length, struct text *out,
                     struct syntax_error *error);

// Whether the bytes are ASCII with no zero, which decoding would leave as they are.
bool encoding_is_ascii(const char *bytes, size_t length);

#endif
