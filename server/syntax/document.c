#include "syntax/document.h"

#include <string.h>

#include "syntax/encoding.h"
#include "syntax/json_syntax.h"
#include "syntax/quick_json.h"
#include "syntax/quick_yaml.h"
#include "syntax/yaml_syntax.h"

static const char *skip_spaces(const char *cursor) {
  return cursor + strspn(cursor, " \t\r\n");
}

// Broken JSON is often valid YAML with another meaning ([1 2] is a list of one string), so we never
// fall back from one to the other. Braces mean YAML only if the first key is bare: {start: [0]}.
static bool is_json(const char *source) {
  const char *first = skip_spaces(source);
  if (*first != '{') {
    return *first == '[' || *first == '/';
  }
  const char *key = skip_spaces(first + 1);
  const char *end = key + strspn(key, "abcdefghijklmnopqrstuvwxyz_");
  return end == key || *end != ':';
}

static json_t *parse_source(const char *source, struct syntax_error *error) {
  const char *first = skip_spaces(source);
  if (*first == '<' && first[1] != '<') {  // two make YAML's merge key
    syntax_fail(error, syntax_locate(source, first),
                "this is XML, not JSON or YAML; a URDF goes in a problem, as the text of "
                "system.urdf");
    return NULL;
  }
  json_t *document = is_json(source) ? quick_json_parse(source) : quick_yaml_parse(source);
  if (!document) {
    document =
        is_json(source) ? json_syntax_parse(source, error) : yaml_syntax_parse(source, error);
  }
  if (!document || json_is_object(document) || json_is_array(document)) {
    return document;
  }

  // To YAML, nearly any line of text is a string.
  json_decref(document);
  const char *hint = *first == '\0'         ? "it is empty"
                     : strchr(source, '\n') ? "it has no keys"
                                            : "to send a file with curl, use --data-binary @FILE";
  syntax_fail(error, syntax_locate(source, first),
              "the body is neither a JSON object nor a YAML mapping; %s", hint);
  return NULL;
}

json_t *document_parse(const char *bytes, size_t length, struct syntax_error *error) {
  struct text source = {0};
  json_t *document =
      encoding_decode(bytes, length, &source, error) ? parse_source(source.bytes, error) : NULL;
  text_free(&source);
  return document;
}

json_t *document_parse_terminated(const char *bytes, size_t length, struct syntax_error *error) {
  return length > 0 && encoding_is_ascii(bytes, length) ? parse_source(bytes, error)
                                                        : document_parse(bytes, length, error);
}
