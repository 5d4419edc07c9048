// A recursive descent over libyaml's events. An alias counts against the limits as if it were
// written out, so a small text cannot stand for a huge or a deep document.
#include "syntax/yaml_syntax.h"

#include <string.h>
#include <yaml.h>

#include "base/allowance.h"
#include "syntax/yaml_word.h"

enum {
  MAX_ANCHORS = 10000,
  MAX_TAG_DIRECTIVES = 16,  // libyaml takes quadratic time over them
};

struct yaml_reader {
  const char *source;
  yaml_parser_t parser;
  yaml_event_t event;       // the current one
  json_t *anchors;          // name -> [value, depth, values, objects, text_bytes]
  struct syntax_size size;  // the current depth, and all that was read so far
  size_t deepest;           // within the node that is being read
  struct syntax_error *error;
};

static json_t *read_node(struct yaml_reader *reader);

static struct syntax_place place_of(yaml_mark_t mark) {
  return (struct syntax_place){mark.line + 1, mark.column + 1};
}

static json_t *fail(struct yaml_reader *reader, const char *message) {
  syntax_fail(reader->error, place_of(reader->event.start_mark), "%s", message);
  return NULL;
}

// Names a common slip, where libyaml would only say which token it did not expect.
static const char *hint_for(const char *source) {
  if (text_starts_with(source, "```")) {
    return " (remove the lines with ``` around the document)";
  }
  if (!strpbrk(source, "\r\n")) {
    return " (the body is one line: curl's -d drops line breaks, --data-binary keeps them)";
  }
  if (strstr(source, "\u00A0")) {
    return " (the body has a no-break space, which YAML does not take for a space)";
  }
  return strchr(source, '\t') ? " (YAML cannot be indented with tabs)" : "";
}

static bool advance(struct yaml_reader *reader) {
  yaml_parser_t *parser = &reader->parser;
  yaml_event_delete(&reader->event);
  if (yaml_parser_parse(parser, &reader->event)) {
    return true;
  }

  struct syntax_place place = place_of(parser->problem_mark);
  if (parser->error == YAML_READER_ERROR) {
    place = syntax_locate(reader->source, reader->source + parser->problem_offset);
  }
  return syntax_fail(reader->error, place, "invalid YAML: %s%s",
                     parser->problem ? parser->problem : "out of memory", hint_for(reader->source));
}

// Counts a node of the given size, at the current depth.
static bool count(struct yaml_reader *reader, struct syntax_size node) {
  reader->size.values += node.values;
  reader->size.objects += node.objects;
  reader->size.text_bytes += node.text_bytes;
  struct syntax_size reached = reader->size;
  reached.depth += node.depth;
  if (reached.depth > reader->deepest) {
    reader->deepest = reached.depth;
  }
  reader->error->place = place_of(reader->event.start_mark);

  // An alias costs nothing here, but is spelled out when the document is digested and printed.
  const size_t spelled_out = 3 * (reached.text_bytes + sizeof(double) * reached.values);
  return syntax_size_fits(reached, reader->error) && allowance_permits(spelled_out);
}

// ---- Scalars ------------------------------------------------------------------------------------

static json_t *read_string(struct yaml_reader *reader) {
  const char *string = (const char *)reader->event.data.scalar.value;
  size_t length = reader->event.data.scalar.length;
  reader->size.text_bytes += length;
  if (length > 1 && strlen(string) != length) {
    return fail(reader, SYNTAX_ZERO_IN_STRING);
  }
  json_t *value = json_string(string);
  return value ? value : fail(reader, "a string holds an escape that is not text");
}

static json_t *read_scalar(struct yaml_reader *reader) {
  const char *tag = (const char *)reader->event.data.scalar.tag;
  bool is_string = tag ? strcmp(tag, YAML_STR_TAG) == 0
                       : reader->event.data.scalar.style != YAML_PLAIN_SCALAR_STYLE;
  json_t *string = read_string(reader);
  if (!string || is_string) {
    return string;
  }
  json_t *value = yaml_word_resolve(json_string_value(string));
  json_decref(string);
  return value ? value
               : fail(reader,
                      "numbers must be finite; in a goal's box, null leaves a component free");
}

// ---- Collections --------------------------------------------------------------------------------

static json_t *read_sequence(struct yaml_reader *reader) {
  json_t *list = json_array();
  while (advance(reader)) {
    if (reader->event.type == YAML_SEQUENCE_END_EVENT) {
      return list;
    }
    json_t *item = read_node(reader);
    if (!item) {
      break;
    }
    json_array_append_new(list, item);
  }
  json_decref(list);
  return NULL;
}

static bool read_member(struct yaml_reader *reader, json_t *object) {
  if (reader->event.type != YAML_SCALAR_EVENT) {
    return fail(reader, "a key must be a name");
  }
  json_t *key = read_string(reader);
  if (!key) {
    return false;
  }
  const char *name = json_string_value(key);
  json_t *value = NULL;
  if (json_object_get(object, name)) {
    syntax_fail(reader->error, place_of(reader->event.start_mark), "duplicate key \"%.64s\"", name);
  } else if (advance(reader)) {
    value = read_node(reader);
  }
  if (value) {
    json_object_set_new(object, name, value);
  }
  json_decref(key);
  return value != NULL;
}

// Under the key "<<", a mapping or a list of them supplies the members that are missing.
static void apply_merge_key(json_t *object) {
  json_t *merged = json_object_get(object, "<<");
  if (json_is_object(merged) || json_is_object(json_array_get(merged, 0))) {
    json_object_update_missing(object, merged);
    for (size_t i = 0; i < json_array_size(merged); i++) {
      json_object_update_missing(object, json_array_get(merged, i));
    }
    json_object_del(object, "<<");
  }
}

static json_t *read_mapping(struct yaml_reader *reader) {
  json_t *object = json_object();
  while (advance(reader)) {
    if (reader->event.type == YAML_MAPPING_END_EVENT) {
      apply_merge_key(object);
      return object;
    }
    if (!read_member(reader, object)) {
      break;
    }
  }
  json_decref(object);
  return NULL;
}

static json_t *read_content(struct yaml_reader *reader) {
  bool is_scalar = reader->event.type == YAML_SCALAR_EVENT;
  bool is_mapping = reader->event.type == YAML_MAPPING_START_EVENT;
  if (!count(reader,
             (struct syntax_size){.depth = !is_scalar, .values = 1, .objects = is_mapping})) {
    return NULL;
  }
  if (is_scalar) {
    return read_scalar(reader);
  }
  reader->size.depth++;
  json_t *value = is_mapping ? read_mapping(reader) : read_sequence(reader);
  reader->size.depth--;
  return value;
}

// ---- Anchors and aliases ------------------------------------------------------------------------

static json_t *read_alias(struct yaml_reader *reader) {
  json_t *entry = json_object_get(reader->anchors, (const char *)reader->event.data.alias.anchor);
  json_t *value;
  json_int_t depth, values, objects, bytes;
  if (!entry || json_unpack(entry, "[oIIII]", &value, &depth, &values, &objects, &bytes) != 0) {
    return fail(reader, "this alias has no finished anchor before it");
  }
  struct syntax_size size = {(size_t)depth, (size_t)values, (size_t)objects, (size_t)bytes};
  return count(reader, size) ? json_incref(value) : NULL;
}

static json_t *read_anchored(struct yaml_reader *reader, const yaml_char_t *anchor) {
  if (json_object_size(reader->anchors) == MAX_ANCHORS) {
    return fail(reader, "the body has too many anchors");
  }
  json_t *name = json_string((const char *)anchor);  // outlives the event
  struct syntax_size before = reader->size;
  size_t deepest_before = reader->deepest;
  reader->deepest = before.depth;

  json_t *value = read_content(reader);
  if (value) {
    json_object_set_new(reader->anchors, json_string_value(name),
                        json_pack("[OIIII]", value, (json_int_t)(reader->deepest - before.depth),
                                  (json_int_t)(reader->size.values - before.values),
                                  (json_int_t)(reader->size.objects - before.objects),
                                  (json_int_t)(reader->size.text_bytes - before.text_bytes)));
  }
  if (deepest_before > reader->deepest) {
    reader->deepest = deepest_before;
  }
  json_decref(name);
  return value;
}

static json_t *read_node(struct yaml_reader *reader) {
  const yaml_event_t *event = &reader->event;
  if (event->type == YAML_ALIAS_EVENT) {
    return read_alias(reader);
  }
  const yaml_char_t *anchor = event->type == YAML_SCALAR_EVENT ? event->data.scalar.anchor
                              : event->type == YAML_MAPPING_START_EVENT
                                  ? event->data.mapping_start.anchor
                                  : event->data.sequence_start.anchor;
  return anchor ? read_anchored(reader, anchor) : read_content(reader);
}

// ---- Documents ----------------------------------------------------------------------------------

// Empty documents, as a stray "---" makes them, are passed over.
static json_t *read_stream(struct yaml_reader *reader) {
  json_t *document = json_null();
  while (advance(reader)) {
    if (reader->event.type == YAML_STREAM_END_EVENT) {
      return document;
    }
    if (reader->event.type != YAML_DOCUMENT_START_EVENT) {
      continue;
    }
    struct syntax_place start = place_of(reader->event.start_mark);
    json_t *value = advance(reader) ? read_node(reader) : NULL;
    if (!value) {
      break;
    }
    if (json_is_null(document)) {
      document = value;
    } else if (!json_is_null(value)) {
      json_decref(value);
      syntax_fail(reader->error, start, "a second YAML document starts here; send only one");
      break;
    }
  }
  json_decref(document);
  return NULL;
}

static bool has_few_directives(const char *source, struct syntax_error *error) {
  int found = 0;
  for (const char *at = strchr(source, '%'); at; at = strchr(at + 1, '%')) {
    if (text_starts_with(at, "%TAG") && ++found > MAX_TAG_DIRECTIVES) {
      return syntax_fail(error, syntax_locate(source, at), "the body has too many %%TAG lines");
    }
  }
  return true;
}

json_t *yaml_syntax_parse(const char *source, struct syntax_error *error) {
  struct yaml_reader reader = {.source = source, .error = error};
  if (!has_few_directives(source, error)) {
    return NULL;
  }
  if (!yaml_parser_initialize(&reader.parser)) {
    return fail(&reader, "out of memory");
  }
  yaml_parser_set_input_string(&reader.parser, (const unsigned char *)source, strlen(source));
  reader.anchors = json_object();

  json_t *document = read_stream(&reader);

  json_decref(reader.anchors);
  yaml_event_delete(&reader.event);
  yaml_parser_delete(&reader.parser);
  return document;
}
