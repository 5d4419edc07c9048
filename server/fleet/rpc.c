#include "fleet/rpc.h"

#include <stdio.h>

#include "common/clock.h"
#include "fleet/pieces.h"

#define POLL_SECONDS 0.2
#define PING_SECONDS 1.0
#define GRACE_SECONDS 1.0   // before a call is given up
#define PIECE_SECONDS 20.0  // for the next piece or credit, once there has been one

// A call under way.
struct exchange {
  struct route route;
  struct subscription *inbox;
  struct text question;
  size_t sent;
  struct assembly answer;
};

static enum assembly_state send_up_to(struct exchange *exchange, size_t limit) {
  const size_t offset = exchange->sent;
  exchange->sent = limit;
  return pieces_send(exchange->route, &exchange->question, offset, limit) ? MESSAGE_UNFINISHED
                                                                          : MESSAGE_LOST;
}

static enum assembly_state take(struct exchange *exchange, const struct text *arrived) {
  size_t limit;
  return pieces_read_credit(arrived, &limit)
             ? send_up_to(exchange, limit)
             : assembly_add(&exchange->answer, arrived, &exchange->route);
}

// While we wait we ping, with an empty piece. A node ignores it, and NATS answers for a dead one.
static enum call_outcome converse(struct exchange *exchange, struct call call) {
  const struct route route = exchange->route;
  enum assembly_state state =
      send_up_to(exchange, call.is_node_paced ? FIRST_WINDOW_BYTES : SIZE_MAX);
  const double began = clock_now();
  double deadline = began + call.seconds, next_ping = began + PING_SECONDS;
  while (state == MESSAGE_UNFINISHED) {
    if (call.give_up && atomic_load(call.give_up) && clock_now() > began + GRACE_SECONDS) {
      return CALL_GIVEN_UP;
    }
    struct delivery delivery;
    const enum arrival arrival = subscription_next(exchange->inbox, POLL_SECONDS, &delivery);
    if (arrival == ARRIVAL_MESSAGE) {
      state = take(exchange, &delivery.bytes);
      deadline = clock_now() + PIECE_SECONDS;
      delivery_free(&delivery);
    } else if (arrival == ARRIVAL_NOBODY) {
      return CALL_NOBODY;
    } else if (arrival == ARRIVAL_CLOSED || clock_now() > deadline) {
      state = MESSAGE_LOST;
    } else if (clock_now() > next_ping) {
      connection_publish(route.connection, route.subject, route.reply_to, "", 0);
      next_ping = clock_now() + PING_SECONDS;
    }
  }
  return state == MESSAGE_WHOLE ? CALL_ANSWERED : CALL_FAILED;
}

enum call_outcome rpc_call(struct call call, const struct message *question,
                           struct message *answer) {
  *answer = (struct message){0};
  struct connection *connection = link_connection(call.link);
  if (!connection) {
    return CALL_UNSENT;
  }
  char id[ID_SIZE], subject[SUBJECT_SIZE], reply_to[SUBJECT_SIZE];
  entropy_id(id);
  snprintf(subject, sizeof subject, NODE_SUBJECT "%s", call.node);
  snprintf(reply_to, sizeof reply_to, PACED_CALLER "%s-%s", link_id(call.link), id);

  struct exchange exchange = {.route = {connection, subject, reply_to},
                              .inbox = connection_subscribe(connection, reply_to)};
  message_write(&exchange.question, question);
  enum call_outcome outcome = exchange.inbox ? converse(&exchange, call) : CALL_UNSENT;
  if (outcome == CALL_ANSWERED && !message_read(&exchange.answer.bytes, answer)) {
    outcome = CALL_FAILED;
  }
  text_free(&exchange.question);
  text_free(&exchange.answer.bytes);
  subscription_destroy(exchange.inbox);
  connection_release(connection);
  return outcome;
}
