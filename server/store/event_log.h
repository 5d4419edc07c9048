// A job's events, kept as the bytes of a text/event-stream so that all its streams share them.
// Events are numbered from 1. The log takes no lock: its job does.
#ifndef SERVER_STORE_EVENT_LOG_H
#define SERVER_STORE_EVENT_LOG_H

#include <jansson.h>
#include <stdint.h>

#include "base/text.h"

// A zeroed log is empty.
struct event_log {
  struct text stream;
  struct event_place {
    size_t type, data, end;  // offsets into `stream`
  } * places;
  size_t count, capacity;
};

// Neither part ends in a NUL. They last until the next addition.
struct event {
  const char *type, *data;
  size_t type_length, data_length;
};

// Takes over `data`.
void event_log_add(struct event_log *log, const char *type, json_t *data);

// The same for data that is already JSON on one line.
void event_log_add_text(struct event_log *log, const char *type, const char *data);

struct event event_log_get(const struct event_log *log, size_t id);

// The bytes of the first `count` events.
size_t event_log_length(const struct event_log *log, size_t count);

void event_log_free(struct event_log *log);

#endif
