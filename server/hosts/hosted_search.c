// The stand-in's own thread attends to the host, and keeps here what that reports. The search has
// ended when the stand-in has, so it ends only once its host is idle or dead.
//
// `lock` is taken under the stand-in's, and no other is taken under it.
#include "hosts/hosted_search.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/daemon_only.h"
#include "hosts/proxy.h"

struct hosted_search {
  struct problem *problem;
  struct search_order order;  // freed once it is sent
  atomic_bool is_overdue;     // it should have ended by now

  pthread_mutex_t lock;  // guards all below
  mabrrt_job *stand_in;  // set before any other thread needs it
  struct board *board;   // while a host has the search
  pool_seats seats;
  bool is_cancelled;
  mabrrt_trajectory *offer;  // that the host has yet to get

  // The sum of the reports. For a search that needs no host, it is what the stand-in has found.
  bool has_report;
  struct search_report known;
  size_t improvement_capacity;
};

// ---- Telling the host ---------------------------------------------------------------------------

// The caller holds the lock.
static void update_board(const struct hosted_search *search) {
  struct board *board = search->board;
  if (board) {
    atomic_store(&board->seats_held, search->seats.held);
    atomic_store(&board->seats_running, search->seats.running);
    atomic_store(&board->is_cancelled, search->is_cancelled);
    sem_post(&board->wakeup);
  }
}

static void use_board(struct hosted_search *search, struct board *board) {
  pthread_mutex_lock(&search->lock);
  search->board = board;
  update_board(search);
  pthread_mutex_unlock(&search->lock);
}

static void note_seats(void *context, pool_seats seats) {
  struct hosted_search *search = context;
  pthread_mutex_lock(&search->lock);
  search->seats = seats;
  update_board(search);
  pthread_mutex_unlock(&search->lock);
}

static void send_order(struct hosted_search *search, struct host *host) {
  const struct problem *problem = search->problem;
  struct wire wire =
      proxy_begin_problem(ORDER_SEARCH, host, &problem->scene->json, &problem->query_json);
  wire_search_order(&wire, &search->order);
  host_send(host, &wire);
  search_order_free(&search->order);
}

static void send_any_offer(struct hosted_search *search, struct host *host) {
  pthread_mutex_lock(&search->lock);
  mabrrt_trajectory *offer = search->offer;
  search->offer = NULL;
  pthread_mutex_unlock(&search->lock);
  if (offer) {
    struct wire wire = order_begin(ORDER_OFFER);
    wire_trajectory(&wire, &offer);
    host_send(host, &wire);
    mabrrt_trajectory_destroy(offer);
  }
}

// ---- Hearing from it ----------------------------------------------------------------------------

static bool fits(const mabrrt_trajectory *trajectory, const mabrrt_problem_info *info) {
  return !trajectory || (trajectory->state_size == info->state_size &&
                         trajectory->control_size == info->control_size);
}

static bool is_sound(const struct search_report *report, const struct problem *problem) {
  const mabrrt_problem_info info = mabrrt_problem_get_info(problem->model);
  const mabrrt_progress *progress = &report->progress;
  return (unsigned)progress->status <= MABRRT_STATUS_FAILED &&
         (unsigned)progress->stop_reason <= MABRRT_STOP_DEADLINE && fits(report->best, &info) &&
         fits(report->nearest_miss, &info) &&
         (!report->clusters || report->clusters->state_size == info.state_size) &&
         (!report->families || report->families->state_size == info.state_size);
}

#define SWAP(type, a, b)                                                                           \
  do {                                                                                             \
    type swapped = (a);                                                                            \
    (a) = (b);                                                                                     \
    (b) = swapped;                                                                                 \
  } while (false)

// Leaves in the report what that replaces. The caller holds the lock.
static void add_report(struct hosted_search *search, struct search_report *report) {
  struct search_report *known = &search->known;
  known->progress = report->progress;
  memcpy(known->stop_detail, report->stop_detail, sizeof known->stop_detail);
  SWAP(struct warnings, known->warnings, report->warnings);
  for (size_t i = 0; i < report->improvement_count; i++) {
    known->improvements = memory_grow(known->improvements, known->improvement_count,
                                      &search->improvement_capacity, sizeof *known->improvements);
    known->improvements[known->improvement_count++] = report->improvements[i];
  }
  if (report->best) {
    SWAP(mabrrt_trajectory *, known->best, report->best);
  }
  if (report->nearest_miss) {
    SWAP(mabrrt_trajectory *, known->nearest_miss, report->nearest_miss);
  }
  if (report->clusters) {
    SWAP(mabrrt_clusters *, known->clusters, report->clusters);
  }
  if (report->families) {
    SWAP(mabrrt_families *, known->families, report->families);
  }
}

// Whether a host has reported, or has failed. The caller holds the lock.
static bool is_heard(const struct hosted_search *search) {
  return search->has_report || search->known.progress.stop_reason != MABRRT_STOP_NONE;
}

static bool has_passed(double limit, double seconds) {
  return limit > 0 && seconds >= limit;
}

static void take_report(struct hosted_search *search, struct search_report *report) {
  const mabrrt_job_settings *settings = &search->order.settings;
  if (has_passed(settings->budget.seconds, report->progress.seconds) ||
      has_passed(settings->max_seconds, report->progress.seconds) ||
      clock_now() >= search->order.due) {
    atomic_store(&search->is_overdue, true);
  }
  pthread_mutex_lock(&search->lock);
  const bool is_first_solution = report->best && !search->known.best;
  const bool has_news = report->best || !search->has_report;
  mabrrt_job *stand_in = search->stand_in;
  search->has_report = true;
  add_report(search, report);
  pthread_mutex_unlock(&search->lock);

  if (is_first_solution && stand_in) {
    mabrrt_stand_in_note_solution(stand_in, search->known.best);
  }
  if (has_news && settings->notify) {
    settings->notify(settings->notify_context);
  }
}

// Returns whether there will be another.
static bool receive_report(struct hosted_search *search, struct host *host) {
  struct wire wire = {0};
  struct search_report report = {0};
  if (host_receive(host, &wire)) {
    wire_search_report(&wire, &report);
    if (host_vouch(host, &wire, is_sound(&report, search->problem))) {
      take_report(search, &report);
    }
  }
  const bool goes_on = host->failure.length == 0 && report.progress.stop_reason == MABRRT_STOP_NONE;
  search_report_free(&report);
  wire_free(&wire);
  return goes_on;
}

// It keeps its best. Whoever cancelled it gets what they asked for.
static void fail(struct hosted_search *search, const char *failure) {
  struct search_report *known = &search->known;
  pthread_mutex_lock(&search->lock);
  if (search->is_cancelled) {
    known->progress.status = MABRRT_STATUS_CANCELLED;
    known->progress.stop_reason = MABRRT_STOP_CANCELLED;
  } else {
    known->progress.status = MABRRT_STATUS_FAILED;
    known->progress.stop_reason = MABRRT_STOP_ERROR;
    snprintf(known->stop_detail, sizeof known->stop_detail, "%c%.500s.", toupper(*failure),
             failure + 1);
  }
  pthread_mutex_unlock(&search->lock);
}

static void attend(void *context) {
  struct hosted_search *search = context;
  struct proxy_model *model = search->problem->scene->proxy_model;
  struct text failure = {0};
  struct host *host = proxy_take_host(model, &search->is_overdue, &failure);
  if (host) {
    use_board(search, host->board);
    send_order(search, host);
    while (receive_report(search, host)) {
      send_any_offer(search, host);
    }
    use_board(search, NULL);
    text_append(&failure, host->failure.bytes, host->failure.length);

    // After an error its plug-in may no longer be sound.
    if (search->known.progress.stop_reason == MABRRT_STOP_ERROR) {
      host->model = NULL;
    }
    proxy_give_back(model, host);
  }
  if (failure.length > 0) {
    fail(search, failure.bytes);
  }
  text_free(&failure);
}

// ---- The engine ---------------------------------------------------------------------------------

static void destroy(void *context) {
  struct hosted_search *search = context;
  mabrrt_job_destroy(search->stand_in);
  search_report_free(&search->known);
  mabrrt_trajectory_destroy(search->offer);
  search_order_free(&search->order);
  problem_release(search->problem);
  pthread_mutex_destroy(&search->lock);
  free(search);
}

static mabrrt_trajectory *copy_trajectory(const mabrrt_trajectory *trajectory) {
  return trajectory ? memory_checked(mabrrt_trajectory_copy(trajectory)) : NULL;
}

static mabrrt_clusters *copy_clusters(const mabrrt_clusters *clusters) {
  return clusters ? memory_checked(mabrrt_clusters_copy(clusters)) : NULL;
}

// The stand-in has the problem's warnings. It has ended already if the start is in the goal, or no
// way can lead there.
static void take_verdict(struct hosted_search *search) {
  const mabrrt_job *job = search->stand_in;
  const mabrrt_stop_reason reason = mabrrt_job_progress(job).stop_reason;
  struct search_report report = {.warnings = warnings_of_job(job)};
  if (reason == MABRRT_STOP_OPTIMAL || reason == MABRRT_STOP_INFEASIBLE) {
    report.best = mabrrt_job_best(job);
    report.nearest_miss = mabrrt_job_nearest_miss(job);
    report.improvements = memory_zeroed(1, sizeof *report.improvements);
    report.improvement_count = improvements_of_job(job, 0, report.improvements, 1);
  }
  pthread_mutex_lock(&search->lock);
  if (!is_heard(search)) {
    add_report(search, &report);
  }
  pthread_mutex_unlock(&search->lock);
  search_report_free(&report);
}

static void *submit(void *pool, const struct record *record, const mabrrt_job_settings *settings,
                    mabrrt_error *error) {
  struct hosted_search *search = memory_zeroed(1, sizeof *search);
  pthread_mutex_init(&search->lock, NULL);
  search->problem = problem_retain(record->problem);
  const double deadline = settings->budget.deadline;
  search->order = (struct search_order){.settings = *settings,
                                        .due = deadline > 0 ? clock_now() + deadline : INFINITY,
                                        .warm_start = copy_trajectory(settings->warm_start),
                                        .clusters = copy_clusters(settings->clusters),
                                        .lessons = lessons_duplicate(&record->lessons)};
  snprintf(search->order.problem_id, sizeof search->order.problem_id, "%s",
           record->origin.problem_id);

  mabrrt_job *stand_in = mabrrt_stand_in_submit(
      pool, record->problem->model, settings, (stand_in_hooks){attend, note_seats, search}, error);
  if (!stand_in) {
    destroy(search);
    return NULL;
  }
  pthread_mutex_lock(&search->lock);
  search->stand_in = stand_in;
  pthread_mutex_unlock(&search->lock);
  take_verdict(search);
  return search;
}

static mabrrt_progress progress(void *context) {
  struct hosted_search *search = context;
  const mabrrt_progress here = mabrrt_job_progress(search->stand_in);
  pthread_mutex_lock(&search->lock);
  const struct search_report *known = &search->known;
  mabrrt_progress there = known->progress;
  const bool is_known = is_heard(search);
  there.stop_detail = *known->stop_detail ? known->stop_detail : NULL;
  there.best_cost = known->best ? known->best->cost : INFINITY;
  there.improvement_count = known->improvement_count;
  pthread_mutex_unlock(&search->lock);

  there.workers = here.workers;
  there.queued_seconds = fmax(here.queued_seconds + here.seconds - there.seconds, 0);
  if (here.stop_reason == MABRRT_STOP_NONE) {
    there.status = here.status;
    there.stop_reason = MABRRT_STOP_NONE;
    there.stop_detail = NULL;
  }
  return is_known ? there : here;
}

// Takes the lock, until `close_known`.
static const struct search_report *open_known(struct hosted_search *search) {
  pthread_mutex_lock(&search->lock);
  return &search->known;
}

static void close_known(struct hosted_search *search) {
  pthread_mutex_unlock(&search->lock);
}

static double score(void *search) {
  const double result = score_of_solution(open_known(search)->best);
  close_known(search);
  return result;
}

static struct warnings warnings(void *search) {
  const struct warnings copy = warnings_duplicate(&open_known(search)->warnings);
  close_known(search);
  return copy;
}

static mabrrt_trajectory *best(void *search) {
  mabrrt_trajectory *copy = copy_trajectory(open_known(search)->best);
  close_known(search);
  return copy;
}

static mabrrt_trajectory *nearest_miss(void *search) {
  const struct search_report *known = open_known(search);
  mabrrt_trajectory *copy = known->best ? NULL : copy_trajectory(known->nearest_miss);
  close_known(search);
  return copy;
}

static size_t improvements(void *search, size_t first, struct improvement *out, size_t capacity) {
  const struct search_report *known = open_known(search);
  size_t count = 0;
  for (; count < capacity && first + count < known->improvement_count; count++) {
    out[count] = known->improvements[first + count];
  }
  close_known(search);
  return count;
}

static mabrrt_clusters *clusters(void *search) {
  mabrrt_clusters *copy = copy_clusters(open_known(search)->clusters);
  close_known(search);
  return copy;
}

static mabrrt_families *families(void *search) {
  const struct search_report *known = open_known(search);
  mabrrt_families *copy = known->families ? mabrrt_families_copy(known->families) : NULL;
  close_known(search);
  return copy;
}

// The host replays it later, so this returns only whether it claims to be better.
static bool offer(void *context, const mabrrt_trajectory *solution) {
  struct hosted_search *search = context;
  const bool is_better = score_of_solution(solution) < score_of_solution(open_known(search)->best);
  if (is_better) {
    mabrrt_trajectory_destroy(search->offer);
    search->offer = copy_trajectory(solution);
  }
  close_known(search);
  return is_better;
}

static void cancel(void *context) {
  struct hosted_search *search = context;
  atomic_store(&search->is_overdue, true);
  pthread_mutex_lock(&search->lock);
  search->is_cancelled = true;
  update_board(search);
  pthread_mutex_unlock(&search->lock);
  mabrrt_job_cancel(search->stand_in);
}

struct engine engine_with_hosts(mabrrt_pool *pool) {
  static const struct engine hosted = {.submit = submit,
                                       .progress = progress,
                                       .score = score,
                                       .warnings = warnings,
                                       .best = best,
                                       .nearest_miss = nearest_miss,
                                       .improvements = improvements,
                                       .clusters = clusters,
                                       .families = families,
                                       .cancel = cancel,
                                       .destroy = destroy,
                                       .offer = offer};
  struct engine engine = engine_of_pool(pool);
  engine.for_plugins = &hosted;
  return engine;
}
