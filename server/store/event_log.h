// A job's events, kept as the bytes of a text/event-stream so that all its streams share them.
// Events are numbered from 1. The log takes no lock: its job does.
#ifndef SERVER_JOBS_EVENT_LOG_H
#define SERVER_JOBS_EVENT_LOG_H

#include <jansson.h>
#include <stdint.h>

#include "base/text.h"

// A zeroed log is empty.
struct event_log {
  struct text stream;
  size_t *ends;  // where each event ends in `stream`
  size_t count, capacity;
  size_t last_data;  // where the last event's data starts
};

// Takes over `data`.
void event_log_add(struct event_log *log, const char *type, json_t *data);

// Where a client resumes that has seen the events up to `id`. An id past the last counts as it.
size_t event_log_offset_after(const struct event_log *log, uint64_t id);

// Copies up to `capacity` bytes from `offset` on, and returns how many.
size_t event_log_read(const struct event_log *log, size_t offset, char *buffer, size_t capacity);

// Adds the JSON of the last event to `out`.
void event_log_write_last_data(const struct event_log *log, struct text *out);

void event_log_free(struct event_log *log);

#endif
