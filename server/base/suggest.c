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

static bool is_alike(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Levenshtein's distance, blind to case, in which swapping two neighbours is one edit.
static size_t edit_distance(const char *a, const char *b) {
  size_t a_length = strnlen(a, LONGEST_NAME);
  size_t b_length = strnlen(b, LONGEST_NAME);
  // Between the first i of a and the first j of b.
  size_t edits[LONGEST_NAME + 1][LONGEST_NAME + 1];
  for (size_t i = 0; i <= a_length; i++) {
    for (size_t j = 0; j <= b_length; j++) {
      if (i == 0 || j == 0) {
        edits[i][j] = i + j;
        continue;
      }
      edits[i][j] = least(edits[i - 1][j - 1] + !is_alike(a[i - 1], b[j - 1]),
                          least(edits[i - 1][j], edits[i][j - 1]) + 1);
      if (i > 1 && j > 1 && is_alike(a[i - 1], b[j - 2]) && is_alike(a[i - 2], b[j - 1])) {
        edits[i][j] = least(edits[i][j], edits[i - 2][j - 2] + 1);
      }
    }
  }
  return edits[a_length][b_length];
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
