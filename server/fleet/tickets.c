#include "fleet/tickets.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/digest.h"
#include "common/clock.h"
#include "fleet/jetstream.h"

#define STREAM "MABRRT_V1"
#define TICKETS SUBJECT_PREFIX "tickets."
#define TAKERS SUBJECT_PREFIX "takers."

#define NANOSECONDS(seconds) ((json_int_t)(1e9 * (seconds)))
#define CLAIM_SECONDS 3     // for a worker to call the node
#define TICKET_SECONDS 600  // so that a dead node's do not pile up
#define REOPEN_SECONDS 10
#define PULL_SECONDS 1.0
#define LATE_SECONDS 1.0  // for the server's word that a pull has expired
#define PRESENCE_SECONDS 0.25
#define RETRY_SECONDS 0.25
#define MAX_IDLE_WORKERS 16384

// Some accounts require a limit. This holds about 10,000 tickets, and then the oldest go.
#define STREAM_BYTES (1024 * 1024)

struct kind kind_of_plugin(const char *plugin) {
  struct kind kind = {"any"};
  if (plugin) {  // a subject cannot hold every name
    snprintf(kind.name, sizeof kind.name, "%" PRIx64,
             digest_number(digest_of("plug-in", plugin, strlen(plugin))));
  }
  return kind;
}

bool kind_equals(struct kind a, struct kind b) {
  return strcmp(a.name, b.name) == 0;
}

// ---- The stream ---------------------------------------------------------------------------------

static enum jetstream_result add_stream_in(const char *storage, struct connection *connection,
                                           size_t replicas, struct text *error) {
  json_t *config =
      json_pack("{sss[s]sssssIsisi}", "name", STREAM, "subjects", TICKETS ">", "retention",
                "workqueue", "storage", storage, "max_age", NANOSECONDS(TICKET_SECONDS),
                "max_bytes", STREAM_BYTES, "num_replicas", (int)replicas);
  enum jetstream_result result =
      jetstream_request(connection, JETSTREAM_API "STREAM.CREATE." STREAM, config, error);
  return result == JETSTREAM_STREAM_EXISTS ? JETSTREAM_OK : result;
}

// Memory is enough, since the nodes' stores are the record. But many servers allow only files.
static bool add_stream(struct connection *connection, size_t replicas, struct text *error) {
  text_add(error, "JetStream will not make the stream " STREAM " in memory (");
  enum jetstream_result result = add_stream_in("memory", connection, replicas, error);
  if (result == JETSTREAM_OTHER_ERROR) {
    text_add(error, ") or in a file (");
    result = add_stream_in("file", connection, replicas, error);
  }
  text_add(error, ")");
  return result == JETSTREAM_OK;
}

// `error` is of use only if this returns false.
static bool find_or_add_stream(struct connection *connection, size_t replicas, struct text *error) {
  enum jetstream_result result =
      jetstream_request(connection, JETSTREAM_API "STREAM.INFO." STREAM, NULL, error);
  if (result == JETSTREAM_NO_STREAM) {
    text_free(error);
    return add_stream(connection, replicas, error);
  }
  return result == JETSTREAM_OK;
}

// A connection that closed meanwhile says nothing of JetStream. Frees `error`.
static void note_outcome(struct link *link, struct connection *connection, bool is_well,
                         struct text *error) {
  if (!connection_is_closed(connection)) {
    link_note_trouble(link, is_well ? NULL : error->bytes);
  }
  text_free(error);
}

bool tickets_check_stream(struct link *link) {
  struct connection *connection = link_connection(link);
  if (!connection) {
    return false;
  }
  struct text error = {0};
  const bool is_well = find_or_add_stream(connection, link_replicas(link), &error);
  note_outcome(link, connection, is_well, &error);
  connection_release(connection);
  return is_well;
}

// ---- For an API node ----------------------------------------------------------------------------

static void name_own_tickets(const struct link *link, struct kind kind,
                             char subject[SUBJECT_SIZE]) {
  snprintf(subject, SUBJECT_SIZE, TICKETS "%s.%s", kind.name, link_id(link));
}

void tickets_issue(struct link *link, struct kind kind) {
  char subject[SUBJECT_SIZE];
  name_own_tickets(link, kind, subject);
  link_publish(link, subject, link_id(link));
}

bool tickets_are_gone(struct link *link, struct kind kind) {
  char subject[SUBJECT_SIZE];
  name_own_tickets(link, kind, subject);
  struct connection *connection = link_connection(link);
  struct text error = {0};
  const bool are_gone =
      connection &&
      jetstream_request(connection, JETSTREAM_API "STREAM.MSG.GET." STREAM,
                        json_pack("{ss}", "last_by_subj", subject), &error) == JETSTREAM_NO_MESSAGE;
  text_free(&error);
  connection_release(connection);
  return are_gone;
}

enum presence tickets_have_workers(struct link *link, struct kind kind) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, TAKERS "%s", kind.name);
  struct connection *connection = link_connection(link);
  struct delivery answer = {0};
  const enum arrival arrival =
      connection ? connection_request(connection, subject, "", PRESENCE_SECONDS, &answer)
                 : ARRIVAL_CLOSED;
  delivery_free(&answer);
  connection_release(connection);
  return arrival == ARRIVAL_MESSAGE  ? WORKER_PRESENT
         : arrival == ARRIVAL_NOBODY ? WORKER_ABSENT
                                     : WORKER_UNKNOWN;
}

// ---- For a worker -------------------------------------------------------------------------------

struct subscription *tickets_show_presence(struct connection *connection, struct kind kind) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, TAKERS "%s", kind.name);
  return connection_echo(connection, subject, "workers");
}

void ticket_consumer_close(struct ticket_consumer *consumer) {
  subscription_destroy(consumer->inbox);
  connection_release(consumer->connection);
  consumer->inbox = NULL;
  consumer->connection = NULL;
}

// All workers of a kind share one consumer. To make it again changes nothing.
static bool add_consumer(struct connection *connection, struct kind kind, struct text *error) {
  char subject[SUBJECT_SIZE], filter[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, JETSTREAM_API "CONSUMER.DURABLE.CREATE." STREAM ".%s",
           kind.name);
  snprintf(filter, sizeof filter, TICKETS "%s.*", kind.name);
  json_t *request =
      json_pack("{sss{sssssssssIsi}}", "stream_name", STREAM, "config", "durable_name", kind.name,
                "filter_subject", filter, "deliver_policy", "all", "ack_policy", "explicit",
                "ack_wait", NANOSECONDS(CLAIM_SECONDS), "max_waiting", MAX_IDLE_WORKERS);
  text_free(error);
  text_add(error, "JetStream will not make the workers' consumer: ");
  return jetstream_request(connection, subject, request, error) == JETSTREAM_OK;
}

static void start_pulling(struct ticket_consumer *consumer) {
  struct connection *connection = consumer->connection = link_connection(consumer->link);
  if (!connection) {
    return;
  }
  struct text error = {0};
  const bool is_well = find_or_add_stream(connection, link_replicas(consumer->link), &error) &&
                       add_consumer(connection, consumer->kind, &error);
  note_outcome(consumer->link, connection, is_well, &error);

  char id[ID_SIZE];
  entropy_id(id);
  snprintf(consumer->address, sizeof consumer->address, "_INBOX.%s", id);
  consumer->inbox = is_well ? connection_subscribe(connection, consumer->address) : NULL;
  consumer->opened = clock_now();
}

// What comes is a ticket, or an empty message when the pull expires or the consumer is deleted.
static enum arrival pull(struct ticket_consumer *consumer, struct delivery *delivery) {
  char subject[SUBJECT_SIZE], request[64];
  snprintf(subject, sizeof subject, JETSTREAM_API "CONSUMER.MSG.NEXT." STREAM ".%s",
           consumer->kind.name);
  snprintf(request, sizeof request, "{\"batch\":1,\"expires\":%lld}", NANOSECONDS(PULL_SECONDS));
  connection_publish(consumer->connection, subject, consumer->address, request, strlen(request));
  return subscription_next(consumer->inbox, PULL_SECONDS + LATE_SECONDS, delivery);
}

bool ticket_pull(struct ticket_consumer *consumer, struct ticket *ticket) {
  if (!consumer->inbox) {
    start_pulling(consumer);
  }
  const double retry = clock_now() + RETRY_SECONDS;
  struct delivery delivery = {0};
  const enum arrival arrival = consumer->inbox ? pull(consumer, &delivery) : ARRIVAL_CLOSED;
  if (delivery.bytes.length > 0) {
    *ticket = (struct ticket){consumer->link, delivery.reply_to, .kind = consumer->kind};
    snprintf(ticket->node, sizeof ticket->node, "%s", delivery.bytes.bytes);
    text_free(&delivery.bytes);
    return true;
  }
  delivery_free(&delivery);
  if (arrival != ARRIVAL_MESSAGE || clock_now() > consumer->opened + REOPEN_SECONDS) {
    ticket_consumer_close(consumer);  // the server may have lost the consumer
  }
  clock_sleep(fmax(retry - clock_now(), 0));
  return false;
}

static void acknowledge(struct ticket *ticket, const char *verdict) {
  link_publish(ticket->link, ticket->reply_to.bytes, verdict);
  text_free(&ticket->reply_to);
}

void ticket_use_up(struct ticket *ticket) {
  acknowledge(ticket, "+ACK");
}

void ticket_pass_on(struct ticket *ticket, double delay_seconds) {
  char verdict[64];
  snprintf(verdict, sizeof verdict, "-NAK {\"delay\":%lld}", NANOSECONDS(delay_seconds));
  acknowledge(ticket, verdict);
}
