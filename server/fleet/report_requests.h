// An API node's request that a worker report on a shift now. It says nothing more, and may be lost:
// the news itself is in the answer to the report, which the worker makes every second anyway.
#ifndef SERVER_FLEET_REPORT_REQUESTS_H
#define SERVER_FLEET_REPORT_REQUESTS_H

#include "fleet/link.h"

void report_request_send(struct link *link, const char *worker, const char *lease);

struct subscription *report_requests_open(struct connection *connection, const char *worker);

// False once the connection is closed.
bool report_request_await(struct subscription *report_requests, char lease[ID_SIZE]);

#endif
