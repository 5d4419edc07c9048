// One request, from its headers to the last byte of its reply. It belongs to the HTTP thread of its
// connection, except while its task runs (task_pool.h).
#ifndef SERVER_HTTP_REQUEST_H
#define SERVER_HTTP_REQUEST_H

#include <netinet/in.h>

#include "http/service.h"

struct request;

// A handler does one of three things:
//
// - It makes a reply (reply.h).
// - It leaves slow work to a task, with `request_defer`.
// - It sets `request->resume`, which the HTTP thread calls next. On that thread it must have parked
//   the connection; in a task it is parked already.
typedef void request_handler(struct request *request);

struct request {
  struct service *service;
  struct MHD_Connection *connection;

  // Known from the headers.
  double began;
  char method[16], path[160];  // cut short, for the log
  const struct route *route;   // NULL if there is none
  struct client client;
  char client_name[CLIENT_NAME_SIZE];  // its token's, or empty
  const char *origin;                  // as the operator listed it, if the request is from there

  // The body as it arrives (upload.h).
  struct {
    struct text bytes;
    size_t received;
    bool is_dropped, is_complete;
  } upload;

  // What the router has read for the handler.
  char name[80], inner_name[80];  // the path's variable parts, such as a job's id
  struct field query, body;
  struct faults faults;
  struct job *job;          // the one that the path names, or that the request has made
  struct learner *learner;  // of the stored problem that the path names
  struct idempotency_key idempotency_key;
  bool is_repeated;  // an earlier request had the same idempotency key

  // For a handler that goes on later.
  request_handler *task, *resume;
  enum task_size size;
  bool has_lacked_memory;
  bool is_in_pool;
  bool must_run;     // the task only prints a reply, and is run even if its queue is full
  int wait_seconds;  // as the client prefers; 0 if it has not asked

  unsigned status;
  struct MHD_Response *response;
  size_t reply_bytes;
  bool is_stream;

  // What it holds of the service's quotas.
  size_t transit_bytes;
  bool has_wait_slot;
};

struct request *request_create(struct service *service, struct MHD_Connection *connection);
void request_destroy(struct request *request);

// Has `task` go on with the request, on a thread that may compute or wait for the disk.
void request_defer(struct request *request, enum task_size size, request_handler *task);

// Undoes what a task that was stopped has left in the request: its reply, faults and references.
void request_rewind(struct request *request);

// Writes the client's address, without its port.
void request_address(const struct request *request, char address[INET6_ADDRSTRLEN]);

// NULL if there is none.
const char *request_header(const struct request *request, const char *name);

// The N of `Prefer: wait=N`, cut to the longest that we wait; 0 if there is none.
int request_preferred_wait(const struct request *request);

// Whether the header `Prefer` has this word.
bool request_prefers(const struct request *request, const char *word);

// Reads the query into `request->query`. An option that is not `known`, or comes twice, is a fault.
void request_read_query(struct request *request, const char *const *known);

// The options `limit` and `cursor`.
#define PAGE_OPTIONS "limit", "cursor"
struct page request_page(const struct request *request);

// Counts `bytes` as all that the request now holds in transit. False if there is no room for them.
bool request_hold(struct request *request, size_t bytes);

// Takes the right to wait, until the request ends. False if too many others have it.
bool request_take_wait_slot(struct request *request);

#endif
