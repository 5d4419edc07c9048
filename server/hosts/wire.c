#include "hosts/wire.h"

#include <errno.h>
#include <stdint.h>
#include <sys/socket.h>

// A message begins with its length, itself included.
#define HEADER_BYTES sizeof(uint64_t)
#define MOST_BYTES (1024 * MEBIBYTE)

void wire_free(struct wire *wire) {
  text_free(&wire->bytes);
  arena_free(&wire->arena);
  *wire = (struct wire){0};
}

// ---- Values -------------------------------------------------------------------------------------

static void put(struct wire *wire, const void *value, size_t size) {
  if (wire->bytes.length == 0) {
    text_append(&wire->bytes, (char[HEADER_BYTES]){0}, HEADER_BYTES);
  }
  text_append(&wire->bytes, value, size);
}

size_t wire_bytes_left(const struct wire *wire) {
  return wire->bytes.length - wire->offset;
}

// NULL if there are too few.
static const char *take(struct wire *wire, size_t size) {
  wire->has_failed |= size > wire_bytes_left(wire);
  if (wire->has_failed) {
    return NULL;
  }
  wire->offset += size;
  return wire->bytes.bytes + wire->offset - size;
}

void wire_bytes(struct wire *wire, void *value, size_t size) {
  if (!wire->is_reading) {
    put(wire, value, size);
    return;
  }
  const char *bytes = take(wire, size);
  if (bytes) {
    memcpy(value, bytes, size);
  } else {
    memset(value, 0, size);
  }
}

// `list` is constant only so that a plug-in's own structs can be written.
void wire_list(struct wire *wire, const void *list, size_t count, size_t most, size_t item_size) {
  void *items;
  memcpy(&items, list, sizeof items);
  uint8_t is_there = items && count <= most;
  WIRE(wire, is_there);
  if (!wire->is_reading) {
    put(wire, items, is_there ? count * item_size : 0);
    return;
  }
  const char *bytes = is_there && count <= most ? take(wire, count * item_size) : NULL;
  items = bytes ? memcpy(arena_zeroed(&wire->arena, count + 1, item_size), bytes, count * item_size)
                : NULL;
  memcpy((void *)list, &items, sizeof items);
}

void wire_string(struct wire *wire, const char *const *string) {
  size_t length = !wire->is_reading && *string ? strlen(*string) : 0;
  WIRE(wire, length);
  wire_list(wire, string, length, MOST_BYTES, 1);  // which ends in one more item, of zeros
}

void wire_text(struct wire *wire, struct text *text) {
  size_t length = text->length;
  WIRE(wire, length);
  if (!wire->is_reading) {
    put(wire, text->bytes, length);
    return;
  }
  const char *bytes = take(wire, length);
  if (bytes && length > 0) {
    text_append(text, bytes, length);
  }
}

// ---- Sockets ------------------------------------------------------------------------------------

static enum wire_outcome outcome_of_failure(ssize_t result) {
  return result < 0 && (errno == EAGAIN || errno == EINTR) ? WIRE_TIMED_OUT : WIRE_CLOSED;
}

enum wire_outcome wire_send(struct wire *wire, int socket) {
  const uint64_t length = wire->bytes.length;
  memcpy(wire->bytes.bytes, &length, sizeof length);
  while (wire->offset < length) {
    const ssize_t sent =
        send(socket, wire->bytes.bytes + wire->offset, length - wire->offset, MSG_NOSIGNAL);
    if (sent <= 0) {
      return outcome_of_failure(sent);
    }
    wire->offset += (size_t)sent;
  }
  return WIRE_DONE;
}

// Of the whole message, as far as is known yet.
static uint64_t expected_length(const struct wire *wire) {
  uint64_t length = HEADER_BYTES;
  if (wire->bytes.length >= HEADER_BYTES) {
    memcpy(&length, wire->bytes.bytes, sizeof length);
  }
  return length;
}

enum wire_outcome wire_receive(struct wire *wire, int socket) {
  struct text *bytes = &wire->bytes;
  for (uint64_t length; bytes->length < (length = expected_length(wire));) {
    if (length > MOST_BYTES) {
      return WIRE_TOO_LONG;
    }
    char part[16384];
    const size_t left = length - bytes->length;
    const ssize_t received = recv(socket, part, left < sizeof part ? left : sizeof part, 0);
    if (received <= 0) {
      return outcome_of_failure(received);
    }
    text_append(bytes, part, (size_t)received);
  }
  wire->is_reading = true;
  wire->offset = HEADER_BYTES;
  return WIRE_DONE;
}
