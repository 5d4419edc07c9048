// One request, from its headers to the last byte of its reply. It belongs to the HTTP thread of its
// connection.
#ifndef SERVER_HTTP_REQUEST_H
#define SERVER_HTTP_REQUEST_H

#include "http/service.h"

struct request;

// A handler either makes a reply (reply.h), or parks the connection and sets `request->resume`.
typedef void request_handler(struct request *request);

struct request {
  struct service *service;
  struct MHD_Connection *connection;

  // The body as it arrives (upload.h).
  struct {
    struct text bytes;
    size_t received;
    bool is_dropped;
  } upload;

  // What the router has read for the handler.
  char name[80];  // the path's variable part, such as a job's id
  struct field query, body;
  struct faults faults;
  struct job *job;  // the one that the path names, or that the request has made

  // For a handler that waits.
  request_handler *resume;
  int wait_seconds;  // as the client prefers; 0 if it has not asked

  unsigned status;
  struct MHD_Response *response;

  // Held of the service's allowances.
  size_t transit_bytes;
  bool has_seat;
};

struct request *request_create(struct service *service, struct MHD_Connection *connection);
void request_destroy(struct request *request);

// NULL if there is none.
const char *request_header(const struct request *request, const char *name);

// Whether `Accept` names this very type.
bool request_accepts(const struct request *request, const char *media_type);

// The N of `Prefer: wait=N`, cut to the longest that we wait; 0 if there is none.
int request_preferred_wait(const struct request *request);

// Reads the query into `request->query`. An option that is not `known`, or comes twice, is a fault.
void request_read_query(struct request *request, const char *const *known);

// The options `limit` and `cursor`.
#define PAGE_OPTIONS "limit", "cursor"
struct page request_page(const struct request *request);

// Counts `bytes` as all that the request now holds in transit. False if there is no room for them.
bool request_hold(struct request *request, size_t bytes);

// Takes the right to wait, until the request ends. False if too many others have it.
bool request_take_seat(struct request *request);

#endif
