#include "base/base64.h"

#include <gnutls/gnutls.h>
#include <string.h>

#include "base/memory.h"

#define SPACES " \t\r\n"

static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

// GnuTLS's decoder would not do: it requires the padding, and takes a '-' as the end of the data,
// so it would cut URL-safe base64 short in silence.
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
  const gnutls_datum_t plain = {(uint8_t *)bytes, (unsigned)count};
  gnutls_datum_t encoded = {0};
  memory_checked(gnutls_base64_encode2(&plain, &encoded) == 0 ? &encoded : NULL);
  text_append(out, (const char *)encoded.data, encoded.size);
  gnutls_free(encoded.data);
}
