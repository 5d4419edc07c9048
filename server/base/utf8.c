#include "base/utf8.h"

uint32_t utf8_next(const char **cursor) {
  static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
  const unsigned char *bytes = (const unsigned char *)(*cursor)++;
  if (bytes[0] < 0x80) {
    return bytes[0];
  }
  if (bytes[0] < 0xC0 || bytes[0] >= 0xF8) {
    return UTF8_BROKEN;
  }

  int trailing = bytes[0] < 0xE0 ? 1 : bytes[0] < 0xF0 ? 2 : 3;
  uint32_t character = bytes[0] & (0x3Fu >> trailing);
  for (int i = 1; i <= trailing; i++) {
    if ((bytes[i] & 0xC0) != 0x80) {
      return UTF8_BROKEN;
    }
    character = character << 6 | (bytes[i] & 0x3Fu);
  }

  bool is_surrogate = character >= 0xD800 && character <= 0xDFFF;
  if (character < least[trailing] || character > 0x10FFFF || is_surrogate) {
    return UTF8_BROKEN;
  }
  *cursor += trailing;
  return character;
}

void utf8_add(struct text *text, uint32_t character) {
  static const uint32_t lead[] = {0x00, 0xC0, 0xE0, 0xF0};
  if (character == UTF8_BROKEN) {
    character = 0xFFFD;
  }
  size_t trailing = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  char bytes[4];
  for (size_t i = trailing; i > 0; i--) {
    bytes[i] = (char)(0x80 | (character & 0x3F));
    character >>= 6;
  }
  bytes[0] = (char)(lead[trailing] | character);
  text_append(text, bytes, trailing + 1);
}
