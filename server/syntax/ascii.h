// Which bytes may be in a name or a word, by one look in a table.
#ifndef SERVER_SYNTAX_ASCII_H
#define SERVER_SYNTAX_ASCII_H

#include <stdbool.h>

enum {
  ASCII_LETTER = 1,  // or an underscore
  ASCII_DIGIT = 2,
  ASCII_DASH_OR_DOT = 4,
  ASCII_COLON = 8,
  ASCII_PLUS_OR_SLASH = 16,

  ASCII_IN_XML_NAME = ASCII_LETTER | ASCII_DIGIT | ASCII_DASH_OR_DOT | ASCII_COLON,
  ASCII_IN_YAML_WORD = ASCII_LETTER | ASCII_DIGIT | ASCII_DASH_OR_DOT | ASCII_PLUS_OR_SLASH,
};

// Whether a byte is of any of these kinds.
static inline bool ascii_is(char byte, int kinds) {
  __extension__ static const unsigned char kind_of[256] = {
      ['a' ... 'z'] = ASCII_LETTER, ['A' ... 'Z'] = ASCII_LETTER, ['_'] = ASCII_LETTER,
      ['0' ... '9'] = ASCII_DIGIT,  ['-'] = ASCII_DASH_OR_DOT,    ['.'] = ASCII_DASH_OR_DOT,
      [':'] = ASCII_COLON,          ['+'] = ASCII_PLUS_OR_SLASH,  ['/'] = ASCII_PLUS_OR_SLASH,
  };
  return kind_of[(unsigned char)byte] & kinds;
}

#endif
