#include "base/quota.h"

void quota_init(struct quota *quota, size_t limit) {
  *quota = (struct quota){.limit = limit};
  pthread_mutex_init(&quota->lock, NULL);
}

void quota_free(struct quota *quota) {
  usage_free(&quota->held);
  pthread_mutex_destroy(&quota->lock);
}

bool quota_take(struct quota *quota, struct client client, size_t amount) {
  pthread_mutex_lock(&quota->lock);
  bool has_room = usage_has_room(&quota->held, client.share, amount, quota->limit);
  if (has_room) {
    usage_add(&quota->held, client.share, amount);
  }
  pthread_mutex_unlock(&quota->lock);
  return has_room;
}

void quota_give_back(struct quota *quota, struct client client, size_t amount) {
  if (amount > 0) {
    pthread_mutex_lock(&quota->lock);
    usage_subtract(&quota->held, client.share, amount);
    pthread_mutex_unlock(&quota->lock);
  }
}

void quota_force(struct quota *quota, struct client client, size_t amount) {
  pthread_mutex_lock(&quota->lock);
  usage_add(&quota->held, client.share, amount);
  pthread_mutex_unlock(&quota->lock);
}

size_t quota_total(struct quota *quota) {
  pthread_mutex_lock(&quota->lock);
  size_t total = quota->held.total;
  pthread_mutex_unlock(&quota->lock);
  return total;
}
