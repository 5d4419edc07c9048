// The operator's plug-ins. They load once, at start-up; a request can only pick one by its name.
#ifndef SERVER_BASE_PLUGINS_H
#define SERVER_BASE_PLUGINS_H

#include "base/digest.h"
#include "base/memory.h"
#include "base/parent.h"
#include "base/text.h"
#include "mabrrt_plugin.h"

// Zeroed, it holds none.
struct plugins {
  const char *folder;
  size_t count;
  const char **names;             // in order, and ending in NULL
  const mabrrt_plugin **entries;  // as compiled: an older version's ends early, so copy none

  struct parent *parent;  // whose simulators a request may pick too; NULL for none

  struct arena arena;
};

// Loads each FOLDER/NAME.so. Returns false after adding the reason to `error`.
bool plugins_load(struct plugins *plugins, const char *folder, struct text *error);

// Changes when a file is written, added or removed directly in the folder.
struct digest plugins_folder_digest(const struct plugins *plugins);

// The code stays loaded: a simulator may have left threads or exit handlers in it.
void plugins_free(struct plugins *plugins);

#endif
