// Of nats.c this uses only what its version 2.5 has.
//
// The library could reconnect by itself. But it holds the connection's lock while it waits for a
// silent server, keeps a password that has been changed, and gives up after two refusals.
#include "fleet/connection.h"

#include <nats/nats.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/entropy.h"
#include "base/file.h"
#include "base/memory.h"
#include "monitor/log.h"
#include "syntax/encoding.h"

// In milliseconds. A server that has gone silent is given up after about three pings.
enum {
  CONNECT_WAIT = 2000,
  PING_INTERVAL = 2000,
  WRITE_DEADLINE = 3000,
  CLOSING_WAIT = 1000,
};

#define MAX_PENDING_BYTES (512 * 1024 * 1024)

struct connection {
  natsConnection *nats;
  struct tls_tunnel *tunnel;  // or NULL
  atomic_int references;
};

// ---- The server's complaints --------------------------------------------------------------------

// The library lends its own buffer, of a fixed size, which the next complaint may be overwriting.
static void quote_denial(natsConnection *nats, struct text *out) {
  const char *words = NULL;
  if (natsConnection_GetLastError(nats, &words) == NATS_NOT_PERMITTED && words) {
    text_printf(out, "%.255s", words);
  }
}

void connection_quote_denial(struct connection *connection, struct text *out) {
  quote_denial(connection->nats, out);
}

static void on_error(natsConnection *nats, natsSubscription *subscription, natsStatus status,
                     void *unused) {
  (void)subscription, (void)unused;
  struct text denial = {0};
  if (status == NATS_NOT_PERMITTED) {
    quote_denial(nats, &denial);
  }
  log_message(LOG_ERROR, "nats", "%s", denial.length ? denial.bytes : natsStatus_GetText(status));
  text_free(&denial);
}

// ---- Options ------------------------------------------------------------------------------------

static natsStatus set_secret(natsOptions *options, const char *path, char *secret) {
  if (strstr(secret, "BEGIN NATS USER JWT")) {
    return natsOptions_SetUserCredentialsFromFiles(options, path, NULL);
  }
  secret[strcspn(secret, "\r\n")] = '\0';
  char *user = strsep(&secret, ":");
  return secret ? natsOptions_SetUserInfo(options, user, secret)
                : natsOptions_SetToken(options, user);
}

static bool set_credentials(natsOptions *options, const char *path, struct text *error) {
  struct text bytes = {0}, secret = {0};
  bool is_set = file_read(path, &bytes, error);
  if (is_set && !(encoding_decode(bytes.bytes, bytes.length, &secret, &(struct syntax_error){0}) &&
                  secret.bytes && set_secret(options, path, secret.bytes) == NATS_OK)) {
    text_printf(error, "%s holds no credentials as text", path);
    is_set = false;
  }
  text_free(&bytes);
  text_free(&secret);
  return is_set;
}

// NULL after adding the reason to `error`.
static natsOptions *create_options(const struct connection_settings *settings, struct text *error) {
  natsOptions *options;
  memory_checked(natsOptions_Create(&options) == NATS_OK ? options : NULL);
  natsOptions_SetSendAsap(options, true);
  natsOptions_SetAllowReconnect(options, false);
  natsOptions_SetTimeout(options, CONNECT_WAIT);
  natsOptions_SetPingInterval(options, PING_INTERVAL);
  natsOptions_SetWriteDeadline(options, WRITE_DEADLINE);
  natsOptions_SetErrorHandler(options, on_error, NULL);
  if (settings->credentials && !set_credentials(options, settings->credentials, error)) {
    natsOptions_Destroy(options);
    return NULL;
  }
  return options;
}

bool connection_check_settings(const struct connection_settings *settings, struct text *error) {
  natsOptions *options = create_options(settings, error);
  const bool are_sound = options && tls_files_check(&settings->tls, error);
  natsOptions_Destroy(options);
  return are_sound;
}

// ---- Life cycle ---------------------------------------------------------------------------------

// A URL may hold a password, and the library's longer messages may quote it.
static void explain(natsStatus status, bool may_quote, struct connect_failure *failure) {
  failure->is_refusal = status != NATS_NO_SERVER && status != NATS_TIMEOUT &&
                        status != NATS_IO_ERROR && status != NATS_SYS_ERROR &&
                        status != NATS_CONNECTION_CLOSED;
  if (failure->is_refusal) {
    const char *detail = may_quote ? nats_GetLastError(NULL) : NULL;
    const char *after_place = detail ? strstr(detail, "): ") : NULL;
    text_add(&failure->reason, after_place ? after_place + 3 : natsStatus_GetText(status));
  }
}

// With a tunnel, that is the only address which the library gets.
static natsStatus connect_to(struct connection *connection, struct server_url server,
                             natsOptions *options) {
  if (connection->tunnel) {
    snprintf(server.host, sizeof server.host, "127.0.0.1");
    snprintf(server.port, sizeof server.port, "%hu", (uint16_t)tls_tunnel_port(connection->tunnel));
  }
  struct text url = {0};
  server_url_write(&url, &server);
  natsStatus status = natsOptions_SetURL(options, url.bytes);
  text_free(&url);
  return status == NATS_OK ? natsConnection_Connect(&connection->nats, options) : status;
}

struct connection *connection_open(const struct server_url *server,
                                   const struct connection_settings *settings,
                                   struct connect_failure *failure) {
  natsOptions *options = create_options(settings, &failure->reason);
  if (!options) {
    failure->is_refusal = true;
    return NULL;
  }
  struct connection *connection = memory_zeroed(1, sizeof *connection);
  connection->references = 1;
  char name[sizeof "mabrrtd " + ID_SIZE] = "mabrrtd";
  if (settings->wants_tls) {  // the name is in the library's first line
    char pass[ID_SIZE];
    entropy_id(pass);
    snprintf(name, sizeof name, "mabrrtd %s", pass);
    connection->tunnel = tls_tunnel_open(server, &settings->tls, pass, failure);
  }
  natsOptions_SetName(options, name);
  if (connection->tunnel || !settings->wants_tls) {
    natsStatus status = connect_to(connection, *server, options);
    if (status != NATS_OK) {
      explain(status, !*server->login, failure);
    }
  }
  natsOptions_Destroy(options);
  if (!connection->nats) {
    tls_tunnel_close(connection->tunnel, failure);
    free(connection);
    return NULL;
  }
  return connection;
}

void connection_close(struct connection *connection) {
  natsConnection_Close(connection->nats);
}

bool connection_is_closed(struct connection *connection) {
  return natsConnection_Status(connection->nats) != NATS_CONN_STATUS_CONNECTED;
}

struct connection *connection_retain(struct connection *connection) {
  atomic_fetch_add(&connection->references, 1);
  return connection;
}

void connection_release(struct connection *connection) {
  if (connection && atomic_fetch_sub(&connection->references, 1) == 1) {
    natsConnection_Destroy(connection->nats);
    tls_tunnel_close(connection->tunnel, NULL);
    free(connection);
  }
}

void connections_finish(void) {
  nats_CloseAndWait(CLOSING_WAIT);
}

// ---- What it knows ------------------------------------------------------------------------------

void connection_add_traffic(struct connection *connection, struct traffic *sum) {
  struct traffic own = {0};
  natsStatistics *statistics;
  memory_checked(natsStatistics_Create(&statistics) == NATS_OK ? statistics : NULL);
  natsConnection_GetStats(connection->nats, statistics);
  natsStatistics_GetCounts(statistics, &own.messages_in, &own.bytes_in, &own.messages_out,
                           &own.bytes_out, NULL);
  natsStatistics_Destroy(statistics);
  sum->messages_in += own.messages_in;
  sum->bytes_in += own.bytes_in;
  sum->messages_out += own.messages_out;
  sum->bytes_out += own.bytes_out;
}

void connection_list_peers(struct connection *connection, struct text *out) {
  char **peers = NULL;
  int count = 0;
  natsConnection_GetDiscoveredServers(connection->nats, &peers, &count);
  for (int i = 0; i < count; i++) {
    text_printf(out, "%s,", peers[i]);
    free(peers[i]);
  }
  free(peers);
}

size_t connection_max_payload(struct connection *connection) {
  return (size_t)natsConnection_GetMaxPayload(connection->nats);
}

// ---- Messages -----------------------------------------------------------------------------------

static int64_t milliseconds(double seconds) {
  return (int64_t)(1000 * seconds);
}

// Takes over the message.
static enum arrival deliver(natsStatus status, natsMsg *message, struct delivery *delivery) {
  *delivery = (struct delivery){0};
  const bool is_nobody =
      status == NATS_NO_RESPONDERS || (message && natsMsg_IsNoResponders(message));
  const enum arrival arrival = is_nobody ? ARRIVAL_NOBODY
                               : message ? ARRIVAL_MESSAGE
                               : status == NATS_TIMEOUT || status == NATS_SLOW_CONSUMER
                                   ? ARRIVAL_NONE
                                   : ARRIVAL_CLOSED;
  if (arrival == ARRIVAL_MESSAGE) {
    const char *reply_to = natsMsg_GetReply(message);
    text_append(&delivery->bytes, natsMsg_GetData(message), (size_t)natsMsg_GetDataLength(message));
    text_add(&delivery->reply_to, reply_to ? reply_to : "");
  }
  natsMsg_Destroy(message);
  return arrival;
}

bool connection_publish(struct connection *connection, const char *subject, const char *reply_to,
                        const char *bytes, size_t length) {
  natsConnection *nats = connection->nats;
  return (reply_to ? natsConnection_PublishRequest(nats, subject, reply_to, bytes, (int)length)
                   : natsConnection_Publish(nats, subject, bytes, (int)length)) == NATS_OK;
}

enum arrival connection_request(struct connection *connection, const char *subject,
                                const char *body, double seconds, struct delivery *answer) {
  natsMsg *message = NULL;
  natsStatus status = natsConnection_RequestString(&message, connection->nats, subject, body,
                                                   milliseconds(seconds));
  return deliver(status, message, answer);
}

struct subscription *connection_subscribe(struct connection *connection, const char *subject) {
  natsSubscription *subscription = NULL;
  if (natsConnection_SubscribeSync(&subscription, connection->nats, subject) == NATS_OK) {
    natsSubscription_SetPendingLimits(subscription, -1, MAX_PENDING_BYTES);
  }
  return (struct subscription *)subscription;
}

static void echo(natsConnection *nats, natsSubscription *subscription, natsMsg *message,
                 void *unused) {
  (void)subscription, (void)unused;
  natsConnection_PublishString(nats, natsMsg_GetReply(message), "");
  natsMsg_Destroy(message);
}

struct subscription *connection_echo(struct connection *connection, const char *subject,
                                     const char *group) {
  natsSubscription *subscription = NULL;
  natsConnection_QueueSubscribe(&subscription, connection->nats, subject, group, echo, NULL);
  return (struct subscription *)subscription;
}

enum arrival subscription_next(struct subscription *subscription, double seconds,
                               struct delivery *delivery) {
  natsMsg *message = NULL;
  natsStatus status = subscription
                          ? natsSubscription_NextMsg(&message, (natsSubscription *)subscription,
                                                     milliseconds(seconds))
                          : NATS_CONNECTION_CLOSED;
  return deliver(status, message, delivery);
}

void subscription_destroy(struct subscription *subscription) {
  natsSubscription_Destroy((natsSubscription *)subscription);
}
