// The type of a bare word, by YAML 1.2's core schema.
#ifndef SERVER_SYNTAX_YAML_WORD_H
#define SERVER_SYNTAX_YAML_WORD_H

#include <jansson.h>

// The word must be valid UTF-8. NULL for a number that is not finite.
json_t *yaml_word_resolve(const char *word);

#endif
