#include "formulas/lexer.h"

#include "support/numbers.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

typedef struct {
  const char *text;
  token_kind kind;
} spelling;

static const spelling words[] = {{"and", TOKEN_AND}, {"or", TOKEN_OR}, {"not", TOKEN_NOT}};

// The longer come first.
static const spelling signs[] = {
    {"**", TOKEN_POWER},   {"<=", TOKEN_AT_MOST}, {">=", TOKEN_AT_LEAST}, {"==", TOKEN_EQUAL},
    {"!=", TOKEN_UNEQUAL}, {"(", TOKEN_OPEN},     {")", TOKEN_CLOSE},     {",", TOKEN_COMMA},
    {"+", TOKEN_PLUS},     {"-", TOKEN_MINUS},    {"*", TOKEN_TIMES},     {"/", TOKEN_DIVIDE},
    {"^", TOKEN_POWER},    {"<", TOKEN_LESS},     {">", TOKEN_GREATER},
};

// Habits from other languages get a hint.
static const char *complaint_about(char c) {
  switch (c) {
  case '&':
  case '|':
  case '!':
    return "write \"and\", \"or\", \"not\" or abs(x) in place of this sign";
  case '?':
  case ':':
    return "a conditional is written if(condition, a, b)";
  case '=':
    return "a formula has no \"=\": give only its right side, or compare with \"==\"";
  case '%':
    return "a remainder is written mod(a, b)";
  case '[':
  case '{':
    return "only round brackets are allowed";
  default:
    return c & 0x80 ? "only ASCII is allowed" : "this character has no meaning in a formula";
  }
}

// Digits with an optional point and exponent. 0 if there is no number here.
static size_t number_length(const char *text) {
  size_t length = strspn(text, DIGITS);
  if (text[length] == '.') {
    size_t decimals = strspn(text + length + 1, DIGITS);
    length += length + decimals > 0 ? decimals + 1 : 0;
  }
  if (length > 0 && (text[length] == 'e' || text[length] == 'E')) {
    size_t marker = text[length + 1] == '+' || text[length + 1] == '-' ? 2 : 1;
    size_t digits = strspn(text + length + marker, DIGITS);
    length += digits > 0 ? marker + digits : 0;
  }
  return length;
}

// The program's own locale may want a comma for the point.
static double read_number(const char *text) {
  locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
  if (!plain) {
    return NAN;
  }
  double number = strtod_l(text, NULL, plain);
  freelocale(plain);
  return number;
}

static token_kind classify(const char *text, size_t *length) {
  *length = number_length(text);
  if (*length > 0) {
    return TOKEN_NUMBER;
  }
  *length = strspn(text, LETTERS DIGITS);
  if (*length > 0) {
    return TOKEN_NAME;
  }
  for (size_t i = 0; i < COUNT_OF(signs); i++) {
    if (strncmp(text, signs[i].text, strlen(signs[i].text)) == 0) {
      *length = strlen(signs[i].text);
      return signs[i].kind;
    }
  }
  return *text ? TOKEN_INVALID : TOKEN_END;
}

static token invalid(size_t start, const char *complaint) {
  return (token){.kind = TOKEN_INVALID, .start = start, .end = start, .complaint = complaint};
}

token lexer_next(const char *text, size_t from) {
  size_t start = from + strspn(text + from, " \t\r\n"), length;
  token t = {.kind = classify(text + start, &length), .start = start};
  if (t.kind == TOKEN_INVALID) {
    return invalid(start, complaint_about(text[start]));
  }
  if (length >= sizeof t.text) {
    return invalid(start, t.kind == TOKEN_NAME ? "this name is too long" : "too many digits");
  }
  t.end = start + length;
  memcpy(t.text, text + start, length);

  for (size_t i = 0; i < COUNT_OF(words) && t.kind == TOKEN_NAME; i++) {
    t.kind = strcmp(t.text, words[i].text) == 0 ? words[i].kind : TOKEN_NAME;
  }
  t.number = t.kind == TOKEN_NUMBER ? read_number(t.text) : 0;
  return isfinite(t.number) ? t : invalid(start, "this number is too large");
}
