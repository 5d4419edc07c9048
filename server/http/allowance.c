#include "http/allowance.h"

bool allowance_take(struct allowance *allowance, size_t amount) {
  size_t used = atomic_load(&allowance->used);
  do {
    if (amount > allowance->limit - used) {
      return false;
    }
  } while (!atomic_compare_exchange_weak(&allowance->used, &used, used + amount));
  return true;
}

void allowance_give_back(struct allowance *allowance, size_t amount) {
  atomic_fetch_sub(&allowance->used, amount);
}
