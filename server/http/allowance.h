// An amount that threads share, such as bytes in transit. Taking from it never waits.
#ifndef SERVER_HTTP_ALLOWANCE_H
#define SERVER_HTTP_ALLOWANCE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>

struct allowance {
  size_t limit;
  atomic_size_t used;
};

// Takes all of `amount` and returns true, or takes nothing.
bool allowance_take(struct allowance *allowance, size_t amount);
void allowance_give_back(struct allowance *allowance, size_t amount);

#endif
