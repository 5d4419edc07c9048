// The one place where bytes from outside become a document.
#ifndef SERVER_SYNTAX_DOCUMENT_H
#define SERVER_SYNTAX_DOCUMENT_H

#include <jansson.h>

#include "syntax/syntax.h"

// Tells the encoding and the syntax, JSON or YAML, from the bytes alone. NULL on error.
json_t *document_parse(const char *bytes, size_t length, struct syntax_error *error);

// The same for bytes that have a NUL after them, which seldom need to be copied.
json_t *document_parse_terminated(const char *bytes, size_t length, struct syntax_error *error);

#endif
