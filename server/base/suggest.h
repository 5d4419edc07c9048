// Help for someone who wrote a name that we do not know. Lists of names end in NULL.
#ifndef SERVER_BASE_SUGGEST_H
#define SERVER_BASE_SUGGEST_H

#include "base/text.h"

// The position of `name` in `known`, or -1.
int name_index(const char *name, const char *const *known);

// Adds `unknown KIND "NAME"; did you mean "NEAREST"?`, or lists the known names if none is near.
void suggest_name(struct text *message, const char *kind, const char *name,
                  const char *const *known);

#endif
