// Reads the JSON that programs usually write, several times sooner than jansson does. It explains
// nothing: whatever is faulty, rare or too large it leaves to json_syntax.h.
#ifndef SERVER_SYNTAX_QUICK_JSON_H
#define SERVER_SYNTAX_QUICK_JSON_H

#include <jansson.h>

// The source must be valid UTF-8. Returns what `json_syntax_parse` would, or NULL.
json_t *quick_json_parse(const char *source);

#endif
