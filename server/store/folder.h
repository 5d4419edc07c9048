// The folder that holds the store, and the lock that keeps a second daemon out of it.
#ifndef SERVER_STORE_FOLDER_H
#define SERVER_STORE_FOLDER_H

#include "base/text.h"

// How the last daemon in a folder ended.
enum folder_ending {
  FOLDER_STOPPED,
  FOLDER_KILLED,   // by whom is not known
  FOLDER_CRASHED,  // by a fault of its own, or killed when memory ran out
};

struct folder {
  struct text path;
  int lock, crash_mark;  // descriptors
  enum folder_ending last_ending;
};

enum folder_outcome {
  FOLDER_CLAIMED,
  FOLDER_IN_USE,
  FOLDER_UNUSABLE
};

// A daemon that was just stopped may still be on its way out, so a short wait can pay.
enum folder_wait {
  FOLDER_WAIT,
  FOLDER_DO_NOT_WAIT
};

// Makes the folder if need be. Any other outcome than the first adds its reason to `error`.
enum folder_outcome folder_claim(struct folder *folder, const char *path, enum folder_wait wait,
                                 struct text *error);

// From now on a crash or a kill leaves a mark in the folder. For one folder at a time.
void folder_watch_for_crash(const struct folder *folder);

void folder_release(struct folder *folder);

#endif
