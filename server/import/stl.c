#include "import/stl.h"

#include <math.h>
#include <stdint.h>
#include <strings.h>

#include "base/decimal.h"

#define SPACES " \t\r\n"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

// A binary file is a title, a count, and for each triangle a normal, three corners and two bytes.
enum {
  TITLE_BYTES = 80,
  HEADER_BYTES = 84,
  NORMAL_BYTES = 12,
  TRIANGLE_BYTES = 50,
};

// ---- Binary -------------------------------------------------------------------------------------

static uint32_t little_endian(const char *bytes) {
  const uint8_t *b = (const uint8_t *)bytes;
  return (uint32_t)b[0] | (uint32_t)b[1] << 8 | (uint32_t)b[2] << 16 | (uint32_t)b[3] << 24;
}

static size_t read_binary(const struct text *file, double *corners, struct text *error) {
  const uint64_t count = file->length < HEADER_BYTES ? 0 : little_endian(file->bytes + TITLE_BYTES);
  const unsigned long long length = HEADER_BYTES + count * TRIANGLE_BYTES;
  if (file->length != length) {
    text_printf(error,
                "it is no text that begins with \"solid\", and in binary its header would call "
                "for %llu bytes, not %zu",
                length, file->length);
    return 0;
  }
  for (size_t i = 0; corners && i < 9 * count; i++) {
    const char *triangle = file->bytes + HEADER_BYTES + i / 9 * TRIANGLE_BYTES;
    const union {
      uint32_t bits;
      float number;
    } coordinate = {little_endian(triangle + NORMAL_BYTES + i % 9 * sizeof(float))};
    corners[i] = (double)coordinate.number;
  }
  return (size_t)count;
}

// ---- Text ---------------------------------------------------------------------------------------

// If that is the next word, steps past it.
static bool take_word(const char **cursor, const char *word) {
  const char *start = *cursor + strspn(*cursor, SPACES);
  const size_t length = strlen(word);
  if (strncasecmp(start, word, length) != 0) {
    return false;
  }
  *cursor = start + length;
  return true;
}

static bool take_vertex(const char **cursor, double vertex[3]) {
  bool is_sound = take_word(cursor, "vertex");
  for (size_t axis = 0; is_sound && axis < 3; axis++) {
    const char *start = *cursor + strspn(*cursor, SPACES);
    *cursor = decimal_read(start, &vertex[axis]);
    is_sound = *cursor > start && strspn(*cursor, SPACES) > 0;
  }
  return is_sound;
}

// After the word "facet". Some programs write no numbers in a normal, such as "nan" or "-1.#IND".
static bool take_triangle(const char **cursor, double corners[9]) {
  const size_t normal_words = take_word(cursor, "normal") ? 3 : 0;
  for (size_t i = 0; i < normal_words; i++) {
    *cursor += strspn(*cursor, SPACES);
    *cursor += strcspn(*cursor, SPACES);
  }
  return take_word(cursor, "outer") && take_word(cursor, "loop") && take_vertex(cursor, corners) &&
         take_vertex(cursor, corners + 3) && take_vertex(cursor, corners + 6) &&
         take_word(cursor, "endloop") && take_word(cursor, "endfacet");
}

// A file may hold several solids. The rest of the line that begins or ends one is its name.
static size_t read_text(const char *cursor, double *corners, struct text *error) {
  size_t count = 0;
  bool is_sound = true;
  while (is_sound && take_word(&cursor, "solid")) {
    cursor += strcspn(cursor, "\r\n");
    while (is_sound && take_word(&cursor, "facet")) {
      double unwanted[9];
      is_sound = take_triangle(&cursor, corners ? corners + 9 * count : unwanted);
      count += is_sound;
    }
    is_sound = is_sound && take_word(&cursor, "endsolid");
    cursor += strcspn(cursor, "\r\n");
  }
  if (!is_sound || cursor[strspn(cursor, SPACES)] != '\0') {
    text_printf(error, "its text is broken or cut short after %zu triangles", count);
    return 0;
  }
  return count;
}

// ---- Either -------------------------------------------------------------------------------------

// Many binary files begin with "solid" too, but the high byte of their count is zero.
size_t stl_read(const struct text *file, double *corners, struct text *error) {
  if (file->length == 0) {
    text_add(error, "it is empty");
    return 0;
  }
  const char *start = file->bytes;
  take_word(&start, BYTE_ORDER_MARK);
  const char *cursor = start;
  const bool is_text = take_word(&cursor, "solid") && strlen(file->bytes) == file->length;
  const size_t count =
      is_text ? read_text(start, corners, error) : read_binary(file, corners, error);
  if (count == 0 && error->length == 0) {
    text_add(error, "it has no triangles");
  }
  for (size_t i = 0; corners && i < 9 * count; i++) {
    if (!isfinite(corners[i])) {
      text_printf(error, "triangle %zu has a corner that is not finite", i / 9);
      return 0;
    }
  }
  return count;
}
