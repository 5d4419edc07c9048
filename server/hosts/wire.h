// A message between the daemon and a host. Both are the same program, so values cross as memory
// holds them. One function both writes and reads each kind of value, so the two cannot disagree.
#ifndef SERVER_HOSTS_WIRE_H
#define SERVER_HOSTS_WIRE_H

#include "base/memory.h"
#include "base/text.h"

// Zeroed, it is an empty message to write.
struct wire {
  struct text bytes;  // after room for their number, once any are written
  bool is_reading;

  // For reading. After a failure values come as zeros, and pointers as NULL.
  size_t offset;
  bool has_failed;
  struct arena arena;  // of the lists and strings that were read
};

void wire_free(struct wire *wire);

size_t wire_bytes_left(const struct wire *wire);  // to read

void wire_bytes(struct wire *wire, void *value, size_t size);
#define WIRE(wire, value) wire_bytes(wire, &(value), sizeof(value))

// `*list` points to `count` items, or is NULL. With more than `most` it arrives as NULL.
void wire_list(struct wire *wire, const void *list, size_t count, size_t most, size_t item_size);
#define WIRE_LIST(wire, list, count, most) wire_list(wire, &(list), count, most, sizeof *(list))

void wire_string(struct wire *wire, const char *const *string);  // which may be NULL
void wire_text(struct wire *wire, struct text *text);            // reading adds to it

// ---- Sockets ------------------------------------------------------------------------------------

enum wire_outcome {
  WIRE_DONE,
  WIRE_TIMED_OUT,  // the socket did; call again to go on
  WIRE_CLOSED,
  WIRE_TOO_LONG,
};

enum wire_outcome wire_send(struct wire *wire, int socket);

// `wire` starts zeroed.
enum wire_outcome wire_receive(struct wire *wire, int socket);

#endif
