#include "fleet/nudges.h"

#include <stdio.h>

#define NUDGES SUBJECT_PREFIX "worker."
#define POLL_MILLISECONDS 1000

void nudge_send(struct link *link, const char *worker, const char *lease) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, NUDGES "%s", worker);
  natsConnection_PublishString(link->connection, subject, lease);
}

natsSubscription *nudges_open(struct link *link) {
  char subject[SUBJECT_SIZE];
  snprintf(subject, sizeof subject, NUDGES "%s", link->id);
  natsSubscription *nudges = NULL;
  natsConnection_SubscribeSync(&nudges, link->connection, subject);
  return nudges;
}

bool nudge_await(struct link *link, natsSubscription *nudges, char lease[ID_SIZE]) {
  while (!natsConnection_IsClosed(link->connection)) {
    natsMsg *message;
    if (natsSubscription_NextMsg(&message, nudges, POLL_MILLISECONDS) == NATS_OK) {
      snprintf(lease, ID_SIZE, "%.*s", natsMsg_GetDataLength(message), natsMsg_GetData(message));
      natsMsg_Destroy(message);
      return true;
    }
  }
  return false;
}
