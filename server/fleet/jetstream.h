// Requests to JetStream's API, which is JSON over plain NATS. The client library has its own calls
// for them, but which it has, and which subjects those need permissions for, vary with its version.
#ifndef SERVER_FLEET_JETSTREAM_H
#define SERVER_FLEET_JETSTREAM_H

#include <jansson.h>

#include "fleet/connection.h"

#define JETSTREAM_API "$JS.API."

// The positive ones are among the server's `err_code`s.
enum jetstream_result {
  JETSTREAM_SILENT = -2,
  JETSTREAM_OTHER_ERROR = -1,
  JETSTREAM_OK = 0,
  JETSTREAM_NO_MESSAGE = 10037,
  JETSTREAM_STREAM_EXISTS = 10058,
  JETSTREAM_NO_STREAM = 10059,
};

// Takes over `request`, which may be NULL. Unless all is well, adds the server's own words to
// `error`, or ours if it had none.
enum jetstream_result jetstream_request(struct connection *connection, const char *subject,
                                        json_t *request, struct text *error);

#endif
