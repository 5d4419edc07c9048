#include "jobs/event_log.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "formats/json_syntax.h"

#define END_OF_EVENT "\n\n"

void event_log_add(struct event_log *log, const char *type, json_t *data) {
  text_printf(&log->stream, "id: %zu\nevent: %s\ndata: ", log->count + 1, type);
  log->last_data = log->stream.length;
  json_syntax_print_new(&log->stream, data);  // on one line, whatever its strings hold
  text_add(&log->stream, END_OF_EVENT);

  log->ends = memory_grow(log->ends, log->count, &log->capacity, sizeof *log->ends);
  log->ends[log->count++] = log->stream.length;
}

size_t event_log_offset_after(const struct event_log *log, uint64_t id) {
  if (id >= log->count) {
    return log->stream.length;
  }
  return id == 0 ? 0 : log->ends[id - 1];
}

size_t event_log_read(const struct event_log *log, size_t offset, char *buffer, size_t capacity) {
  size_t left = log->stream.length - offset;
  size_t count = left < capacity ? left : capacity;
  memcpy(buffer, log->stream.bytes + offset, count);
  return count;
}

void event_log_write_last_data(const struct event_log *log, struct text *out) {
  size_t end = log->stream.length - strlen(END_OF_EVENT);
  text_append(out, log->stream.bytes + log->last_data, end - log->last_data);
}

void event_log_free(struct event_log *log) {
  text_free(&log->stream);
  free(log->ends);
}
