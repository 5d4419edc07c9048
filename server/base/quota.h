// An amount that clients share, such as bytes in transit. Taking from it never waits for room.
#ifndef SERVER_BASE_QUOTA_H
#define SERVER_BASE_QUOTA_H

#include <pthread.h>

#include "base/client.h"
#include "base/usage.h"

struct quota {
  size_t limit;
  pthread_mutex_t lock;  // no other is taken while it is held
  struct usage held;
};

void quota_init(struct quota *quota, size_t limit);
void quota_free(struct quota *quota);

// Takes all of `amount` and returns true, or takes nothing. `usage_has_room` decides.
bool quota_take(struct quota *quota, struct client client, size_t amount);
void quota_give_back(struct quota *quota, struct client client, size_t amount);

// Takes it whether or not there is room.
void quota_force(struct quota *quota, struct client client, size_t amount);

// What all clients hold together.
size_t quota_total(struct quota *quota);

#endif
