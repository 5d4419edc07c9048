#include "base/decimal.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

__extension__ typedef unsigned __int128 wide;

enum {
  MOST_DIGITS = 19,  // that 64 bits always hold
  MOST_PLACES = 27,  // the same for a power of five
};

// "%g" writes numbers between these without an exponent.
static const double LEAST_PLAIN = 1e-4, MOST_PLAIN = 1e14;

static uint64_t power_of_five(int exponent) {
  uint64_t power = 1;
  for (uint64_t square = 5; exponent > 0; exponent /= 2, square *= square) {
    power *= exponent % 2 ? square : 1;
  }
  return power;
}

// The double nearest to digits / 10^places.
static double nearest_double(uint64_t digits, int places) {
  if (digits == 0) {
    return 0;
  }
  // The quotient gets 63 or 64 bits. A remainder sets the last, so that it cannot look like a tie.
  const uint64_t divisor = power_of_five(places);
  const int shift = 63 + __builtin_clzll(digits) - __builtin_clzll(divisor);
  const wide dividend = (wide)digits << shift;
  const uint64_t quotient = (uint64_t)(dividend / divisor);
  return ldexp((double)(quotient | ((wide)quotient * divisor != dividend)), -shift - places);
}

// ---- Reading ------------------------------------------------------------------------------------

static bool is_digit(char byte) {
  return byte >= '0' && byte <= '9';
}

// `count` does not take in leading zeros.
static const char *read_digits(const char *cursor, uint64_t *digits, size_t *count) {
  for (; is_digit(*cursor); cursor++) {
    *count += *count > 0 || *cursor != '0';
    *digits = 10 * *digits + (uint64_t)(*cursor - '0');
  }
  return cursor;
}

const char *decimal_read(const char *string, double *number) {
  const char *first = string + (*string == '-' || *string == '+');
  if (!is_digit(first[*first == '.'])) {
    return string;
  }
  uint64_t digits = 0;
  size_t count = 0;
  const char *point = read_digits(first, &digits, &count);
  const char *end = *point == '.' ? read_digits(point + 1, &digits, &count) : point;
  const ptrdiff_t places = end > point ? end - point - 1 : 0;
  if (count > MOST_DIGITS || places > MOST_PLACES || *end == 'e' || *end == 'E') {
    char *rest;
    *number = strtod(string, &rest);
    return rest;
  }
  const double size = nearest_double(digits, (int)places);
  *number = *string == '-' ? -size : size;
  return end;
}

// ---- Writing ------------------------------------------------------------------------------------

// size x 10^places, to the nearest whole number, and in a tie to the even one.
static uint64_t nearest_digits(double size, int places) {
  int exponent;
  const uint64_t mantissa = (uint64_t)(frexp(size, &exponent) * 0x1p53);
  const wide product = (wide)mantissa * power_of_five(places);
  const int shift = DBL_MANT_DIG - exponent - places;
  const wide half = (wide)1 << (shift - 1);
  return (uint64_t)((product + half - 1 + (product >> shift & 1)) >> shift);
}

static size_t write_plain(bool is_negative, uint64_t digits, int places, char *out) {
  for (; places > 0 && digits % 10 == 0; places--) {
    digits /= 10;
  }
  char backwards[DECIMAL_SIZE], *first = backwards + sizeof backwards;
  for (int place = 0; digits > 0 || place <= places; place++, digits /= 10) {
    if (place == places && places > 0) {
      *--first = '.';
    }
    *--first = (char)('0' + digits % 10);
  }
  if (is_negative) {
    *--first = '-';
  }
  const size_t length = (size_t)(backwards + sizeof backwards - first);
  memcpy(out, first, length);
  out[length] = '\0';
  return length;
}

static size_t write_by_library(double number, char *out) {
  for (int precision = DBL_DIG;; precision++) {
    const int length = snprintf(out, DECIMAL_SIZE, "%.*g", precision, number);
    if (precision == DBL_DECIMAL_DIG || strtod(out, NULL) == number) {
      return (size_t)length;
    }
  }
}

size_t decimal_write(double number, char out[DECIMAL_SIZE]) {
  const double size = fabs(number);
  if (size < MOST_PLAIN && size == (double)(int64_t)size) {
    return write_plain(signbit(number), (uint64_t)size, 0, out);
  }
  if (!(size >= LEAST_PLAIN && size < MOST_PLAIN)) {
    return write_by_library(number, out);
  }

  // Find the places that give 15 digits. Each of these fractions is just above its exact value.
  int places = DBL_DIG + (size < 1e-1) + (size < 1e-2) + (size < 1e-3);
  for (uint64_t whole = (uint64_t)size; whole > 0; whole /= 10) {
    places--;
  }
  for (int precision = DBL_DIG;; precision++, places++) {
    const uint64_t digits = nearest_digits(size, places);
    if (precision == DBL_DECIMAL_DIG || nearest_double(digits, places) == size) {
      return write_plain(number < 0, digits, places, out);
    }
  }
}

size_t decimal_write_integer(long long integer, char out[DECIMAL_SIZE]) {
  return write_plain(integer < 0, integer < 0 ? -(uint64_t)integer : (uint64_t)integer, 0, out);
}
