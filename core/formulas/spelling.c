#include "formulas/spelling.h"

#include "support/numbers.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static bool alike(char a, char b) {
  return tolower((unsigned char)a) == tolower((unsigned char)b);
}

// Letters to add, drop, change or swap with a neighbour, blind to case.
static size_t edit_distance(const char *a, const char *b) {
  size_t a_length = strnlen(a, MABRRT_MAX_NAME_LENGTH);
  size_t b_length = strnlen(b, MABRRT_MAX_NAME_LENGTH);
  size_t edits[MABRRT_MAX_NAME_LENGTH + 1][MABRRT_MAX_NAME_LENGTH + 1];
  for (size_t i = 0; i <= a_length; i++) {
    for (size_t j = 0; j <= b_length; j++) {
      size_t fewest = i + j;
      if (i > 0 && j > 0) {
        fewest = min_size(min_size(edits[i - 1][j], edits[i][j - 1]) + 1,
                          edits[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
      }
      if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1])) {
        fewest = min_size(fewest, edits[i - 2][j - 2] + 1);
      }
      edits[i][j] = fewest;
    }
  }
  return edits[a_length][b_length];
}

// A name is near if no more than about half of it would have to change.
void suggestion_offer(suggestion *s, const char *known) {
  size_t distance = edit_distance(s->typed, known);
  if (2 * distance <= strlen(known) + 1 && (!s->hint[0] || distance < s->distance)) {
    s->distance = distance;
    snprintf(s->hint, sizeof s->hint, "; did you mean \"%s\"?", known);
  }
}
