#include "base/suggest.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>

enum {
  LONGEST_NAME = 64,  // characters that are compared and echoed
};

int name_index(const char *name, const char *const *known) {
  for (int i = 0; known[i]; i++) {
    if (strcmp(name, known[i]) == 0) {
      return i;
    }
  }
  return -1;
}

static size_t least(size_t a, size_t b) {
  return a < b ? a : b;
}

// Levenshtein's distance, blind to case.
static size_t edit_distance(const char *a, const char *b) {
  size_t a_length = strnlen(a, LONGEST_NAME);
  size_t b_length = strnlen(b, LONGEST_NAME);
  size_t row[LONGEST_NAME + 1];
  for (size_t j = 0; j <= b_length; j++) {
    row[j] = j;
  }
  for (size_t i = 1; i <= a_length; i++) {
    size_t diagonal = i - 1;
    row[0] = i;
    for (size_t j = 1; j <= b_length; j++) {
      bool differ = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
      size_t replaced = diagonal + differ;
      diagonal = row[j];
      row[j] = least(replaced, least(row[j], row[j - 1]) + 1);
    }
  }
  return row[b_length];
}

// NULL if more than half of even the nearest name would have to change. Of two that are equally
// near, the longer has more in common with `name`.
static const char *nearest_name(const char *name, const char *const *known) {
  const char *nearest = NULL;
  size_t nearest_distance = SIZE_MAX;
  for (; *known; known++) {
    size_t distance = edit_distance(name, *known);
    bool is_nearer = distance < nearest_distance ||
                     (nearest && distance == nearest_distance && strlen(*known) > strlen(nearest));
    if (is_nearer && 2 * distance <= strlen(*known) + 1) {
      nearest = *known;
      nearest_distance = distance;
    }
  }
  return nearest;
}

void suggest_name(struct text *message, const char *kind, const char *name,
                  const char *const *known) {
  text_printf(message, "unknown %s \"%.*s\"; ", kind, LONGEST_NAME, name);
  const char *nearest = nearest_name(name, known);
  if (nearest) {
    text_printf(message, "did you mean \"%s\"?", nearest);
    return;
  }
  text_add(message, known[0] ? "the choices are " : "there is none here");
  for (size_t i = 0; known[i]; i++) {
    text_printf(message, "%s%s", i ? ", " : "", known[i]);
  }
}
