#include "base/parent.h"

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>

#include "base/memory.h"

struct parent {
  pthread_mutex_t lock;  // held for a whole call
  int calls, replies;
  bool is_lost;  // a call broke off, so the next reply could not be found
};

static bool is_pipe(int descriptor) {
  struct stat facts;
  return fstat(descriptor, &facts) == 0 && S_ISFIFO(facts.st_mode);
}

struct parent *parent_open(int calls, int replies) {
  if (!is_pipe(calls) || !is_pipe(replies)) {
    return NULL;
  }
  struct parent *parent = memory_zeroed(1, sizeof *parent);
  pthread_mutex_init(&parent->lock, NULL);
  parent->calls = calls;
  parent->replies = replies;
  return parent;
}

void parent_close(struct parent *parent) {
  if (parent) {
    pthread_mutex_destroy(&parent->lock);
    free(parent);
  }
}

// Moves at least `least` bytes with `readv` or `writev`, and leaves the rest in `parts`. Returns
// how many it moved, or 0.
static size_t transfer(ssize_t (*move)(int, const struct iovec *, int), int descriptor,
                       struct iovec *parts, int count, size_t least) {
  size_t total = 0;
  while (total < least) {
    const ssize_t moved = move(descriptor, parts, count);
    if (moved == 0 || (moved < 0 && errno != EINTR)) {
      return 0;
    }
    size_t left = moved > 0 ? (size_t)moved : 0;
    total += left;
    for (struct iovec *part = parts; part < parts + count; part++) {
      const size_t taken = left < part->iov_len ? left : part->iov_len;
      *part = (struct iovec){(char *)part->iov_base + taken, part->iov_len - taken};
      left -= taken;
    }
  }
  return total;
}

static bool send_call(int descriptor, const mabrrt_simulator_call *call) {
  uint64_t header[] = {call->handle, call->function, call->count, call->state_size,
                       call->control_size};
  struct iovec parts[] = {
      {header, sizeof header},
      {(void *)call->states, call->count * call->state_size * sizeof(double)},
      {(void *)call->controls, call->count * call->control_size * sizeof(double)}};
  return transfer(writev, descriptor, parts, COUNT_OF(parts),
                  parts[0].iov_len + parts[1].iov_len + parts[2].iov_len) > 0;
}

// One read mostly brings the whole reply, so a message begins where the results would have.
static bool receive_reply(int descriptor, const mabrrt_simulator_call *call, uint64_t *length,
                          mabrrt_error *error) {
  const size_t wanted = call->count * call->result_size * sizeof(double);
  struct iovec parts[] = {{length, sizeof *length}, {call->results, wanted}};
  if (transfer(readv, descriptor, parts, COUNT_OF(parts), sizeof *length) == 0) {
    return false;
  }
  const size_t arrived = wanted - parts[1].iov_len;
  if (*length > 0) {
    if (*length >= sizeof error->message || *length < arrived) {
      return false;
    }
    memcpy(error->message, call->results, arrived);
    error->message[*length] = '\0';
    parts[1] = (struct iovec){error->message + arrived, *length - arrived};
  }
  return parts[1].iov_len == 0 || transfer(readv, descriptor, &parts[1], 1, parts[1].iov_len) > 0;
}

bool parent_call(void *context, const mabrrt_simulator_call *call, mabrrt_error *error) {
  struct parent *parent = context;
  uint64_t message_length = 0;
  pthread_mutex_lock(&parent->lock);
  const bool is_lost = parent->is_lost =
      parent->is_lost || !send_call(parent->calls, call) ||
      !receive_reply(parent->replies, call, &message_length, error);
  pthread_mutex_unlock(&parent->lock);
  if (is_lost) {
    snprintf(error->message, sizeof error->message,
             "the program that holds the simulator no longer answers");
  }
  return !is_lost && message_length == 0;
}
