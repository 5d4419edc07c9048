// The log: a line of JSON on standard error for each thing that happens. Any thread may write to
// it, and none ever waits for whoever reads it. Lines that pile up are dropped, and counted.
#ifndef SERVER_MONITOR_LOG_H
#define SERVER_MONITOR_LOG_H

#include <jansson.h>

#include "base/text.h"

enum log_level {
  LOG_INFO,
  LOG_WARNING,
  LOG_ERROR
};
extern const char *const log_level_names[];

// False if its thread cannot be started.
bool log_start(enum log_level least);

// Gives the reader a moment to take what is left.
void log_flush(void);

bool log_wants(enum log_level level);

// Takes over `fields`, an object.
void log_event(enum log_level level, const char *event, json_t *fields);

// An event whose one field is a `message`.
void log_message(enum log_level level, const char *event, const char *format, ...)
    PRINTF_LIKE(3, 4);

#endif
