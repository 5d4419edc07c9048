#include "base/file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

bool file_read(const char *path, struct text *out, struct text *error) {
  FILE *file = fopen(path, "rbe");
  int failure = file ? 0 : errno;
  while (file && !failure && !feof(file)) {
    char block[4096];
    size_t count = fread(block, 1, sizeof block, file);
    failure = ferror(file) ? errno : out->length + count > MEBIBYTE ? EFBIG : 0;
    text_append(out, block, count);
  }
  if (file) {
    fclose(file);
  }
  if (failure) {
    text_printf(error, "cannot read %s: %s", path, strerror(failure));
  }
  return !failure;
}
