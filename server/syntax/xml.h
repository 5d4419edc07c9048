// XML text into a tree of elements, for URDF and SRDF. Character data is dropped.
#ifndef SERVER_SYNTAX_XML_H
#define SERVER_SYNTAX_XML_H

#include "syntax/field.h"

#define XML_MAX_ELEMENTS 50000

static inline bool xml_is_space(char byte) {
  return byte == ' ' || byte == '\t' || byte == '\n' || byte == '\r';
}

struct xml_element {
  const char *name;
  const char **attributes;  // name, value, name, value, ..., NULL
  struct syntax_place place;
  struct xml_element *parent, *first_child, *next;
};

// The trees of a request's texts, so that each is parsed once though several readers want it. A
// zeroed one is empty.
struct xml_trees {
  struct {
    json_t *text;  // a reference
    const struct xml_element *root;
  } kept[2];  // a URDF and an SRDF
  size_t count;
  struct arena arena;
};

void xml_trees_free(struct xml_trees *trees);

// The root of the text in `source`, which must be a `root_name`. NULL if the field is absent, and
// after a fault. It lies in `arena` or in the field's `xml_trees`, so both must outlast its use.
const struct xml_element *xml_parse(struct field source, const char *root_name,
                                    struct arena *arena);

// The first child, and the next sibling, of a name. All of these take and may give NULL.
const struct xml_element *xml_child(const struct xml_element *parent, const char *name);
const struct xml_element *xml_next(const struct xml_element *element);
size_t xml_count(const struct xml_element *parent, const char *name);

// Adds a fault at the element's line and column. Only the first fault of a text is kept.
void xml_fault(struct field source, const struct xml_element *element, const char *format, ...)
    PRINTF_LIKE(3, 4);

// As in field.h, a getter leaves its output alone and returns false unless the attribute is given
// and sound. The element may be NULL.
bool xml_text(struct field source, const struct xml_element *element, const char *attribute,
              const char **text);
bool xml_numbers(struct field source, const struct xml_element *element, const char *attribute,
                 size_t count, double *numbers);

// Whether an attribute's text is so many numbers. It may write some of them even if not.
bool xml_read_numbers(const char *text, size_t count, double *numbers);

// Adds a fault if the element lacks the attribute, and returns the element.
const struct xml_element *xml_requiring(struct field source, const struct xml_element *element,
                                        const char *attribute);

#endif
