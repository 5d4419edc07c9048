#include "support/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool error_invalid(mabrrt_error *error, const char *field, const char *format, ...) {
  if (error) {
    error->kind = MABRRT_ERROR_INVALID;
    error->column = 0;
    snprintf(error->field, sizeof error->field, "%s", field);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
  }
  return false;
}

bool error_no_resources(mabrrt_error *error, const char *what) {
  if (error) {
    error_invalid(error, "", "the machine has no more %s", what);
    error->kind = MABRRT_ERROR_RESOURCES;
  }
  return false;
}

bool error_within(mabrrt_error *error, const char *format, ...) {
  if (error && error->kind == MABRRT_ERROR_INVALID) {
    char path[sizeof error->field];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    const size_t length = strlen(path), room = sizeof path - length;
    snprintf(path + length, room, "%.*s", (int)room - 1, error->field);
    memcpy(error->field, path, sizeof path);
  }
  return false;
}

bool require_range(double value, double low, double high, const char *field, mabrrt_error *error) {
  return (value >= low && value <= high) ||
         error_invalid(error, field, "must be from %g to %g, not %g", low, high, value);
}

bool require_positive(double value, const char *field, mabrrt_error *error) {
  if (!(value > 0)) {
    return error_invalid(error, field, "must be above 0, not %g", value);
  }
  return require_range(value, 1 / LARGEST_NUMBER, LARGEST_NUMBER, field, error);
}

bool require_count(mabrrt_vector vector, size_t count, const char *field, mabrrt_error *error) {
  const char *noun = count == 1 ? "number" : "numbers";
  if (vector.count == 0) {
    return error_invalid(error, field, "is required: give %zu %s", count, noun);
  }
  return vector.count == count ||
         error_invalid(error, field, "needs %zu %s, not %zu", count, noun, vector.count);
}

bool require_vector(mabrrt_vector vector, size_t count, const char *field, mabrrt_error *error) {
  if (!require_count(vector, count, field, error)) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    if (!require_range(vector.values[i], -LARGEST_NUMBER, LARGEST_NUMBER, "", error)) {
      return error_within(error, "%s/%zu", field, i);
    }
  }
  return true;
}
