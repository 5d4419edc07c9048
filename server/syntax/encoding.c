#include "syntax/encoding.h"

#include <string.h>

#include "base/utf8.h"

#define UTF8_MARK "\xEF\xBB\xBF"
#define BYTE_ORDER_MARK 0xFEFF

enum encoding {
  UTF8,
  UTF16_LITTLE_ENDIAN,
  UTF16_BIG_ENDIAN,
  UTF32,
};

// JSON and YAML begin with a mark or an ASCII character, whose zero bytes give the encoding away.
static enum encoding detect(const unsigned char *bytes, size_t length) {
  if (length < 4) {
    return UTF8;
  }
  if ((!bytes[0] && !bytes[1]) != (!bytes[2] && !bytes[3])) {
    return UTF32;
  }
  if ((bytes[0] == 0xFF && bytes[1] == 0xFE) || (bytes[0] && !bytes[1])) {
    return UTF16_LITTLE_ENDIAN;
  }
  if ((bytes[0] == 0xFE && bytes[1] == 0xFF) || (!bytes[0] && bytes[1])) {
    return UTF16_BIG_ENDIAN;
  }
  return UTF8;
}

static uint32_t unit_at(const unsigned char *bytes, enum encoding encoding) {
  int high = encoding == UTF16_LITTLE_ENDIAN;
  return (uint32_t)bytes[high] << 8 | bytes[!high];
}

// Stops at half of a character, and then returns false.
static bool add_utf16(struct text *out, const unsigned char *bytes, size_t length,
                      enum encoding encoding) {
  for (size_t i = 0; i + 2 <= length; i += 2) {
    uint32_t character = unit_at(bytes + i, encoding);
    if (character >= 0xD800 && character <= 0xDFFF) {
      uint32_t low = i + 4 <= length ? unit_at(bytes + i + 2, encoding) : 0;
      if (character >= 0xDC00 || low < 0xDC00 || low > 0xDFFF) {
        return false;
      }
      character = 0x10000 + ((character - 0xD800) << 10 | (low - 0xDC00));
      i += 2;
    }
    if (character != BYTE_ORDER_MARK || out->length > 0) {
      utf8_add(out, character);
    }
  }
  return length % 2 == 0;
}

static void add_utf8(struct text *out, const char *bytes, size_t length) {
  while (length >= strlen(UTF8_MARK) && memcmp(bytes, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
    bytes += strlen(UTF8_MARK);
    length -= strlen(UTF8_MARK);
  }
  text_append(out, bytes, length);
}

// Passes over ASCII eight bytes at a time. A zero or a higher byte leaves a top bit set here.
static const char *skip_ascii(const char *cursor, const char *end) {
  const uint64_t ones = UINT64_MAX / UINT8_MAX;
  for (uint64_t word; end - cursor >= (ptrdiff_t)sizeof word; cursor += sizeof word) {
    memcpy(&word, cursor, sizeof word);
    if ((word | (word - ones)) & ones << 7) {
      break;
    }
  }
  return cursor;
}

bool encoding_is_ascii(const char *bytes, size_t length) {
  const char *end = bytes + length, *cursor = skip_ascii(bytes, end);
  while (cursor < end && *cursor != '\0' && (unsigned char)*cursor < 0x80) {
    cursor++;
  }
  return cursor == end;
}

static bool validate(const struct text *text, struct syntax_error *error) {
  const char *cursor = text->bytes, *end = text->bytes + text->length;
  while ((cursor = skip_ascii(cursor, end)) < end) {
    const char *here = cursor;
    uint32_t character = utf8_next(&cursor);
    if (character == UTF8_BROKEN || character == 0) {
      return syntax_fail(error, syntax_locate(text->bytes, here),
                         "byte 0x%02X is not UTF-8 text; save the file as UTF-8, uncompressed",
                         (unsigned char)*here);
    }
  }
  return true;
}

bool encoding_decode(const char *bytes, size_t length, struct text *out,
                     struct syntax_error *error) {
  text_add(out, "");
  enum encoding encoding = detect((const unsigned char *)bytes, length);
  if (encoding == UTF32) {
    return syntax_fail(error, (struct syntax_place){1, 1},
                       "the body is UTF-32 or not text; save the file as UTF-8");
  }
  if (encoding == UTF8) {
    add_utf8(out, bytes, length);
  } else if (!add_utf16(out, (const unsigned char *)bytes, length, encoding)) {
    return syntax_fail(error, syntax_locate(out->bytes, out->bytes + out->length),
                       "the UTF-16 text has half of a character; save the file as UTF-8");
  }
  return validate(out, error);
}
