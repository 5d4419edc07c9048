// A few HTTP threads each serve many connections through epoll, so a handler never blocks: to wait,
// it parks its connection (waiting_room.h). libmicrohttpd calls `on_request` once for the headers,
// once for each piece of the body, once when the body is complete, and once after each wait.
#include "http/server.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>

#include "base/clock.h"
#include "http/routes.h"
#include "http/upload.h"

enum {
  HTTP_THREADS = 4,
  MAX_CONNECTIONS = 2048,
  SPARE_DESCRIPTORS = 64,
  IDLE_SECONDS = 60,
  GRACE_SECONDS = 2,  // for open requests, when the daemon stops
};

#define MAX_TRANSIT_BYTES (256 * MEBIBYTE)

struct server {
  struct service *service;
  struct MHD_Daemon *daemon;
};

// ---- Requests -----------------------------------------------------------------------------------

static enum MHD_Result send_reply(struct request *request) {
  if (!request->response) {
    return MHD_NO;  // there was no memory for it
  }
  enum MHD_Result result =
      MHD_queue_response(request->connection, request->status, request->response);
  MHD_destroy_response(request->response);
  request->response = NULL;
  return result;
}

static enum MHD_Result on_request(void *service, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *piece, size_t *piece_length, void **state) {
  (void)version;
  struct request *request = *state;
  if (!request) {
    *state = request = request_create(service, connection);
    upload_begin(request);
    return request->status ? send_reply(request) : MHD_YES;
  }
  if (*piece_length > 0) {
    bool goes_on = upload_add(request, piece, *piece_length);
    *piece_length = 0;
    return goes_on ? MHD_YES : MHD_NO;
  }

  request_handler *resume = request->resume;
  request->resume = NULL;
  if (resume) {
    resume(request);
  } else {
    routes_dispatch(request, method, path);
  }
  return request->resume ? MHD_YES : send_reply(request);
}

static void on_request_end(void *context, struct MHD_Connection *connection, void **state,
                           enum MHD_RequestTerminationCode reason) {
  (void)context;
  (void)connection;
  (void)reason;
  if (*state) {
    request_destroy(*state);
    *state = NULL;
  }
}

// ---- Starting and stopping ----------------------------------------------------------------------

// Asks for the file descriptors that MAX_CONNECTIONS need, and returns the connections that we got.
static unsigned claim_connections(void) {
  const rlim_t wanted = MAX_CONNECTIONS + SPARE_DESCRIPTORS;
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= wanted) {
    return MAX_CONNECTIONS;
  }
  limit.rlim_cur = limit.rlim_max < wanted ? limit.rlim_max : wanted;
  setrlimit(RLIMIT_NOFILE, &limit);
  rlim_t half = limit.rlim_cur / 2;
  return (unsigned)(half > SPARE_DESCRIPTORS ? limit.rlim_cur - SPARE_DESCRIPTORS : half);
}

struct server *server_start(struct service *service, int listener) {
  unsigned connections = claim_connections();
  service->seats.limit = connections - connections / 4;
  service->transit.limit = MAX_TRANSIT_BYTES;

  // clang-format off
  struct MHD_Daemon *daemon = MHD_start_daemon(
      MHD_USE_EPOLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, on_request, service,
      MHD_OPTION_LISTEN_SOCKET, listener,
      MHD_OPTION_THREAD_POOL_SIZE, (unsigned)HTTP_THREADS,
      MHD_OPTION_CONNECTION_LIMIT, connections,
      MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
      MHD_OPTION_NOTIFY_COMPLETED, on_request_end, NULL,
      MHD_OPTION_END);
  // clang-format on
  if (!daemon) {
    return NULL;
  }
  struct server *server = memory_alloc(sizeof *server);
  *server = (struct server){service, daemon};
  return server;
}

void server_stop(struct server *server) {
  // libmicrohttpd aborts if it is stopped while a connection is parked. Once every job has ended,
  // none is, and none can be.
  job_table_close(server->service->jobs);

  double deadline = clock_now() + GRACE_SECONDS;
  while (atomic_load(&server->service->open_requests) > 0 && clock_now() < deadline) {
    nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
  }
  MHD_stop_daemon(server->daemon);
  free(server);
}
