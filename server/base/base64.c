#include "base/base64.h"

#include <string.h>

#define SPACES " \t\r\n"

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

bool base64_decode(struct text *bytes, const char *string) {
  int8_t values[256];
  memset(values, -1, sizeof values);
  for (int8_t i = 0; digits[i]; i++) {
    values[(uint8_t)digits[i]] = i;
  }

  char chunk[4096] = {0};
  size_t length = 0;
  unsigned bits = 0, bit_count = 0;
  for (; *string; string++) {
    int8_t value = values[(uint8_t)*string];
    if (value >= 0) {
      bits = bits << 6 | (uint8_t)value;
      bit_count += 6;
    } else if (!strchr(SPACES, *string)) {
      break;
    }
    if (bit_count >= 8) {
      bit_count -= 8;
      chunk[length++] = (char)(bits >> bit_count & 0xFF);
    }
    if (length == sizeof chunk) {
      text_append(bytes, chunk, length);
      length = 0;
    }
  }
  text_append(bytes, chunk, length);
  return bit_count < 6 && string[strspn(string, "=" SPACES)] == '\0';
}

void base64_encode(struct text *out, const uint8_t *bytes, size_t count) {
  for (size_t first = 0; first < count; first += 3) {
    size_t length = count - first < 3 ? count - first : 3;
    unsigned bits = 0;
    for (size_t i = 0; i < 3; i++) {
      bits = bits << 8 | (i < length ? bytes[first + i] : 0);
    }
    char group[] = "====";
    for (size_t i = 0; i <= length; i++) {
      group[i] = digits[bits >> (18 - 6 * i) & 63];
    }
    text_add(out, group);
  }
}
