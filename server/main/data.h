// From the flag --data to an open store.
#ifndef SERVER_MAIN_DATA_H
#define SERVER_MAIN_DATA_H

#include "store/store.h"

// `data` is a folder, "none", or NULL for the default. Sets `*store`, to NULL if jobs are kept in
// memory only. Returns false after adding the reason to `error`.
bool data_open(const char *data, struct store **store, struct text *error);

#endif
