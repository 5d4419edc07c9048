#include "base/suggest.h"

#include <string.h>

#include "common/spelling.h"

int name_index(const char *name, const char *const *known) {
  for (int i = 0; known[i]; i++) {
    if (*name == *known[i] && strcmp(name, known[i]) == 0) {
      return i;
    }
  }
  return -1;
}

void suggest_name(struct text *message, const char *kind, const char *name,
                  const char *const *known) {
  text_printf(message, "unknown %s \"%.*s\"", kind, SPELLING_MAX_LENGTH, name);
  // The longer of two has more in common with what was typed.
  suggestion meant = {.typed = name, .prefers_longer = true};
  for (size_t i = 0; known[i]; i++) {
    suggestion_offer(&meant, known[i]);
  }
  if (meant.nearest) {
    text_printf(message, SUGGESTION_FORMAT, meant.nearest);
    return;
  }
  text_add(message, known[0] ? "; the choices are " : "; there is none here");
  for (size_t i = 0; known[i]; i++) {
    text_printf(message, "%s%s", i ? ", " : "", known[i]);
  }
}
