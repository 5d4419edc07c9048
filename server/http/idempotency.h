// Makes a POST that has an Idempotency-Key safe to send again. A key lasts as long as the
// thing that it made, and a request that made nothing leaves it unused.
#ifndef SERVER_HTTP_IDEMPOTENCY_H
#define SERVER_HTTP_IDEMPOTENCY_H

#include "http/request.h"

// The parts of a handler that makes something.
struct idempotent {
  const char *thing;

  // By `request->idempotency_key.key`. It adds to `error` if the store fails.
  struct earlier_result (*find_earlier)(const struct request *request, struct text *error);

  // Handles a request that is new. It keeps `request->idempotency_key` with what it makes.
  request_handler *make;

  // Handles one that has made the thing before.
  void (*repeat)(struct request *request, const char *id);
};

// Call it from a task, since it may wait for the store.
void idempotency_handle(struct request *request, struct idempotent handler);

#endif
