#include "robots/manipulator/name_list.h"

#include "support/error.h"

#include <stdio.h>
#include <string.h>

enum {
  LONGEST = 255,
  LONGEST_SHOWN = 48
};

int name_shown_length(const char *name) {
  int length = (int)strnlen(name, LONGEST_SHOWN);
  while (length > 0 && (name[length] & 0xc0) == 0x80) {
    length--;
  }
  return length;
}

size_t name_list_find(name_list names, const char *name, const char *field, mabrrt_error *error) {
  if (!name) {
    error_invalid(error, field, "needs the name of a %s", names.noun);
    return NOT_FOUND;
  }
  for (size_t i = 0; i < names.count; i++) {
    const char *other = *(const char *const *)((const char *)names.first + i * names.stride);
    if (*other == *name && strcmp(other, name) == 0) {
      return i;
    }
  }
  error_invalid(error, field, "there is no %s \"%.*s\"", names.noun, SHOWN(name));
  return NOT_FOUND;
}

bool name_list_require_new(name_list names, const char *name, const char *field,
                           mabrrt_error *error) {
  if (!name || !*name || strlen(name) > LONGEST) {
    return error_invalid(error, field, "a %s needs a name of 1 to %d bytes", names.noun, LONGEST);
  }
  return name_list_find(names, name, field, NULL) == NOT_FOUND ||
         error_invalid(error, field, "there is already a %s \"%.*s\"", names.noun, SHOWN(name));
}

bool error_about(mabrrt_error *error, const char *noun, const char *name) {
  if (error && error->kind == MABRRT_ERROR_INVALID) {
    char message[sizeof error->message];
    snprintf(message, sizeof message, "%s \"%.*s\": %.300s", noun, SHOWN(name), error->message);
    memcpy(error->message, message, sizeof message);
  }
  return false;
}
