// An amount that clients share, such as bytes in transit. Taking from it never waits for room.
#ifndef SERVER_HTTP_ALLOWANCE_H
#define SERVER_HTTP_ALLOWANCE_H

#include <pthread.h>

#include "base/client.h"
#include "base/tally.h"

struct allowance {
  size_t limit;
  pthread_mutex_t lock;  // no other is taken while it is held
  struct tally held;
};

void allowance_init(struct allowance *allowance, size_t limit);
void allowance_free(struct allowance *allowance);

// Takes all of `amount` and returns true, or takes nothing. `tally_has_room` decides.
bool allowance_take(struct allowance *allowance, struct client client, size_t amount);
void allowance_give_back(struct allowance *allowance, struct client client, size_t amount);

#endif
