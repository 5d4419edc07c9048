// Expat opens nothing by itself, and we stop at any DOCTYPE that could define an entity. So a text
// stands for no more than it says.
#include "syntax/xml.h"

#include <expat.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "base/decimal.h"
#include "syntax/quick_xml.h"

enum {
  MAX_CHARACTERS = 2000000,
  MAX_NUMBER_LENGTH = 100,
};

#define SPACES " \t\r\n"
#define BYTE_ORDER_MARK "\uFEFF"
#define XACRO_ADVICE "is xacro; expand the file first, with `xacro FILE`"

void xml_fault(struct field source, const struct xml_element *element, const char *format, ...) {
  struct text message = {0};
  va_list arguments;
  va_start(arguments, format);
  text_vprintf(&message, format, arguments);
  va_end(arguments);
  field_fault_in_text(source, element->place, message.bytes);
  text_free(&message);
}

// ---- Parsing ------------------------------------------------------------------------------------

struct xml_reader {
  struct field source;
  struct arena *arena;
  XML_Parser parser;
  struct xml_element *root;
  struct xml_element *open;    // the innermost that has not ended
  struct xml_element *closed;  // its latest child, if it has one
  size_t depth, count;
};

static struct syntax_place current_place(const struct xml_reader *reader) {
  return (struct syntax_place){XML_GetCurrentLineNumber(reader->parser),
                               XML_GetCurrentColumnNumber(reader->parser) + 1};
}

static const char **copy_attributes(struct arena *arena, const char **attributes) {
  size_t count = 0;
  while (attributes[count]) {
    count++;
  }
  const char **copy = arena_zeroed(arena, count + 1, sizeof *copy);
  for (size_t i = 0; i < count; i++) {
    copy[i] = arena_string(arena, attributes[i]);
  }
  return copy;
}

static bool admit(struct xml_reader *reader, const struct xml_element *element) {
  if (text_starts_with(element->name, "xacro:")) {
    xml_fault(reader->source, element, "<%.64s> " XACRO_ADVICE, element->name);
  } else if (++reader->depth > syntax_limits.depth) {
    xml_fault(reader->source, element, "more than %zu levels of nesting", syntax_limits.depth);
  } else if (++reader->count > XML_MAX_ELEMENTS) {
    xml_fault(reader->source, element, "more than %d elements", XML_MAX_ELEMENTS);
  } else {
    return true;
  }
  return false;
}

static void on_start(void *context, const char *name, const char **attributes) {
  struct xml_reader *reader = context;
  struct xml_element *element = arena_zeroed(reader->arena, 1, sizeof *element);
  *element = (struct xml_element){
      .name = arena_string(reader->arena, name),
      .attributes = copy_attributes(reader->arena, attributes),
      .place = current_place(reader),
      .parent = reader->open,
  };
  if (reader->closed) {
    reader->closed->next = element;
  } else if (reader->open) {
    reader->open->first_child = element;
  } else {
    reader->root = element;
  }
  reader->open = element;
  reader->closed = NULL;
  if (!admit(reader, element)) {
    XML_StopParser(reader->parser, XML_FALSE);
  }
}

static void on_end(void *context, const char *name) {
  (void)name;
  struct xml_reader *reader = context;
  reader->closed = reader->open;
  reader->open = reader->open->parent;
  reader->depth--;
}

static void on_doctype(void *context, const char *name, const char *system_id,
                       const char *public_id, int has_declarations) {
  (void)name;
  struct xml_reader *reader = context;
  if (system_id || public_id || has_declarations) {
    field_fault_in_text(
        reader->source, current_place(reader),
        "a DOCTYPE may not define entities or name a DTD; remove it, and write out any entity");
    XML_StopParser(reader->parser, XML_FALSE);
  }
}

// The text is UTF-8 by now, whatever its declaration claims, and ROS accepts a declaration after
// blank lines or a comment. So we rename it to an instruction that means nothing.
static void disarm_declaration(char *text) {
  char *declaration = strstr(text, "<?xml");
  if (declaration) {
    declaration[strlen("<?")] = '_';
  }
}

static bool run_parser(struct xml_reader *reader, const char *text) {
  struct text copy = {0};
  text_add(&copy, text);
  disarm_declaration(copy.bytes);
  XML_SetUserData(reader->parser, reader);
  XML_SetElementHandler(reader->parser, on_start, on_end);
  XML_SetStartDoctypeDeclHandler(reader->parser, on_doctype);
  bool is_sound = XML_Parse(reader->parser, copy.bytes, (int)copy.length, true) == XML_STATUS_OK;
  text_free(&copy);

  if (!is_sound) {
    char message[160];
    snprintf(message, sizeof message, "invalid XML: %s",
             XML_ErrorString(XML_GetErrorCode(reader->parser)));
    field_fault_in_text(reader->source, current_place(reader), message);
  }
  return is_sound;
}

static const struct xml_element *parse_by_expat(struct field source, const char *text,
                                                struct arena *arena) {
  struct xml_reader reader = {
      .source = source, .arena = arena, .parser = XML_ParserCreate("UTF-8")};
  if (!reader.parser) {
    source.faults->out_of_resources = true;
    field_fault(source, "there is no memory to read it");
    return NULL;
  }
  bool is_sound = run_parser(&reader, text);
  XML_ParserFree(reader.parser);
  return is_sound ? reader.root : NULL;
}

// Only the quick reader's trees are kept, since it adds no fault that a later reader would miss.
static const struct xml_element *parse_quickly_once(struct field source, const char *text,
                                                    struct arena *arena) {
  struct xml_trees *trees = source.xml_trees;
  for (size_t i = 0; trees && i < trees->count; i++) {
    if (trees->kept[i].text == source.value) {
      return trees->kept[i].root;
    }
  }
  if (!trees || trees->count == COUNT_OF(trees->kept)) {
    return quick_xml_parse(text, arena);
  }
  trees->kept[trees->count].text = json_incref(source.value);
  return trees->kept[trees->count++].root = quick_xml_parse(text, &trees->arena);
}

void xml_trees_free(struct xml_trees *trees) {
  while (trees->count > 0) {
    json_decref(trees->kept[--trees->count].text);
  }
  arena_free(&trees->arena);
}

const struct xml_element *xml_parse(struct field source, const char *root_name,
                                    struct arena *arena) {
  const char *text;
  if (!field_string(source, MAX_CHARACTERS, &text)) {
    return NULL;
  }
  if (text_starts_with(text, BYTE_ORDER_MARK)) {
    text += strlen(BYTE_ORDER_MARK);
  }
  if (!strchr(text, '<')) {
    field_fault(source, "must be the XML text itself; the daemon opens no file or address");
    return NULL;
  }

  const struct xml_element *root = parse_quickly_once(source, text, arena);
  root = root ? root : parse_by_expat(source, text, arena);
  if (root && strcmp(root->name, root_name) != 0) {
    xml_fault(source, root, "the root must be <%s>, not <%.64s>", root_name, root->name);
    return NULL;
  }
  return root;
}

// ---- Elements -----------------------------------------------------------------------------------

static const struct xml_element *first_named(const struct xml_element *element, const char *name) {
  while (element && (*element->name != *name || strcmp(element->name, name) != 0)) {
    element = element->next;
  }
  return element;
}

const struct xml_element *xml_child(const struct xml_element *parent, const char *name) {
  return parent ? first_named(parent->first_child, name) : NULL;
}

const struct xml_element *xml_next(const struct xml_element *element) {
  return element ? first_named(element->next, element->name) : NULL;
}

size_t xml_count(const struct xml_element *parent, const char *name) {
  size_t count = 0;
  for (const struct xml_element *each = xml_child(parent, name); each; each = xml_next(each)) {
    count++;
  }
  return count;
}

// ---- Attributes ---------------------------------------------------------------------------------

static const char *find_attribute(const struct xml_element *element, const char *attribute) {
  for (size_t i = 0; element && element->attributes[i]; i += 2) {
    if (*element->attributes[i] == *attribute && strcmp(element->attributes[i], attribute) == 0) {
      return element->attributes[i + 1];
    }
  }
  return NULL;
}

const struct xml_element *xml_requiring(struct field source, const struct xml_element *element,
                                        const char *attribute) {
  if (element && !find_attribute(element, attribute)) {
    xml_fault(source, element, "<%s> needs the attribute %s", element->name, attribute);
  }
  return element;
}

bool xml_text(struct field source, const struct xml_element *element, const char *attribute,
              const char **text) {
  const char *value = find_attribute(element, attribute);
  if (!value) {
    return false;
  }
  if (strchr(value, '$') && (strstr(value, "${") || strstr(value, "$("))) {
    xml_fault(source, element, "%s=\"%.64s\" " XACRO_ADVICE, attribute, value);
    return false;
  }
  *text = value;
  return true;
}

// Reads one finite number, and moves past it and the spaces after it.
static bool take_number(const char **cursor, double *number) {
  const char *first = *cursor, *end = decimal_read(first, number);
  for (*cursor = end; xml_is_space(**cursor);) {
    ++*cursor;
  }
  return end > first && end - first <= MAX_NUMBER_LENGTH && (*cursor > end || !*end) &&
         isfinite(*number);
}

bool xml_read_numbers(const char *text, size_t count, double *numbers) {
  const char *cursor = text + strspn(text, SPACES);
  size_t taken = 0;
  for (double number; taken < count && take_number(&cursor, &number);) {
    numbers[taken++] = number;
  }
  return taken == count && !*cursor;
}

bool xml_numbers(struct field source, const struct xml_element *element, const char *attribute,
                 size_t count, double *numbers) {
  const char *text;
  if (!xml_text(source, element, attribute, &text)) {
    return false;
  }
  if (!xml_read_numbers(text, count, numbers)) {
    xml_fault(source, element, "%s of <%s> must be %zu number%s, not \"%.64s\"", attribute,
              element->name, count, count == 1 ? "" : "s with spaces between", text);
    return false;
  }
  return true;
}
