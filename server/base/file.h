// The small files that the operator names.
#ifndef SERVER_BASE_FILE_H
#define SERVER_BASE_FILE_H

#include "base/text.h"

// Adds at most a mebibyte to `out`. Returns false after adding the reason to `error`.
bool file_read(const char *path, struct text *out, struct text *error);

#endif
