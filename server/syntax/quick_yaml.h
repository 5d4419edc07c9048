// Reads the plain YAML that programs usually write, such as ROS's messages, several times sooner
// than libyaml does. It explains nothing: whatever is faulty, rare or too large it leaves to
// yaml_syntax.h.
//
// It knows indented mappings and lists, [...] and {...}, single bare words, and
// quoted ASCII with no escapes. It gives up at a comment, an anchor, a tag and all else.
#ifndef SERVER_SYNTAX_QUICK_YAML_H
#define SERVER_SYNTAX_QUICK_YAML_H

#include <jansson.h>

// Returns what libyaml and `yaml_syntax_parse` would, or NULL.
json_t *quick_yaml_parse(const char *source);

#endif
