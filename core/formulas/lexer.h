// Cuts a formula's text into tokens.
#ifndef FORMULAS_LEXER_H
#define FORMULAS_LEXER_H

#include "mabrrt.h"

typedef enum {
  TOKEN_END,
  TOKEN_INVALID,
  TOKEN_NUMBER,
  TOKEN_NAME,
  TOKEN_OPEN,
  TOKEN_CLOSE,
  TOKEN_COMMA,
  TOKEN_OR,
  TOKEN_AND,
  TOKEN_NOT,
  TOKEN_PLUS,
  TOKEN_MINUS,
  TOKEN_TIMES,
  TOKEN_DIVIDE,
  TOKEN_POWER,
  TOKEN_LESS,  // the comparisons come last
  TOKEN_AT_MOST,
  TOKEN_GREATER,
  TOKEN_AT_LEAST,
  TOKEN_EQUAL,
  TOKEN_UNEQUAL,
} token_kind;

typedef struct {
  token_kind kind;
  size_t start, end;  // in bytes, which are characters up to the first invalid token
  char text[MABRRT_MAX_NAME_LENGTH + 1];  // of a valid token, so always safe to print
  double number;
  const char *complaint;  // about an invalid token
} token;

// The first token at or after byte `from`.
token lexer_next(const char *text, size_t from);

#endif
