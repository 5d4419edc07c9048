#include "fleet/pieces.h"

#include "base/memory.h"
#include "common/clock.h"

#define MAX_PIECE_BYTES ((size_t)256 * 1024)
#define MAX_MESSAGE_BYTES (512 * MEBIBYTE)

#define MIN_WINDOW_BYTES 4096.0
#define MAX_WINDOW_BYTES 2097152.0  // which NATS must hold for each message under way
#define MAX_GROWTH 4.0

// A window should add this much to the link's own delay, and a round never take longer than the
// second. Everything else on the connection waits behind it.
#define QUEUE_SECONDS 0.25
#define MAX_ROUND_SECONDS 1.0

// A credit is a head alone, with a total of 0 and its limit as the offset.
struct piece_head {
  uint64_t offset, total;
};

static bool send_piece(struct route route, struct piece_head head, const char *bytes,
                       size_t length) {
  struct text piece = {0};
  text_append(&piece, (const char *)&head, sizeof head);
  text_append(&piece, bytes, length);
  bool is_sent = connection_publish(route.connection, route.subject, route.reply_to, piece.bytes,
                                    piece.length);
  text_free(&piece);
  return is_sent;
}

static size_t lesser(size_t a, size_t b) {
  return a < b ? a : b;
}

bool pieces_send(struct route route, const struct text *whole, size_t offset, size_t limit) {
  const size_t most = lesser(connection_max_payload(route.connection), MAX_PIECE_BYTES);
  const size_t room = most - sizeof(struct piece_head), end = lesser(limit, whole->length);
  bool is_sent = most > sizeof(struct piece_head);
  for (; is_sent && offset < end; offset += room) {
    is_sent = send_piece(route, (struct piece_head){offset, whole->length}, whole->bytes + offset,
                         lesser(end - offset, room));
  }
  return is_sent;
}

bool pieces_read_credit(const struct text *arrived, size_t *limit) {
  struct piece_head head;
  if (arrived->length != sizeof head) {
    return false;
  }
  memcpy(&head, arrived->bytes, sizeof head);
  *limit = head.offset;
  return head.total == 0;
}

// Messages that share a link slow each other's rounds, so their windows shrink to share it too.
static size_t next_window(struct assembly *assembly, double now) {
  if (assembly->window == 0) {
    assembly->fastest_round = INFINITY;
    return FIRST_WINDOW_BYTES;
  }
  const double round = fmax(now - assembly->credited, 1e-6);
  assembly->fastest_round = fmin(assembly->fastest_round, round);
  const double target = fmin(assembly->fastest_round + QUEUE_SECONDS, MAX_ROUND_SECONDS);
  const double window = (double)assembly->window * fmin(target / round, MAX_GROWTH);
  return (size_t)fmin(fmax(window, MIN_WINDOW_BYTES), MAX_WINDOW_BYTES);
}

enum assembly_state assembly_add(struct assembly *assembly, const struct text *piece,
                                 const struct route *back) {
  struct text *bytes = &assembly->bytes;
  struct piece_head head;
  if (piece->length < sizeof head) {
    return MESSAGE_LOST;
  }
  memcpy(&head, piece->bytes, sizeof head);
  if (head.offset != bytes->length || head.total == 0 || head.total > MAX_MESSAGE_BYTES) {
    return MESSAGE_LOST;
  }
  text_append(bytes, piece->bytes + sizeof head, piece->length - sizeof head);
  if (bytes->length >= head.total) {
    return MESSAGE_WHOLE;
  }
  if (back && bytes->length == (assembly->allowed ? assembly->allowed : FIRST_WINDOW_BYTES)) {
    const double now = clock_now();
    assembly->window = next_window(assembly, now);
    assembly->allowed = bytes->length + assembly->window;
    assembly->credited = now;
    send_piece(*back, (struct piece_head){assembly->allowed, 0}, "", 0);
  }
  return MESSAGE_UNFINISHED;
}
