#include "http/allowance.h"

void allowance_init(struct allowance *allowance, size_t limit) {
  *allowance = (struct allowance){.limit = limit};
  pthread_mutex_init(&allowance->lock, NULL);
}

void allowance_free(struct allowance *allowance) {
  tally_free(&allowance->held);
  pthread_mutex_destroy(&allowance->lock);
}

bool allowance_take(struct allowance *allowance, struct client client, size_t amount) {
  pthread_mutex_lock(&allowance->lock);
  bool has_room = tally_has_room(&allowance->held, client.share, amount, allowance->limit);
  if (has_room) {
    tally_add(&allowance->held, client.share, amount);
  }
  pthread_mutex_unlock(&allowance->lock);
  return has_room;
}

void allowance_give_back(struct allowance *allowance, struct client client, size_t amount) {
  if (amount > 0) {
    pthread_mutex_lock(&allowance->lock);
    tally_subtract(&allowance->held, client.share, amount);
    pthread_mutex_unlock(&allowance->lock);
  }
}
