// One thread at a time listens, until it has a whole question, and then goes off to answer it. No
// thread waits for a slow worker: a long answer stays in the list of calls, and whoever is
// listening when a credit comes sends the next window.
//
// Lock order: `listening`, then `lock`.
#include "fleet/rpc_server.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"
#include "common/clock.h"
#include "fleet/pieces.h"
#include "syntax/json_syntax.h"

#define POLL_SECONDS 0.2
#define SLOW_SECONDS 1.0
#define STALE_SECONDS 30

// Many workers may fetch one scene at once, and they share its bytes.
struct shared_answer {
  struct text bytes;
  atomic_int references;
};

// A call whose question is coming in, or whose answer is going out.
struct open_call {
  char reply_to[SUBJECT_SIZE];
  double began, last_heard;
  struct assembly question;
  struct shared_answer *answer;  // or NULL
  size_t sent;
};

struct rpc_server {
  struct link *link;

  pthread_mutex_t listening;  // guards the next two, which may be NULL
  struct connection *connection;
  struct subscription *subscription;

  pthread_mutex_t lock;  // guards the list
  struct open_call *calls;
  size_t count, capacity;
};

// ---- The list of calls --------------------------------------------------------------------------

static void release_answer(struct shared_answer *answer) {
  if (answer && atomic_fetch_sub(&answer->references, 1) == 1) {
    text_free(&answer->bytes);
    free(answer);
  }
}

static void free_call(struct open_call *call) {
  text_free(&call->question.bytes);
  release_answer(call->answer);
}

static void put_call(struct rpc_server *server, struct open_call call) {
  call.last_heard = clock_now();
  pthread_mutex_lock(&server->lock);
  server->calls = memory_grow(server->calls, server->count, &server->capacity, sizeof call);
  server->calls[server->count++] = call;
  pthread_mutex_unlock(&server->lock);
}

// Takes the call with this address off the list, or begins it.
static struct open_call take_call(struct rpc_server *server, const char *reply_to) {
  struct open_call call = {.began = clock_now()};
  snprintf(call.reply_to, sizeof call.reply_to, "%s", reply_to);
  pthread_mutex_lock(&server->lock);
  for (size_t i = 0; i < server->count; i++) {
    if (strcmp(server->calls[i].reply_to, call.reply_to) == 0) {
      call = server->calls[i];
      server->calls[i] = server->calls[--server->count];
      break;
    }
  }
  pthread_mutex_unlock(&server->lock);
  return call;
}

static void drop_calls_silent_since(struct rpc_server *server, double time) {
  pthread_mutex_lock(&server->lock);
  for (size_t i = server->count; i-- > 0;) {
    if (server->calls[i].last_heard < time) {
      free_call(&server->calls[i]);
      server->calls[i] = server->calls[--server->count];
    }
  }
  pthread_mutex_unlock(&server->lock);
}

// Takes over the bytes.
static struct shared_answer *share_answer(struct rpc_server *server, struct text bytes) {
  struct shared_answer *shared = NULL;
  pthread_mutex_lock(&server->lock);
  for (size_t i = 0; !shared && i < server->count; i++) {
    struct shared_answer *other = server->calls[i].answer;
    if (other && other->bytes.length == bytes.length &&
        memcmp(other->bytes.bytes, bytes.bytes, bytes.length) == 0) {
      shared = other;
      atomic_fetch_add(&shared->references, 1);
    }
  }
  pthread_mutex_unlock(&server->lock);
  if (shared) {
    text_free(&bytes);
    return shared;
  }
  shared = memory_alloc(sizeof *shared);
  *shared = (struct shared_answer){bytes, 1};
  return shared;
}

// ---- Listening ----------------------------------------------------------------------------------

static bool is_paced(const char *reply_to) {
  return text_starts_with(reply_to, PACED_CALLER);
}

static void note_slow_call(const char *reply_to, double began,
                           const struct rpc_handlers *handlers) {
  if (is_paced(reply_to)) {
    char worker[ID_SIZE];
    snprintf(worker, sizeof worker, "%.*s", ID_SIZE - 1, reply_to + strlen(PACED_CALLER));
    handlers->note_slow_call(handlers->context, worker, began);
  }
}

// Takes a piece or a credit. Returns whether `call` now has a whole question.
static bool advance_call(struct rpc_server *server, const struct delivery *delivery,
                         const struct rpc_handlers *handlers, struct open_call *call) {
  *call = take_call(server, delivery->reply_to.bytes);
  if (clock_now() > call->began + SLOW_SECONDS) {
    note_slow_call(call->reply_to, call->began, handlers);
  }
  const struct route back = {server->connection, call->reply_to, NULL};
  enum assembly_state state = MESSAGE_LOST;
  size_t limit;
  if (!call->answer) {
    state =
        assembly_add(&call->question, &delivery->bytes, is_paced(call->reply_to) ? &back : NULL);
  } else if (pieces_read_credit(&delivery->bytes, &limit) &&
             pieces_send(back, &call->answer->bytes, call->sent, limit) &&
             limit < call->answer->bytes.length) {
    call->sent = limit;
    state = MESSAGE_UNFINISHED;
  }
  if (state == MESSAGE_UNFINISHED) {
    put_call(server, *call);
  } else if (state == MESSAGE_LOST) {  // or all of the answer is out
    free_call(call);
  }
  return state == MESSAGE_WHOLE;
}

static void hang_up(struct rpc_server *server) {
  subscription_destroy(server->subscription);
  connection_release(server->connection);
  server->subscription = NULL;
  server->connection = NULL;
}

// Takes over the connection. False if that is NULL.
static bool listen_on(struct rpc_server *server, struct connection *connection) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, NODE_SUBJECT "%s", link_id(server->link));
  server->connection = connection;
  server->subscription = connection ? connection_subscribe(connection, subject) : NULL;
  return connection != NULL;
}

// False once the link is shut.
static bool await_question(struct rpc_server *server, const struct rpc_handlers *handlers,
                           struct open_call *call) {
  bool has_question = false;
  while (!has_question &&
         (server->connection || listen_on(server, link_await_connection(server->link)))) {
    struct delivery delivery;
    const enum arrival arrival = subscription_next(server->subscription, POLL_SECONDS, &delivery);
    if (arrival == ARRIVAL_CLOSED) {
      hang_up(server);
    }
    if (delivery.reply_to.length > 0 && delivery.bytes.length == 0) {  // a ping
      note_slow_call(delivery.reply_to.bytes, clock_now(), handlers);
    } else if (delivery.reply_to.length > 0) {
      has_question = advance_call(server, &delivery, handlers, call);
    }
    delivery_free(&delivery);
    drop_calls_silent_since(server, clock_now() - STALE_SECONDS);
  }
  return has_question;
}

// ---- Answering ----------------------------------------------------------------------------------

static void send_answer(struct rpc_server *server, struct open_call call,
                        const struct message *answer) {
  const struct route back = {link_connection(server->link), call.reply_to, NULL};
  if (!back.connection) {
    return;
  }
  struct text bytes = {0};
  message_write(&bytes, answer);
  if (is_paced(call.reply_to) && bytes.length > FIRST_WINDOW_BYTES) {
    // It is listed first, since its credit may come to another thread at once.
    call.question = (struct assembly){0};
    call.answer = share_answer(server, bytes);
    call.sent = FIRST_WINDOW_BYTES;
    atomic_fetch_add(&call.answer->references, 1);
    put_call(server, call);
    pieces_send(back, &call.answer->bytes, 0, FIRST_WINDOW_BYTES);
    release_answer(call.answer);
  } else {
    pieces_send(back, &bytes, 0, SIZE_MAX);
    text_free(&bytes);
  }
  connection_release(back.connection);
}

bool rpc_server_answer(struct rpc_server *server, const struct rpc_handlers *handlers) {
  struct open_call call;
  pthread_mutex_lock(&server->listening);
  bool has_question = await_question(server, handlers, &call);
  pthread_mutex_unlock(&server->listening);
  if (!has_question) {
    return false;
  }
  struct message question, answer = {.head = json_pack("{sb}", PACED_NODE_FLAG, true)};
  if (message_read(&call.question.bytes, &question)) {
    handlers->answer(handlers->context, &question, &answer);
    send_answer(server, call, &answer);
  }
  message_free(&question);
  message_free(&answer);
  free_call(&call);
  return true;
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct rpc_server *rpc_server_create(struct link *link) {
  struct rpc_server *server = memory_zeroed(1, sizeof *server);
  server->link = link;
  pthread_mutex_init(&server->listening, NULL);
  pthread_mutex_init(&server->lock, NULL);
  listen_on(server, link_connection(link));  // before any ticket can bring a call
  return server;
}

void rpc_server_destroy(struct rpc_server *server) {
  drop_calls_silent_since(server, INFINITY);
  free(server->calls);
  hang_up(server);
  pthread_mutex_destroy(&server->lock);
  pthread_mutex_destroy(&server->listening);
  free(server);
}
