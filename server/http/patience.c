// A thread looks over all connections a few times a second, and shuts the socket of each that is
// late; libmicrohttpd then finds it closed. libmicrohttpd tells us before it closes a socket, and
// `lock` guards the list, so we never shut one that is no longer that connection's.
#include "http/patience.h"

#include <math.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/queue.h>
#include <sys/socket.h>

#include "base/clock.h"
#include "base/memory.h"
#include "monitor/metrics.h"

#define SLOWEST_BYTES_A_SECOND 8192.0
#define CROWDED_SECONDS 2.0
#define ROUND_SECONDS 0.25

struct watched {
  int socket;
  _Atomic double waiting_since;  // infinite while the client waits for us
  LIST_ENTRY(watched) links;
};

struct patience {
  double idle_seconds;
  size_t crowd;  // this many connections
  pthread_t thread;

  pthread_mutex_t lock;  // guards all below
  pthread_cond_t alarm;
  LIST_HEAD(, watched) connections;
  size_t count;
  bool is_closed;
};

// ---- Connections --------------------------------------------------------------------------------

static struct watched *watch(const struct patience *patience, struct MHD_Connection *connection) {
  struct watched *watched = memory_zeroed(1, sizeof *watched);
  watched->socket =
      MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
  atomic_init(&watched->waiting_since, clock_now());

  // A host that is switched off says nothing. The kernel notices when it takes no heartbeat.
  unsigned milliseconds = (unsigned)(1000 * patience->idle_seconds);
  setsockopt(watched->socket, IPPROTO_TCP, TCP_USER_TIMEOUT, &milliseconds, sizeof milliseconds);
  return watched;
}

void patience_on_connection(void *context, struct MHD_Connection *connection, void **state,
                            enum MHD_ConnectionNotificationCode change) {
  struct patience *patience = context;
  bool is_new = change == MHD_CONNECTION_NOTIFY_STARTED;
  struct watched *watched = *state = is_new ? watch(patience, connection) : *state;
  pthread_mutex_lock(&patience->lock);
  if (is_new) {
    LIST_INSERT_HEAD(&patience->connections, watched, links);
    patience->count++;
  } else {
    LIST_REMOVE(watched, links);
    patience->count--;
    free(watched);
  }
  metrics_set(METRIC_CONNECTIONS, "", (double)patience->count);
  pthread_mutex_unlock(&patience->lock);
}

static _Atomic double *waiting_since(struct MHD_Connection *connection) {
  struct watched *watched =
      MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
  return &watched->waiting_since;
}

void patience_start(struct MHD_Connection *connection, size_t reply_bytes) {
  *waiting_since(connection) = clock_now() + (double)reply_bytes / SLOWEST_BYTES_A_SECOND;
}

void patience_note_received(struct MHD_Connection *connection, size_t bytes) {
  _Atomic double *since = waiting_since(connection);
  *since = fmin(*since + (double)bytes / SLOWEST_BYTES_A_SECOND, clock_now());
}

void patience_stop(struct MHD_Connection *connection) {
  *waiting_since(connection) = INFINITY;
}

// ---- The thread ---------------------------------------------------------------------------------

static void cut_the_late(struct patience *patience) {
  bool is_crowded = patience->count >= patience->crowd;
  double limit = fmin(patience->idle_seconds, is_crowded ? CROWDED_SECONDS : INFINITY);
  double now = clock_now();
  struct watched *watched;
  LIST_FOREACH(watched, &patience->connections, links) {
    if (now - watched->waiting_since > limit) {
      shutdown(watched->socket, SHUT_RDWR);
      watched->waiting_since = INFINITY;
      metrics_add(METRIC_CONNECTIONS_CUT, "", 1);
    }
  }
}

static void *run_rounds(void *context) {
  struct patience *patience = context;
  pthread_mutex_lock(&patience->lock);
  while (!patience->is_closed) {
    cut_the_late(patience);
    clock_wait(&patience->alarm, &patience->lock, clock_now() + ROUND_SECONDS);
  }
  pthread_mutex_unlock(&patience->lock);
  return NULL;
}

static void free_patience(struct patience *patience) {
  pthread_cond_destroy(&patience->alarm);
  pthread_mutex_destroy(&patience->lock);
  free(patience);
}

struct patience *patience_create(double idle_seconds, size_t max_connections) {
  struct patience *patience = memory_zeroed(1, sizeof *patience);
  patience->idle_seconds = idle_seconds;
  patience->crowd = max_connections - max_connections / 16;
  pthread_mutex_init(&patience->lock, NULL);
  clock_init_condition(&patience->alarm);
  if (pthread_create(&patience->thread, NULL, run_rounds, patience) != 0) {
    free_patience(patience);
    return NULL;
  }
  return patience;
}

void patience_destroy(struct patience *patience) {
  if (patience) {
    pthread_mutex_lock(&patience->lock);
    patience->is_closed = true;
    pthread_cond_signal(&patience->alarm);
    pthread_mutex_unlock(&patience->lock);
    pthread_join(patience->thread, NULL);
    free_patience(patience);
  }
}
