// It works in a copy of the text, where a zero is written after each name and value.
#include "syntax/quick_xml.h"

#include <string.h>

#include "syntax/ascii.h"

enum {
  MOST_ATTRIBUTES = 32,   // of one element, since each is compared with all before it
  ELEMENTS_AT_ONCE = 64,  // that are taken from the arena together
  NAMES_AT_ONCE = 512,    // the same for the attributes' names and values
};

struct tag_reader {
  char *cursor;
  size_t line;
  const char *line_start;
  struct xml_element *root;
  struct xml_element *open;    // the innermost that has not ended
  struct xml_element *closed;  // its latest child, if it has one
  size_t depth, count;

  struct arena *arena;
  struct xml_element *spare_elements;
  const char **spare_names;
  size_t spare_name_count;
};

// ---- Characters ---------------------------------------------------------------------------------

static bool is_printable(char byte) {
  return byte >= ' ' && byte <= '~';
}

// Moves past one character. Returns false for one that is left to Expat, such as a lone return.
static bool step(struct tag_reader *reader) {
  const char byte = *reader->cursor;
  if (byte == '\n') {
    reader->line++;
    reader->line_start = reader->cursor + 1;
  } else if (!is_printable(byte) && byte != '\t' && (byte != '\r' || reader->cursor[1] != '\n')) {
    return false;
  }
  reader->cursor++;
  return true;
}

// Returns whether there were any.
static bool skip_spaces(struct tag_reader *reader) {
  const char *first = reader->cursor;
  do {
    char *end = reader->cursor;
    while (*end == ' ') {
      end++;
    }
    reader->cursor = end;
  } while (xml_is_space(*reader->cursor) && step(reader));
  return reader->cursor > first;
}

static inline bool take(struct tag_reader *reader, const char *expected) {
  size_t length = 0;
  while (expected[length] && reader->cursor[length] == expected[length]) {
    length++;
  }
  reader->cursor += expected[length] ? 0 : length;
  return !expected[length];
}

static bool skip_past(struct tag_reader *reader, const char *end) {
  while (!take(reader, end)) {
    if (!step(reader)) {
      return false;
    }
  }
  return true;
}

// Returns the end of a name, or NULL. The caller writes the zero, once it has read what is there.
static char *skip_name(struct tag_reader *reader) {
  char *end = reader->cursor;
  if (!ascii_is(*end, ASCII_LETTER)) {
    return NULL;
  }
  while (ascii_is(*end, ASCII_IN_XML_NAME)) {
    end++;
  }
  return reader->cursor = end;
}

// ---- Tags ---------------------------------------------------------------------------------------

// Adds its name and value after the `count` strings that the element has.
static bool read_attribute(struct tag_reader *reader, const char **attributes, size_t count) {
  attributes[count] = reader->cursor;
  char *name_end = skip_name(reader);
  if (!name_end || !take(reader, "=") || (*reader->cursor != '"' && *reader->cursor != '\'')) {
    return false;
  }
  const char quote = *reader->cursor;
  char *end = reader->cursor + 1;
  for (attributes[count + 1] = end; *end != quote; end++) {
    if (!is_printable(*end) || *end == '<' || *end == '&') {
      return false;
    }
  }
  *name_end = *end = '\0';
  reader->cursor = end + 1;
  for (size_t i = 0; i < count; i += 2) {
    if (strcmp(attributes[i], attributes[count]) == 0) {
      return false;
    }
  }
  return true;
}

// At the name in its tag.
static struct xml_element *open_element(struct tag_reader *reader) {
  if (reader->count % ELEMENTS_AT_ONCE == 0) {
    reader->spare_elements =
        arena_zeroed(reader->arena, ELEMENTS_AT_ONCE, sizeof *reader->spare_elements);
  }
  if (reader->spare_name_count <= (size_t)2 * MOST_ATTRIBUTES) {
    reader->spare_names = arena_zeroed(reader->arena, NAMES_AT_ONCE, sizeof *reader->spare_names);
    reader->spare_name_count = NAMES_AT_ONCE;
  }
  struct xml_element *element = reader->spare_elements++;
  *element =
      (struct xml_element){.name = reader->cursor,
                           .attributes = reader->spare_names,
                           .place = {reader->line, (size_t)(reader->cursor - reader->line_start)},
                           .parent = reader->open};
  *(reader->closed ? &reader->closed->next
    : reader->open ? &reader->open->first_child
                   : &reader->root) = element;
  reader->open = element;
  reader->closed = NULL;
  reader->depth++;
  reader->count++;
  return element;
}

static void close_element(struct tag_reader *reader) {
  reader->closed = reader->open;
  reader->open = reader->open->parent;
  reader->depth--;
}

static bool read_start_tag(struct tag_reader *reader) {
  if ((reader->root && !reader->open) || reader->depth == syntax_limits.depth ||
      reader->count == XML_MAX_ELEMENTS || take(reader, "xacro:")) {
    return false;
  }
  struct xml_element *element = open_element(reader);
  char *name_end = skip_name(reader);
  if (!name_end) {
    return false;
  }
  size_t count = 0;
  for (; skip_spaces(reader) && *reader->cursor != '/' && *reader->cursor != '>'; count += 2) {
    if (count == (size_t)2 * MOST_ATTRIBUTES ||
        !read_attribute(reader, element->attributes, count)) {
      return false;
    }
  }
  reader->spare_names += count + 1;
  reader->spare_name_count -= count + 1;
  if (take(reader, "/")) {
    close_element(reader);
  }
  const bool is_whole = take(reader, ">");
  *name_end = '\0';
  return is_whole;
}

static bool read_end_tag(struct tag_reader *reader) {
  if (!reader->open || !take(reader, reader->open->name)) {
    return false;
  }
  close_element(reader);
  return take(reader, ">");
}

// Whatever follows a "<".
static bool read_markup(struct tag_reader *reader) {
  if (take(reader, "/")) {
    return read_end_tag(reader);
  }
  if (take(reader, "!--")) {
    return skip_past(reader, "--") && take(reader, ">");
  }
  return read_start_tag(reader);
}

const struct xml_element *quick_xml_parse(const char *text, struct arena *arena) {
  char *copy = (char *)arena_string(arena, text);
  struct tag_reader reader = {.cursor = copy, .line = 1, .line_start = copy, .arena = arena};
  skip_spaces(&reader);
  bool is_sound = !take(&reader, "<?xml ") || skip_past(&reader, "?>");
  while (is_sound) {
    skip_spaces(&reader);
    const char byte = *reader.cursor;
    if (byte == '\0') {
      return reader.open ? NULL : reader.root;
    }
    is_sound = take(&reader, "<") ? read_markup(&reader)
                                  : reader.open && byte != '&' && byte != ']' && step(&reader);
  }
  return NULL;
}
