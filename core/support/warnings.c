#include "support/warnings.h"

#include "support/numbers.h"

#include <stdarg.h>
#include <stdio.h>

mabrrt_warning warning_of(const char *code, const char *field, const char *format, ...) {
  mabrrt_warning warning = {0};
  snprintf(warning.code, sizeof warning.code, "%s", code);
  snprintf(warning.field, sizeof warning.field, "%s", field);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(warning.message, sizeof warning.message, format, arguments);
  va_end(arguments);
  return warning;
}

void warnings_add(warning_list *list, mabrrt_warning warning) {
  if (list->count < MABRRT_MAX_WARNINGS) {
    list->items[list->count++] = warning;
  }
}

size_t warnings_copy(const warning_list *list, mabrrt_warning *out, size_t capacity) {
  const size_t count = min_size(list->count, capacity);
  for (size_t i = 0; i < count; i++) {
    out[i] = list->items[i];
  }
  return count;
}
