// The *keeper* is a thread that watches the connection, and tries the servers in turn when it has
// closed. `lock` guards what the keeper shares. No other lock is taken under it, nor is NATS used.
#include "fleet/link.h"

#include <stdlib.h>

#include "base/memory.h"
#include "common/clock.h"
#include "fleet/greeting.h"
#include "monitor/log.h"
#include "monitor/metrics.h"

#define WATCH_SECONDS 0.1
#define RETRY_SECONDS 0.25
#define REFUSED_SECONDS 1.0  // since each refusal is a line in the server's log
#define MAX_SERVERS 64

struct link {
  char id[ID_SIZE];
  size_t replicas;
  pthread_t keeper;
  bool has_keeper;

  // The keeper's own. The servers are those that we were given, and then those of their cluster.
  struct connection_settings settings;
  const char *login;  // for a server whose URL has none; or NULL
  struct server_url servers[MAX_SERVERS];
  size_t given_count, server_count, current;

  pthread_mutex_t lock;
  pthread_cond_t change;
  bool is_shut;
  struct connection *connection;   // or NULL
  struct connect_failure failure;  // while there is none
  struct text trouble;             // with JetStream; empty while there is none
  struct traffic past_traffic;
};

static bool is_shut(struct link *link) {
  pthread_mutex_lock(&link->lock);
  bool is_it = link->is_shut;
  pthread_mutex_unlock(&link->lock);
  return is_it;
}

static bool text_is(const struct text *text, const char *string) {
  return strcmp(text->bytes ? text->bytes : "", string ? string : "") == 0;
}

static void describe(const struct connect_failure *failure, struct text *out) {
  text_add(out,
           failure->is_refusal ? "the connection to NATS is refused" : "NATS cannot be reached");
  if (failure->reason.length > 0) {
    text_printf(out, ": %s", failure->reason.bytes);
  }
}

// ---- The servers --------------------------------------------------------------------------------

// Adds a list's servers: peers of `known`, unless that is NULL. False if any is left out.
static bool add_servers(struct link *link, const char *list, const struct server_url *known) {
  bool has_all = true;
  char *copy = memory_copy_string(list), *rest;
  for (char *url = strtok_r(copy, ", ", &rest); url; url = strtok_r(NULL, ", ", &rest)) {
    struct server_url *next = link->servers + link->server_count;
    bool is_added = link->server_count < MAX_SERVERS &&
                    (known ? server_url_read_peer(url, known, next) : server_url_read(url, next));
    link->server_count += is_added;
    has_all = has_all && is_added;
  }
  free(copy);
  return has_all;
}

// A server lists only the others, so we keep the one that we were with.
static void learn_peers(struct link *link, struct connection *connection) {
  const struct server_url known = link->servers[link->current];
  struct text peers = {0};
  connection_list_peers(connection, &peers);
  if (peers.length > 0) {
    link->server_count = link->given_count;
    if (link->current >= link->given_count) {
      link->servers[link->server_count++] = known;
    }
    add_servers(link, peers.bytes, &known);
  }
  text_free(&peers);
}

// A server may require TLS of a nats:// URL. We must know that before the library does, which would
// use TLS of its own. From then on we demand it of every server.
static struct connection *try_server(struct link *link, struct server_url server,
                                     struct connect_failure *failure) {
  const enum welcome welcome =
      link->settings.wants_tls ? WELCOME_REQUIRES_TLS : greeting_fetch(&server);
  if (welcome == WELCOME_SILENT) {
    text_add(&failure->reason,
             "the server is silent, or hangs up; if it has handshake_first, use tls://");
  }
  if (welcome == WELCOME_SILENT || welcome == WELCOME_UNREACHABLE) {
    return NULL;
  }
  link->settings.wants_tls = welcome == WELCOME_REQUIRES_TLS;
  if (!*server.login && link->login) {
    memcpy(server.login, link->login, sizeof server.login);
  }
  return connection_open(&server, &link->settings, failure);
}

// Tries each server once, from one at random so that a fleet spreads over them. If none will do,
// `failure` is a refusal if any was.
static struct connection *try_servers(struct link *link, struct connect_failure *failure) {
  const size_t first = entropy_bits() % link->server_count;
  struct connection *connection = NULL;
  for (size_t i = 0; !connection && i < link->server_count && !is_shut(link); i++) {
    struct connect_failure next = {0};
    link->current = (first + i) % link->server_count;
    connection = try_server(link, link->servers[link->current], &next);
    if (!failure->is_refusal && next.reason.length > 0) {
      text_free(&failure->reason);
      *failure = next;
    } else {
      text_free(&next.reason);
    }
  }
  return connection;
}

// ---- The keeper ---------------------------------------------------------------------------------

// Takes over a connection, or else the failure. The log gets each new reason once.
static void note_attempt(struct link *link, struct connection *connection,
                         struct connect_failure failure, bool is_first) {
  pthread_mutex_lock(&link->lock);
  const bool is_news = is_first || !text_is(&link->failure.reason, failure.reason.bytes);
  text_free(&link->failure.reason);
  link->failure = failure;
  link->connection = connection;
  pthread_cond_broadcast(&link->change);
  pthread_mutex_unlock(&link->lock);

  if (connection && !is_first) {
    log_message(LOG_WARNING, "nats", "connected");
  } else if (!connection && is_news) {
    struct text words = {0};
    describe(&failure, &words);
    log_message(failure.is_refusal ? LOG_ERROR : LOG_WARNING, "nats", "%s; trying again",
                words.bytes);
    text_free(&words);
  }
}

static void retire_connection(struct link *link) {
  struct connection *connection = link->connection;
  struct traffic traffic = link->past_traffic;
  connection_close(connection);
  connection_add_traffic(connection, &traffic);
  learn_peers(link, connection);
  pthread_mutex_lock(&link->lock);
  link->connection = NULL;
  link->past_traffic = traffic;
  text_free(&link->failure.reason);
  link->failure.is_refusal = false;
  pthread_mutex_unlock(&link->lock);
  connection_release(connection);
}

// False once the link is shut.
static bool rest(struct link *link, double seconds) {
  const double deadline = clock_now() + seconds;
  pthread_mutex_lock(&link->lock);
  while (!link->is_shut && clock_now() < deadline) {
    clock_wait(&link->change, &link->lock, deadline);
  }
  pthread_mutex_unlock(&link->lock);
  return !is_shut(link);
}

static void *run_keeper(void *context) {
  struct link *link = context;
  while (rest(link, link->connection           ? WATCH_SECONDS
                    : link->failure.is_refusal ? REFUSED_SECONDS
                                               : RETRY_SECONDS)) {
    if (link->connection && connection_is_closed(link->connection) && !is_shut(link)) {
      log_message(LOG_WARNING, "nats", "the connection is lost; trying again");
      retire_connection(link);
    }
    if (!link->connection) {
      struct connect_failure failure = {0};
      struct connection *connection = try_servers(link, &failure);
      note_attempt(link, connection, failure, false);
    }
  }
  return NULL;
}

// ---- Life cycle ---------------------------------------------------------------------------------

static bool read_settings(struct link *link, const struct link_settings *s, struct text *error) {
  if (!add_servers(link, s->urls, NULL) || link->server_count == 0) {
    text_printf(error, "--nats takes 1 to %d URLs such as nats://HOST:PORT", MAX_SERVERS);
    return false;
  }
  link->given_count = link->server_count;
  link->replicas = s->replicas;
  link->settings = (struct connection_settings){
      s->credentials, s->ca || s->certificate, {s->ca, s->certificate, s->key}};
  for (size_t i = 0; i < link->given_count; i++) {
    const struct server_url *server = &link->servers[i];
    link->settings.wants_tls |= server->is_tls;
    if (*server->login && !link->login && !s->credentials) {
      link->login = server->login;
    }
  }
  return connection_check_settings(&link->settings, error);
}

static bool start(struct link *link, struct text *error) {
  struct connect_failure failure = {0};
  struct connection *connection = try_servers(link, &failure);
  if (!connection && failure.is_refusal) {
    describe(&failure, error);
    text_free(&failure.reason);
    return false;
  }
  note_attempt(link, connection, failure, true);
  link->has_keeper = pthread_create(&link->keeper, NULL, run_keeper, link) == 0;
  if (!link->has_keeper) {
    text_add(error, "the system gave no more threads");
  }
  return link->has_keeper;
}

struct link *link_open(const struct link_settings *settings, struct text *error) {
  struct link *link = memory_zeroed(1, sizeof *link);
  entropy_id(link->id);
  text_add(&link->trouble, "JetStream has not answered yet");
  pthread_mutex_init(&link->lock, NULL);
  clock_init_condition(&link->change);
  if (!read_settings(link, settings, error) || !start(link, error)) {
    link_destroy(link);
    return NULL;
  }
  return link;
}

void link_shut(struct link *link) {
  pthread_mutex_lock(&link->lock);
  link->is_shut = true;
  struct connection *connection = link->connection ? connection_retain(link->connection) : NULL;
  pthread_cond_broadcast(&link->change);
  pthread_mutex_unlock(&link->lock);
  if (connection) {
    connection_close(connection);
    connection_release(connection);
  }
}

void link_destroy(struct link *link) {
  if (!link) {
    return;
  }
  link_shut(link);
  if (link->has_keeper) {
    pthread_join(link->keeper, NULL);
  }
  if (link->connection) {
    retire_connection(link);
  }
  connections_finish();
  text_free(&link->failure.reason);
  text_free(&link->trouble);
  pthread_cond_destroy(&link->change);
  pthread_mutex_destroy(&link->lock);
  free(link);
}

// ---- Using it -----------------------------------------------------------------------------------

const char *link_id(const struct link *link) {
  return link->id;
}

size_t link_replicas(const struct link *link) {
  return link->replicas;
}

struct connection *link_connection(struct link *link) {
  pthread_mutex_lock(&link->lock);
  struct connection *connection =
      link->connection && !link->is_shut ? connection_retain(link->connection) : NULL;
  pthread_mutex_unlock(&link->lock);
  if (connection && connection_is_closed(connection)) {
    connection_release(connection);
    return NULL;
  }
  return connection;
}

struct connection *link_await_connection(struct link *link) {
  struct connection *connection;
  while (!(connection = link_connection(link)) && !is_shut(link)) {
    pthread_mutex_lock(&link->lock);
    clock_wait(&link->change, &link->lock, clock_now() + WATCH_SECONDS);
    pthread_mutex_unlock(&link->lock);
  }
  return connection;
}

void link_publish(struct link *link, const char *subject, const char *body) {
  struct connection *connection = link_connection(link);
  if (connection) {
    connection_publish(connection, subject, NULL, body, strlen(body));
    connection_release(connection);
  }
}

// ---- How it is ----------------------------------------------------------------------------------

enum link_state link_state(struct link *link) {
  pthread_mutex_lock(&link->lock);
  enum link_state state = link->connection           ? LINK_CONNECTED
                          : link->failure.is_refusal ? LINK_REFUSED
                                                     : LINK_UNREACHABLE;
  pthread_mutex_unlock(&link->lock);
  return state;
}

bool link_trouble(struct link *link, struct text *out) {
  const size_t length = out->length;
  pthread_mutex_lock(&link->lock);
  if (!link->connection) {
    describe(&link->failure, out);
  } else if (link->trouble.length > 0) {
    text_add(out, link->trouble.bytes);
  }
  pthread_mutex_unlock(&link->lock);
  return out->length > length;
}

void link_note_trouble(struct link *link, const char *trouble) {
  pthread_mutex_lock(&link->lock);
  const bool is_news = !text_is(&link->trouble, trouble);
  if (is_news) {
    text_free(&link->trouble);
    text_add(&link->trouble, trouble ? trouble : "");
  }
  pthread_mutex_unlock(&link->lock);
  if (is_news && trouble) {
    log_message(LOG_ERROR, "nats", "%s", trouble);
  }
}

void link_update_metrics(struct link *link) {
  pthread_mutex_lock(&link->lock);
  struct traffic t = link->past_traffic;
  struct connection *connection = link->connection ? connection_retain(link->connection) : NULL;
  const bool is_ready = connection && link->trouble.length == 0;
  pthread_mutex_unlock(&link->lock);
  if (connection) {
    connection_add_traffic(connection, &t);
    connection_release(connection);
  }
  metrics_set(METRIC_NATS_READY, "", is_ready);
  metrics_set(METRIC_NATS_MESSAGES, "direction=\"in\"", (double)t.messages_in);
  metrics_set(METRIC_NATS_MESSAGES, "direction=\"out\"", (double)t.messages_out);
  metrics_set(METRIC_NATS_BYTES, "direction=\"in\"", (double)t.bytes_in);
  metrics_set(METRIC_NATS_BYTES, "direction=\"out\"", (double)t.bytes_out);
}
