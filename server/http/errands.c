// A lane's next errand is the oldest of the client that has the fewest under way, and one thread is
// kept for clients that have none. So a client's flood delays only that client.
//
// Each lane's lock guards that lane. Only libmicrohttpd is entered while it is held.
#include "http/errands.h"

#include <stdlib.h>
#include <string.h>

#include "http/reply.h"

enum {
  MAX_THREADS = 8
};

// Submissions wait for the disk together, so many threads pay. A slow errand may take a core and,
// to parse a body, about 100 MB.
static const struct {
  size_t threads, backlog;
} sizes[LANE_COUNT] = {[LANE_QUICK] = {MAX_THREADS, 1024}, [LANE_SLOW] = {3, 128}};

struct lane_state {
  pthread_t threads[MAX_THREADS];
  size_t thread_count;

  pthread_mutex_t lock;
  pthread_cond_t has_work;
  struct request **waiting;  // oldest first
  size_t count, capacity;
  struct tally admitted, under_way;
  size_t most_for_one;
  bool is_closed;
};

struct errands {
  struct lane_state lanes[LANE_COUNT];
};

// NULL if none may start.
static struct request *take_next(struct lane_state *lane) {
  size_t chosen = lane->count, fewest = lane->is_closed ? SIZE_MAX : lane->most_for_one;
  for (size_t i = 0; i < lane->count && fewest > 0; i++) {
    size_t under_way = tally_of(&lane->under_way, lane->waiting[i]->client.share);
    if (under_way < fewest) {
      chosen = i;
      fewest = under_way;
    }
  }
  if (chosen == lane->count) {
    return NULL;
  }
  struct request *request = lane->waiting[chosen];
  lane->count--;
  memmove(lane->waiting + chosen, lane->waiting + chosen + 1,
          (lane->count - chosen) * sizeof(void *));
  return request;
}

void errands_refuse(struct request *request) {
  if (request->is_owed) {
    request->errand(request);
  } else if (job_table_is_open(request->service->jobs)) {
    reply_busy(request, "too many requests like this one are waiting");
  } else {
    reply_busy(request, "the daemon is stopping");
  }
}

// Called and returns with the lock held.
static void run_errand(struct lane_state *lane, struct request *request) {
  uint64_t share = request->client.share;
  request_handler *errand = lane->is_closed && !request->is_owed ? errands_refuse : request->errand;
  tally_add(&lane->under_way, share, 1);
  pthread_mutex_unlock(&lane->lock);

  request->errand = NULL;
  errand(request);
  MHD_resume_connection(request->connection);

  pthread_mutex_lock(&lane->lock);
  tally_subtract(&lane->under_way, share, 1);
  tally_subtract(&lane->admitted, share, 1);
}

static void *run_lane(void *context) {
  struct lane_state *lane = context;
  pthread_mutex_lock(&lane->lock);
  while (!lane->is_closed || lane->count > 0) {
    struct request *request = take_next(lane);
    if (request) {
      run_errand(lane, request);
    } else {
      pthread_cond_wait(&lane->has_work, &lane->lock);
    }
  }
  pthread_mutex_unlock(&lane->lock);
  return NULL;
}

bool errands_send(struct errands *errands, struct request *request) {
  struct lane_state *lane = &errands->lanes[request->lane];
  uint64_t share = request->client.share;
  pthread_mutex_lock(&lane->lock);
  bool has_room =
      !lane->is_closed && tally_has_room(&lane->admitted, share, 1, sizes[request->lane].backlog);
  if (has_room) {
    MHD_suspend_connection(request->connection);
    tally_add(&lane->admitted, share, 1);
    lane->waiting = memory_grow(lane->waiting, lane->count, &lane->capacity, sizeof(void *));
    lane->waiting[lane->count++] = request;
  }
  pthread_mutex_unlock(&lane->lock);
  pthread_cond_signal(&lane->has_work);
  return has_room;
}

// ---- Life cycle ---------------------------------------------------------------------------------

struct errands *errands_create(void) {
  struct errands *errands = memory_zeroed(1, sizeof *errands);
  bool has_started = true;
  for (size_t i = 0; i < LANE_COUNT; i++) {
    struct lane_state *lane = &errands->lanes[i];
    pthread_mutex_init(&lane->lock, NULL);
    pthread_cond_init(&lane->has_work, NULL);
    lane->most_for_one = sizes[i].threads - 1;
    while (has_started && lane->thread_count < sizes[i].threads) {
      has_started = pthread_create(&lane->threads[lane->thread_count], NULL, run_lane, lane) == 0;
      lane->thread_count += has_started;
    }
  }
  if (!has_started) {
    errands_destroy(errands);
    return NULL;
  }
  return errands;
}

void errands_close(struct errands *errands) {
  for (struct lane_state *lane = errands->lanes; lane < errands->lanes + LANE_COUNT; lane++) {
    pthread_mutex_lock(&lane->lock);
    lane->is_closed = true;
    pthread_cond_broadcast(&lane->has_work);
    pthread_mutex_unlock(&lane->lock);
  }
  for (struct lane_state *lane = errands->lanes; lane < errands->lanes + LANE_COUNT; lane++) {
    while (lane->thread_count > 0) {
      pthread_join(lane->threads[--lane->thread_count], NULL);
    }
  }
}

void errands_destroy(struct errands *errands) {
  if (!errands) {
    return;
  }
  errands_close(errands);
  for (struct lane_state *lane = errands->lanes; lane < errands->lanes + LANE_COUNT; lane++) {
    free(lane->waiting);
    tally_free(&lane->admitted);
    tally_free(&lane->under_way);
    pthread_cond_destroy(&lane->has_work);
    pthread_mutex_destroy(&lane->lock);
  }
  free(errands);
}
