// Each piece starts with where it belongs. NATS keeps one sender's messages in order, and loses
// them only with a connection, so a piece that does not fit means that the parcel is lost.
#include "fleet/calls.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"

#define MAX_PIECE_BYTES ((size_t)256 * 1024)
#define MAX_PARCEL_BYTES (512 * MEBIBYTE)
#define POLL_MILLISECONDS 200
#define STALE_SECONDS 30
#define KNOCK_SECONDS 1.0

struct piece_head {
  uint64_t offset, total;
};

// ---- Pieces -------------------------------------------------------------------------------------

static bool send_parcel(struct link *link, const char *subject, const char *reply_to,
                        const struct parcel *parcel) {
  size_t most = (size_t)natsConnection_GetMaxPayload(link->connection);
  if (!link_is_connected(link) || most <= sizeof(struct piece_head)) {
    return false;
  }
  size_t room = (most < MAX_PIECE_BYTES ? most : MAX_PIECE_BYTES) - sizeof(struct piece_head);
  struct text whole = {0};
  parcel_write(&whole, parcel);

  natsStatus status = NATS_OK;
  for (size_t offset = 0; offset < whole.length && status == NATS_OK; offset += room) {
    struct piece_head head = {offset, whole.length};
    struct text piece = {0};
    text_append(&piece, (const char *)&head, sizeof head);
    text_append(&piece, whole.bytes + offset,
                whole.length - offset < room ? whole.length - offset : room);
    natsConnection *to = link->connection;
    status = reply_to ? natsConnection_PublishRequest(to, subject, reply_to, piece.bytes,
                                                      (int)piece.length)
                      : natsConnection_Publish(to, subject, piece.bytes, (int)piece.length);
    text_free(&piece);
  }
  text_free(&whole);
  return status == NATS_OK;
}

enum assembly {
  PARCEL_UNFINISHED,
  PARCEL_WHOLE,
  PARCEL_LOST
};

static enum assembly add_piece(struct text *bytes, natsMsg *message) {
  struct piece_head head;
  size_t length = (size_t)natsMsg_GetDataLength(message);
  if (length < sizeof head) {
    return PARCEL_LOST;
  }
  memcpy(&head, natsMsg_GetData(message), sizeof head);
  if (head.offset != bytes->length || head.total > MAX_PARCEL_BYTES) {
    return PARCEL_LOST;
  }
  text_append(bytes, natsMsg_GetData(message) + sizeof head, length - sizeof head);
  return bytes->length < head.total ? PARCEL_UNFINISHED : PARCEL_WHOLE;
}

// NULL if the link is closed.
static natsSubscription *subscribe(struct link *link, const char *subject) {
  natsSubscription *subscription = NULL;
  if (natsConnection_SubscribeSync(&subscription, link->connection, subject) == NATS_OK) {
    natsSubscription_SetPendingLimits(subscription, -1, (int)MAX_PARCEL_BYTES);
  }
  return subscription;
}

// ---- Calling ------------------------------------------------------------------------------------

// While we wait we knock, with an empty piece. A node ignores it, and NATS answers for a dead one.
static enum call_outcome await_answer(struct link *link, const char *subject, const char *reply_to,
                                      natsSubscription *inbox, struct parcel *answer,
                                      double seconds) {
  const uint64_t reconnects = link_reconnects(link);
  double deadline = clock_now() + seconds, next_knock = clock_now() + KNOCK_SECONDS;
  struct text bytes = {0};
  enum assembly assembly = PARCEL_UNFINISHED;
  bool is_nobody = false;
  while (assembly == PARCEL_UNFINISHED) {
    natsMsg *message = NULL;
    natsStatus status = natsSubscription_NextMsg(&message, inbox, POLL_MILLISECONDS);
    is_nobody = status == NATS_NO_RESPONDERS || (message && natsMsg_IsNoResponders(message));
    if (message) {
      assembly = add_piece(&bytes, message);
      deadline = clock_now() + seconds;
    } else if (status != NATS_TIMEOUT || clock_now() > deadline || !link_is_connected(link) ||
               link_reconnects(link) != reconnects) {
      assembly = PARCEL_LOST;
    } else if (clock_now() > next_knock) {
      natsConnection_PublishRequestString(link->connection, subject, reply_to, "");
      next_knock = clock_now() + KNOCK_SECONDS;
    }
    natsMsg_Destroy(message);
  }
  bool is_answered = assembly == PARCEL_WHOLE && parcel_read(&bytes, answer);
  text_free(&bytes);
  return is_answered ? CALL_ANSWERED : is_nobody ? CALL_NOBODY : CALL_FAILED;
}

enum call_outcome call_make(struct link *link, const char *node, const struct parcel *question,
                            struct parcel *answer, double seconds) {
  char id[ID_SIZE], subject[SUBJECT_SIZE], reply_to[SUBJECT_SIZE];
  entropy_id(id);
  snprintf(subject, sizeof subject, SUBJECT_PREFIX "node.%s", node);
  snprintf(reply_to, sizeof reply_to, SUBJECT_PREFIX "answer.%s", id);

  *answer = (struct parcel){0};
  natsSubscription *inbox = subscribe(link, reply_to);
  enum call_outcome outcome = inbox && send_parcel(link, subject, reply_to, question)
                                  ? await_answer(link, subject, reply_to, inbox, answer, seconds)
                                  : CALL_FAILED;
  natsSubscription_Destroy(inbox);
  return outcome;
}

// ---- Answering ----------------------------------------------------------------------------------

// A call whose pieces are coming in.
struct incoming {
  char reply_to[SUBJECT_SIZE];
  struct text bytes;
  double last_heard;
};

struct switchboard {
  struct link *link;
  natsSubscription *subscription;

  pthread_mutex_t lock;  // held by the one thread that listens; guards all below
  struct incoming *calls;
  size_t count, capacity;
};

struct switchboard *switchboard_open(struct link *link) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, SUBJECT_PREFIX "node.%s", link->id);
  natsSubscription *subscription = subscribe(link, subject);
  if (!subscription) {
    return NULL;
  }
  struct switchboard *board = memory_alloc(sizeof *board);
  *board = (struct switchboard){.link = link, .subscription = subscription};
  pthread_mutex_init(&board->lock, NULL);
  return board;
}

void switchboard_destroy(struct switchboard *switchboard) {
  if (switchboard) {
    for (size_t i = 0; i < switchboard->count; i++) {
      text_free(&switchboard->calls[i].bytes);
    }
    free(switchboard->calls);
    natsSubscription_Destroy(switchboard->subscription);
    pthread_mutex_destroy(&switchboard->lock);
    free(switchboard);
  }
}

// Takes the call with this address off the list, or begins it. Stale ones are dropped on the way.
static struct incoming take_call(struct switchboard *board, const char *reply_to) {
  struct incoming call = {0};
  snprintf(call.reply_to, sizeof call.reply_to, "%s", reply_to ? reply_to : "");
  call.last_heard = clock_now();
  for (size_t i = board->count; i-- > 0;) {
    struct incoming *other = &board->calls[i];
    if (strcmp(other->reply_to, call.reply_to) == 0) {
      call.bytes = other->bytes;
    } else if (other->last_heard < call.last_heard - STALE_SECONDS) {
      text_free(&other->bytes);
    } else {
      continue;
    }
    *other = board->calls[--board->count];
  }
  return call;
}

// False once the link is shut.
static bool await_call(struct switchboard *board, struct incoming *call) {
  enum assembly assembly = PARCEL_UNFINISHED;
  while (assembly != PARCEL_WHOLE && !natsConnection_IsClosed(board->link->connection)) {
    natsMsg *message;
    if (natsSubscription_NextMsg(&message, board->subscription, POLL_MILLISECONDS) != NATS_OK) {
      continue;
    }
    *call = take_call(board, natsMsg_GetReply(message));
    assembly = add_piece(&call->bytes, message);
    natsMsg_Destroy(message);
    if (assembly == PARCEL_UNFINISHED) {
      board->calls = memory_grow(board->calls, board->count, &board->capacity, sizeof *call);
      board->calls[board->count++] = *call;
    } else if (assembly == PARCEL_LOST) {
      text_free(&call->bytes);
    }
  }
  return assembly == PARCEL_WHOLE;
}

bool switchboard_answer(struct switchboard *switchboard,
                        void (*handle)(void *context, const struct parcel *question,
                                       struct parcel *answer),
                        void *context) {
  struct incoming call;
  pthread_mutex_lock(&switchboard->lock);
  bool has_call = await_call(switchboard, &call);
  pthread_mutex_unlock(&switchboard->lock);
  if (!has_call) {
    return false;
  }
  struct parcel question, answer = {.head = json_object()};
  if (parcel_read(&call.bytes, &question) && *call.reply_to) {
    handle(context, &question, &answer);
    send_parcel(switchboard->link, call.reply_to, NULL, &answer);
  }
  parcel_free(&question);
  parcel_free(&answer);
  text_free(&call.bytes);
  return true;
}
