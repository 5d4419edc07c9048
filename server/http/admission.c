#include "http/admission.h"

#include <math.h>

#include "base/allowance.h"
#include "base/memory_limit.h"
#include "common/clock.h"
#include "http/reply.h"
#include "monitor/metrics.h"
#include "monitor/watchdog.h"

// What a task of each size may spend. Time on the wall counts for one that waits, as on a plug-in.
// `memory_share` is how full the daemon may get: the rest is for searches, and for smaller tasks.
static const struct {
  size_t bytes;
  double seconds, wall_seconds, memory_share;
} bounds[TASK_SIZES] = {
    [TASK_QUICK] = {ADMISSION_SMALL_BYTES, 0.1, 1, 0.9},
    [TASK_SMALL] = {ADMISSION_SMALL_BYTES, 0.1, 1, 0.9},
    [TASK_MEDIUM] = {64 * MEBIBYTE, INFINITY, INFINITY, 0.75},
    [TASK_LARGE] = {SIZE_MAX, INFINITY, INFINITY, 0.75},
};

struct attempt {
  struct request *request;
  struct allowance allowance;
  struct watch watch;

  // Both clocks start at the first review, which most tasks never come to.
  double began, thread_began;

  // What the last review found.
  size_t bytes;
  enum task_size size;
  enum verdict {
    MAY_GO_ON,
    HAS_OUTGROWN,
    LACKS_MEMORY,
    IS_TOO_LONG,
    IS_ABANDONED,
    IS_OVERDUE,
  } verdict;
};

// ---- Reviews ------------------------------------------------------------------------------------

static enum verdict judge(struct attempt *attempt, size_t more) {
  struct request *request = attempt->request;
  const struct service *service = request->service;
  const double seconds =
      clock_thread_seconds() - attempt->thread_began + attempt->allowance.seconds_elsewhere;
  const double wall_seconds = clock_now() - attempt->began;
  const bool has_grown = attempt->allowance.held + more > attempt->bytes;
  attempt->bytes = attempt->allowance.held + more;
  attempt->size = request->size;
  while (attempt->bytes > bounds[attempt->size].bytes || seconds > bounds[attempt->size].seconds ||
         wall_seconds > bounds[attempt->size].wall_seconds) {
    attempt->size++;
  }

  // A client may post a small job and hang up.
  if (attempt->size > TASK_SMALL && connection_has_hung_up(request->connection)) {
    return IS_ABANDONED;
  }
  if (task_pool_is_overdue(service->task_pool, service->limits.grace_seconds)) {
    return IS_OVERDUE;
  }
  if (seconds > service->limits.request_seconds) {
    return IS_TOO_LONG;
  }
  if (attempt->size > request->size &&
      !task_pool_promote(service->task_pool, request, attempt->size)) {
    return HAS_OUTGROWN;
  }
  const bool needs_room =
      attempt->bytes > MEBIBYTE && (has_grown || more > 0 || attempt->verdict != MAY_GO_ON);
  return needs_room && !memory_limit_has_room(more, bounds[request->size].memory_share)
             ? LACKS_MEMORY
             : MAY_GO_ON;
}

static bool review(void *context, size_t more) {
  struct attempt *attempt = context;
  if (attempt->began == 0) {
    attempt->began = clock_now();
    attempt->thread_began = clock_thread_seconds();
  }
  attempt->verdict = judge(attempt, more);
  if (attempt->verdict == MAY_GO_ON) {
    watchdog_renew(&attempt->watch);  // however slow, a task that can be stopped is not stuck
  }
  return attempt->verdict == MAY_GO_ON;
}

// ---- A task that was stopped --------------------------------------------------------------------

static void refuse(const struct attempt *attempt) {
  struct request *request = attempt->request;
  struct text detail = {0};
  switch (attempt->verdict) {
  case LACKS_MEMORY:
    metrics_add(METRIC_REQUESTS_STOPPED, "reason=\"memory\"", 1);
    text_printf(&detail, "this needs at least %zu MiB of memory, which the daemon cannot spare",
                attempt->bytes / MEBIBYTE);
    if (memory_limit() < SIZE_MAX) {
      text_printf(&detail, " of its %zu MiB", memory_limit() / MEBIBYTE);
    }
    reply_busy(request, detail.bytes);
    break;
  case IS_TOO_LONG:
    metrics_add(METRIC_REQUESTS_STOPPED, "reason=\"work\"", 1);
    field_fault(request->body,
                "the request takes more than the %g s of work that this daemon allows; see "
                "--max-request-seconds",
                request->service->limits.request_seconds);
    reply_faults(request);
    break;
  case IS_ABANDONED:
    metrics_add(METRIC_REQUESTS_STOPPED, "reason=\"client_left\"", 1);
    reply_busy(request, "the client closed the connection, so the work was stopped");
    break;
  default:
    reply_busy(request, "the daemon is stopping");
  }
  text_free(&detail);
}

// One that lacks memory gets a second chance, with the caches empty and no large task beside it.
static enum task_size start_again_or_refuse(const struct attempt *attempt, request_handler *task) {
  struct request *request = attempt->request;
  request_rewind(request);
  const bool gets_room = attempt->verdict == LACKS_MEMORY && !request->has_lacked_memory;
  if (gets_room) {
    request->has_lacked_memory = true;
    job_table_empty_caches(request->service->jobs);
  } else if (attempt->verdict != HAS_OUTGROWN) {
    refuse(attempt);
    return ADMISSION_DONE;
  }
  metrics_add(METRIC_REQUESTS_STOPPED, "reason=\"postponed\"", 1);
  request->task = task;
  return gets_room ? TASK_LARGE : attempt->size;
}

enum task_size admission_run(struct request *request) {
  request_handler *task = request->task;
  request->task = NULL;
  struct attempt attempt = {.request = request,
                            .allowance = {.review = review, .context = &attempt}};
  watchdog_begin(&attempt.watch, WATCHED_TASK);
  allowance_open(&attempt.allowance);
  if (request->must_run) {
    allowance_commit();
  }

  // Its client may have left while it waited.
  if (request->size <= TASK_SMALL || review(&attempt, 0)) {
    task(request);
  } else {
    attempt.allowance.is_refused = true;
  }
  allowance_close();
  watchdog_end(&attempt.watch);

  const enum task_size next =
      attempt.allowance.is_refused ? start_again_or_refuse(&attempt, task) : ADMISSION_DONE;
  if (attempt.allowance.peak > ADMISSION_SMALL_BYTES) {
    memory_give_back();
  }
  return next;
}
