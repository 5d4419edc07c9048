#include "syntax/quick_yaml.h"

#include <string.h>

#include "syntax/ascii.h"
#include "syntax/syntax.h"
#include "syntax/yaml_word.h"

enum {
  WORD_SIZE = 128
};

struct plain_reader {
  const char *cursor;
  const char *line;  // where the cursor's line starts
  struct syntax_size size;
};

static json_t *read_flow(struct plain_reader *reader);
static json_t *read_block(struct plain_reader *reader);

// ---- Lines and words ----------------------------------------------------------------------------

static char peek(struct plain_reader *reader) {
  while (*reader->cursor == ' ') {
    reader->cursor++;
  }
  return *reader->cursor;
}

static bool take(struct plain_reader *reader, char byte) {
  const bool is_next = peek(reader) == byte;
  reader->cursor += is_next;
  return is_next;
}

// Goes on to the next thing written. Returns false if that is still on this line.
static bool end_line(struct plain_reader *reader) {
  const bool is_at_end = peek(reader) == '\n' || *reader->cursor == '\0';
  while (take(reader, '\n')) {
    reader->line = reader->cursor;
  }
  return is_at_end;
}

// The cursor's, or -1 at the end of the text.
static ptrdiff_t column(const struct plain_reader *reader) {
  return *reader->cursor ? reader->cursor - reader->line : -1;
}

static bool is_indicator(const char *cursor, char indicator) {
  return cursor[0] == indicator && (cursor[1] == ' ' || cursor[1] == '\n');
}

// The length of a bare word, or 0. Dashes and dots alone mark items and documents.
static size_t measure_word(const char *cursor) {
  size_t length = 0, marks = 0;
  for (; ascii_is(cursor[length], ASCII_IN_YAML_WORD); length++) {
    marks += ascii_is(cursor[length], ASCII_DASH_OR_DOT);
  }
  return length < WORD_SIZE && marks < length ? length : 0;
}

static bool read_word(struct plain_reader *reader, char word[WORD_SIZE]) {
  const size_t length = measure_word(reader->cursor);
  memcpy(word, reader->cursor, length);
  word[length] = '\0';
  reader->cursor += length;
  return length > 0;
}

static json_t *read_quoted(struct plain_reader *reader) {
  const char quote = *reader->cursor++, *first = reader->cursor;
  for (; *reader->cursor != quote; reader->cursor++) {
    if (*reader->cursor < ' ' || *reader->cursor > '~' || *reader->cursor == '\\') {
      return NULL;
    }
  }
  return json_stringn_nocheck(first, (size_t)(reader->cursor++ - first));
}

// ---- Collections --------------------------------------------------------------------------------

static bool count_value(struct plain_reader *reader) {
  reader->size.values++;
  return syntax_size_is_allowed(reader->size);
}

static bool open_collection(struct plain_reader *reader, const json_t *collection) {
  reader->size.depth++;
  reader->size.objects += json_is_object(collection);
  return count_value(reader);
}

static json_t *close_collection(struct plain_reader *reader, json_t *collection, bool is_sound) {
  reader->size.depth--;
  if (!is_sound) {
    json_decref(collection);
  }
  return is_sound ? collection : NULL;
}

static bool read_key(struct plain_reader *reader, char key[WORD_SIZE]) {
  return read_word(reader, key) && is_indicator(reader->cursor, ':') && take(reader, ':');
}

// Takes over the value, which may be NULL. A duplicate key adds nothing.
static bool add_member(json_t *object, const char *key, json_t *value) {
  const size_t count = json_object_size(object);
  json_object_set_new_nocheck(object, key, value);
  return json_object_size(object) > count;
}

// ---- In brackets --------------------------------------------------------------------------------

static bool read_flow_entry(struct plain_reader *reader, json_t *collection) {
  char key[WORD_SIZE];
  end_line(reader);
  return json_is_array(collection)
             ? json_array_append_new(collection, read_flow(reader)) == 0
             : read_key(reader, key) && add_member(collection, key, read_flow(reader));
}

static json_t *read_flow_collection(struct plain_reader *reader, json_t *collection, char closer) {
  bool is_sound = open_collection(reader, collection);
  for (bool is_first = true; is_sound && !take(reader, closer); is_first = false) {
    is_sound = (is_first || take(reader, ',')) && read_flow_entry(reader, collection);
  }
  return close_collection(reader, collection, is_sound);
}

static json_t *read_flow(struct plain_reader *reader) {
  if (take(reader, '[')) {
    return read_flow_collection(reader, json_array(), ']');
  }
  if (take(reader, '{')) {
    return read_flow_collection(reader, json_object(), '}');
  }
  if (!count_value(reader)) {
    return NULL;
  }
  if (*reader->cursor == '"' || *reader->cursor == '\'') {
    return read_quoted(reader);
  }
  char word[WORD_SIZE];
  return read_word(reader, word) ? yaml_word_resolve(word) : NULL;
}

// ---- Indented. These leave the cursor at the next thing written. --------------------------------

static json_t *read_rest_of_line(struct plain_reader *reader) {
  json_t *value = read_flow(reader);
  if (value && !end_line(reader)) {
    json_decref(value);
    return NULL;
  }
  return value;
}

static bool read_block_item(struct plain_reader *reader, json_t *list) {
  reader->cursor++;
  peek(reader);
  return json_array_append_new(list, read_block(reader)) == 0;
}

// A list may be indented as little as the key that it belongs to.
static bool read_block_member(struct plain_reader *reader, json_t *object) {
  const ptrdiff_t indent = column(reader);
  char key[WORD_SIZE];
  if (!read_key(reader, key)) {
    return false;
  }
  if (!end_line(reader)) {
    return add_member(object, key, read_rest_of_line(reader));
  }
  const bool is_below = column(reader) + is_indicator(reader->cursor, '-') > indent;
  return is_below && add_member(object, key, read_block(reader));
}

static json_t *read_block(struct plain_reader *reader) {
  const bool is_list = is_indicator(reader->cursor, '-');
  if (!is_list && reader->cursor[measure_word(reader->cursor)] != ':') {
    return read_rest_of_line(reader);
  }
  const ptrdiff_t indent = column(reader);
  json_t *collection = is_list ? json_array() : json_object();
  bool is_sound = open_collection(reader, collection);
  while (is_sound && column(reader) == indent && is_indicator(reader->cursor, '-') == is_list) {
    is_sound = (is_list ? read_block_item : read_block_member)(reader, collection);
  }
  return close_collection(reader, collection, is_sound && column(reader) <= indent);
}

json_t *quick_yaml_parse(const char *source) {
  struct plain_reader reader = {source, source, .size.text_bytes = strlen(source)};
  end_line(&reader);
  json_t *document = read_block(&reader);
  if (document && *reader.cursor != '\0') {
    json_decref(document);
    return NULL;
  }
  return document;
}
