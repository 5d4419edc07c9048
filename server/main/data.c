// A folder that the operator names must work. The default one must not stand in anybody's way: a
// daemon with no --data also starts beside another, and on a read-only file system.
#include "main/data.h"

#include <stdlib.h>
#include <string.h>

#include "monitor/log.h"

#define MAX_DAEMONS 64

// False if the environment names no home.
static bool write_default_path(struct text *path) {
  const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
  if (state && *state == '/') {
    text_printf(path, "%s/mabrrt", state);
  } else if (home && *home == '/') {
    text_printf(path, "%s/.local/state/mabrrt", home);
  }
  return path->length > 0;
}

// Takes mabrrt, or else the first of mabrrt-2, mabrrt-3, ... that is free.
static bool claim_default(struct folder *folder) {
  struct text first = {0}, reason = {0};
  enum folder_outcome outcome = FOLDER_UNUSABLE;
  if (write_default_path(&first)) {
    outcome = folder_claim(folder, first.bytes, FOLDER_WAIT, &reason);
  } else {
    text_add(&reason, "neither XDG_STATE_HOME nor HOME is set");
  }
  for (int number = 2; outcome == FOLDER_IN_USE && number <= MAX_DAEMONS; number++) {
    struct text path = {0};
    text_printf(&path, "%s-%d", first.bytes, number);
    text_free(&reason);
    outcome = folder_claim(folder, path.bytes, FOLDER_DO_NOT_WAIT, &reason);
    if (outcome == FOLDER_CLAIMED) {
      log_message(LOG_WARNING, "store", "another daemon is using %s, so this one uses %s",
                  first.bytes, path.bytes);
    }
    text_free(&path);
  }
  if (outcome != FOLDER_CLAIMED) {
    log_message(LOG_WARNING, "store", "%s. Jobs will be lost when the daemon stops; set --data.",
                reason.bytes);
  }
  text_free(&first);
  text_free(&reason);
  return outcome == FOLDER_CLAIMED;
}

bool data_open(const char *data, struct store **store, struct text *error) {
  struct folder folder;
  *store = NULL;
  if (data ? strcmp(data, "none") == 0 : !claim_default(&folder)) {
    return true;
  }
  if (data && folder_claim(&folder, data, FOLDER_WAIT, error) != FOLDER_CLAIMED) {
    return false;
  }
  *store = store_open(folder, error);
  return *store != NULL;
}
