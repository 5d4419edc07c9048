#include "fleet/report_requests.h"

#include <stdio.h>

#define REPORT_REQUESTS SUBJECT_PREFIX "worker."
#define POLL_SECONDS 1.0

void report_request_send(struct link *link, const char *worker, const char *lease) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, REPORT_REQUESTS "%s", worker);
  link_publish(link, subject, lease);
}

struct subscription *report_requests_open(struct connection *connection, const char *worker) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, REPORT_REQUESTS "%s", worker);
  return connection_subscribe(connection, subject);
}

bool report_request_await(struct subscription *report_requests, char lease[ID_SIZE]) {
  struct delivery delivery;
  enum arrival arrival;
  do {
    arrival = subscription_next(report_requests, POLL_SECONDS, &delivery);
  } while (arrival != ARRIVAL_MESSAGE && arrival != ARRIVAL_CLOSED);
  snprintf(lease, ID_SIZE, "%s", delivery.bytes.length ? delivery.bytes.bytes : "");
  delivery_free(&delivery);
  return arrival == ARRIVAL_MESSAGE;
}
