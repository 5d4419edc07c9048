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

// From here on "%.15g" may write an exponent, as it does for one below the second.
static const double MOST_PLAIN = 1e14;
static const int LEAST_PLAIN_EXPONENT = -4;

static uint64_t power_of_five(int exponent) {
  static const uint64_t first[] = {1, 5, 25, 125, 625, 3125, 15625};
  static const uint64_t sevenths[] = {1, 78125, 6103515625, 476837158203125};
  return first[exponent % 7] * sevenths[exponent / 7];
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

// Writes the digits, two at a time, so that they end before `end`. Returns the first.
static char *write_digits(uint64_t digits, char *end) {
  static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                              "25262728293031323334353637383940414243444546474849"
                              "50515253545556575859606162636465666768697071727374"
                              "75767778798081828384858687888990919293949596979899";
  do {
    memcpy(end -= 2, pairs + 2 * (digits % 100), 2);
  } while ((digits /= 100) > 0);
  return end + (*end == '0');
}

// Writes digits / 10^places as "%g" does, if that takes at most two digits of an exponent.
static size_t write_number(bool is_negative, uint64_t digits, int places, char *out) {
  for (; places > 0 && digits % 10 == 0; places--) {
    digits /= 10;
  }

  // The digits have zeros before them.
  char spare[DECIMAL_SIZE], *const last = spare + DECIMAL_SIZE, *end = out;
  memset(spare, '0', sizeof spare);
  const int count = (int)(last - write_digits(digits, last)), exponent = count - 1 - places;
  const bool is_plain = exponent >= LEAST_PLAIN_EXPONENT;
  const int after = is_plain ? places : count - 1, before = count > after ? count - after : 1;
  *end = '-';
  end = mempcpy(end + is_negative, last - after - before, (size_t)before);
  *end = '.';
  end = after > 0 ? mempcpy(end + 1, last - after, (size_t)after) : end;
  if (!is_plain) {
    end = mempcpy(end, "e-00", 4);
    write_digits((uint64_t)-exponent, end);
  }
  *end = '\0';
  return (size_t)(end - out);
}

// A double times 10^places is exactly product / 2^shift. Its neighbours are `spacing` / 2^shift
// away.
typedef struct {
  wide product;
  uint64_t spacing;
  int shift, places;
  bool is_power_of_two;  // so that the neighbour below is half as far
} scaled_double;

// With 17 digits before the point. Returns false if that takes too many places.
static bool scale(double size, scaled_double *s) {
  int exponent;
  const uint64_t mantissa = (uint64_t)(frexp(size, &exponent) * 0x1p53);
  s->is_power_of_two = mantissa == (uint64_t)1 << 52;
  s->places = DBL_DECIMAL_DIG - (int)floor((exponent - 1) * M_LN2 / M_LN10);
  do {
    if (--s->places > MOST_PLACES) {
      return false;
    }
    s->spacing = power_of_five(s->places);
    s->product = (wide)mantissa * s->spacing;
    s->shift = DBL_MANT_DIG - exponent - s->places;
  } while (s->product >> s->shift >= UINT64_C(100000000000000000));
  return true;
}

// Rounds to a multiple of `unit`, in a tie to the even one. Returns whether that reads as the same.
static inline bool round_to(const scaled_double *s, uint64_t unit, uint64_t *multiple) {
  const uint64_t lower = (uint64_t)(s->product >> s->shift) / unit;
  const wide down = s->product - ((wide)(lower * unit) << s->shift);
  const wide up = ((wide)unit << s->shift) - down;
  const bool goes_up = up < down || (up == down && lower % 2 == 1);
  *multiple = lower + goes_up;
  return (goes_up ? 2 * up : s->is_power_of_two ? 4 * down : 2 * down) < s->spacing;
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
    return write_number(signbit(number), (uint64_t)size, 0, out);
  }
  scaled_double s;
  if (!(size < MOST_PLAIN) || !scale(size, &s)) {
    return write_by_library(number, out);
  }
  uint64_t digits;
  const int dropped = round_to(&s, 100, &digits) ? 2 : round_to(&s, 10, &digits) ? 1 : 0;
  if (dropped == 0) {
    round_to(&s, 1, &digits);
  }
  return write_number(number < 0, digits, s.places - dropped, out);
}

size_t decimal_write_integer(long long integer, char out[DECIMAL_SIZE]) {
  return write_number(integer < 0, integer < 0 ? -(uint64_t)integer : (uint64_t)integer, 0, out);
}
