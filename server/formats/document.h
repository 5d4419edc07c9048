// The one place where bytes from outside become a document.
#ifndef SERVER_FORMATS_DOCUMENT_H
#define SERVER_FORMATS_DOCUMENT_H

#include <jansson.h>

#include "formats/syntax.h"

// Tells the encoding and the syntax, JSON or YAML, from the bytes alone. NULL on error.
json_t *document_parse(const char *bytes, size_t length, struct syntax_error *error);

#endif
