// A few HTTP threads each serve many connections through epoll, so they never block: a request that
// waits (parked_requests.h) or works (task_pool.h) parks its connection. libmicrohttpd calls
// `on_request` once for the headers, once for each piece of the body, once when the body is
// complete, and once each time that the connection is resumed.
#include "http/server.h"

#include <stdlib.h>
#include <sys/resource.h>

#include "common/clock.h"
#include "http/client_timeout.h"
#include "http/content_coding.h"
#include "http/reply.h"
#include "http/request_log.h"
#include "http/routes.h"
#include "http/upload.h"

enum {
  HTTP_THREADS = 4,
  SPARE_DESCRIPTORS = 64,
};

struct server {
  struct service *service;
  struct client_timeout *client_timeout;
  struct MHD_Daemon *daemon;
};

// ---- Requests -----------------------------------------------------------------------------------

static enum MHD_Result send_reply(struct request *request) {
  if (!request->response) {
    return MHD_NO;  // there was no memory for it
  }
  access_add_headers(request);
  if (request->is_repeated && request->status < 300) {
    reply_header(request, "Idempotent-Replayed", "true");
  }
  if (!request->is_stream) {
    client_timeout_start(request->connection, request->reply_bytes);
  }
  enum MHD_Result result =
      MHD_queue_response(request->connection, request->status, request->response);
  MHD_destroy_response(request->response);
  request->response = NULL;
  return result;
}

// Takes a request as far as this thread can.
static enum MHD_Result advance(struct request *request) {
  request_handler *next = request->resume;
  request->resume = NULL;
  request->is_in_pool = false;
  if (!request->upload.is_complete) {
    request->upload.is_complete = true;
    client_timeout_stop(request->connection);
    next = request->status ? NULL : content_coding_decode;
  }
  if (next) {
    next(request);
  }
  if (request->task) {
    request->is_in_pool = true;
    if (task_pool_send(request->service->task_pool, request)) {
      return MHD_YES;
    }
    task_pool_refuse(request);
  }
  return request->resume ? MHD_YES : send_reply(request);
}

static enum MHD_Result on_request(void *service, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *piece, size_t *piece_length, void **state) {
  (void)version;
  struct request *request = *state;
  if (!request) {
    *state = request = request_create(service, connection);
    client_timeout_start(connection, 0);
    routes_begin(request, method, path);
    return upload_begin(request) ? MHD_YES : send_reply(request);
  }
  if (*piece_length > 0) {
    client_timeout_note_received(connection, *piece_length);
    bool goes_on = upload_add(request, piece, *piece_length);
    *piece_length = 0;
    return goes_on ? MHD_YES : MHD_NO;
  }
  return advance(request);
}

static void on_request_end(void *context, struct MHD_Connection *connection, void **state,
                           enum MHD_RequestTerminationCode reason) {
  (void)context;
  if (*state) {
    client_timeout_start(connection, 0);
    request_log(*state, reason == MHD_REQUEST_TERMINATED_COMPLETED_OK);
    request_destroy(*state);
    *state = NULL;
  }
}

// ---- Starting and stopping ----------------------------------------------------------------------

size_t server_claim_connections(size_t wanted) {
  const rlim_t needed = wanted + SPARE_DESCRIPTORS;
  struct rlimit limit;
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= needed) {
    return wanted;
  }
  limit.rlim_cur = limit.rlim_max < needed ? limit.rlim_max : needed;
  setrlimit(RLIMIT_NOFILE, &limit);
  rlim_t half = limit.rlim_cur / 2;
  size_t possible = half > SPARE_DESCRIPTORS ? limit.rlim_cur - SPARE_DESCRIPTORS : half;
  return possible < wanted ? possible : wanted;
}

static struct MHD_Daemon *start_daemon(struct server *server, int listener, const struct tls *tls) {
  const struct limits *limits = &server->service->limits;
  bool has_tls = tls->key.length > 0;
  struct MHD_OptionItem tls_options[] = {
      {has_tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, tls->certificate.bytes},
      {MHD_OPTION_HTTPS_MEM_KEY, 0, tls->key.bytes},
      {MHD_OPTION_HTTPS_PRIORITIES, 0, TLS_PRIORITIES},
      {MHD_OPTION_END, 0, NULL},
  };
  unsigned flags = MHD_USE_EPOLL_INTERNAL_THREAD | MHD_ALLOW_SUSPEND_RESUME;
  // clang-format off
  return MHD_start_daemon(
      has_tls ? flags | MHD_USE_TLS : flags, 0, NULL, NULL, on_request, server->service,
      MHD_OPTION_LISTEN_SOCKET, listener,
      MHD_OPTION_THREAD_POOL_SIZE, (unsigned)HTTP_THREADS,
      MHD_OPTION_CONNECTION_LIMIT, (unsigned)limits->connections,
      MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)limits->idle_seconds,
      MHD_OPTION_NOTIFY_CONNECTION, client_timeout_on_connection, server->client_timeout,
      MHD_OPTION_NOTIFY_COMPLETED, on_request_end, NULL,
      MHD_OPTION_ARRAY, tls_options,
      MHD_OPTION_END);
  // clang-format on
}

struct server *server_start(struct service *service, int listener, const struct tls *tls) {
  struct server *server = memory_alloc(sizeof *server);
  server->service = service;
  server->client_timeout =
      client_timeout_create(service->limits.idle_seconds, service->limits.connections);
  server->daemon = server->client_timeout ? start_daemon(server, listener, tls) : NULL;
  if (!server->daemon) {
    client_timeout_destroy(server->client_timeout);
    free(server);
    return NULL;
  }
  return server;
}

void server_stop(struct server *server) {
  double deadline = clock_now() + server->service->limits.grace_seconds;
  service_close(server->service);  // libmicrohttpd aborts if it is stopped with a connection parked
  while (atomic_load(&server->service->open_requests) > 0 && clock_now() < deadline) {
    clock_sleep(0.005);
  }
  MHD_stop_daemon(server->daemon);
  client_timeout_destroy(server->client_timeout);
  free(server);
}
