// The coordinator's background thread. It sends tickets and report requests as soon as they are
// needed. Twice a second it makes a round: it checks that the stream and our tickets are still
// there, and ends the leases of workers that have fallen silent.
//
// Silence is counted in rounds, and only in those in which NATS answered us. So neither an outage
// nor a pause of this daemon counts against a worker.
#include "fleet/coordinator_inside.h"

#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "fleet/report_requests.h"
#include "monitor/log.h"
#include "monitor/metrics.h"

#define ROUND_SECONDS 0.5
#define LEASE_ROUNDS 16
#define STOP_SECONDS 2.0  // for a shift's last progress report, once its job has stopped
#define PLUGIN_ROUNDS 10  // for a worker with the plug-in to join

// Few, so that one node's long queue does not stand before another's jobs.
#define MAX_TICKETS 16

// ---- Under the lock -----------------------------------------------------------------------------

struct shortfall {
  size_t shifts;       // that are wanted
  bool keeps_waiting;  // a job has had no worker for a round
};

static struct shortfall shortfall_of(const struct coordinator *c, struct kind kind) {
  struct shortfall shortfall = {0};
  double a_round_ago = clock_now() - ROUND_SECONDS;
  for (size_t i = 0; i < c->count; i++) {
    const struct remote_search *search = c->searches[i];
    if (kind_equals(search->kind, kind) && remote_search_wants_shift(search)) {
      shortfall.shifts++;
      shortfall.keeps_waiting |= search->shift_count == 0 && search->submitted < a_round_ago;
    }
  }
  return shortfall;
}

static void age_leases(struct remote_search *search, bool is_nats_well) {
  bool is_overdue = search->stop_reason && clock_now() > search->stopped + STOP_SECONDS;
  for (size_t i = search->shift_count; i-- > 0;) {
    struct shift *shift = &search->shifts[i];
    shift->silent_rounds += is_nats_well && shift->open_calls == 0;
    if (shift->silent_rounds >= LEASE_ROUNDS) {
      log_message(LOG_WARNING, "fleet", "the worker %s has fallen silent", shift->worker);
      metrics_add(METRIC_SHIFTS_LOST, "", 1);
    }
    if (shift->silent_rounds >= LEASE_ROUNDS || is_overdue) {
      remote_search_lose(search, shift, NULL);
    }
  }
}

// While a job waits, the others keep one worker each.
static void recall_spare_shifts(struct coordinator *c, struct kind kind) {
  for (size_t i = 0; i < c->count; i++) {
    struct remote_search *search = c->searches[i];
    for (size_t j = 1; j < search->shift_count && kind_equals(search->kind, kind); j++) {
      search->shifts[j].owes_report = search->shifts[j].is_recalled = true;
    }
  }
}

static void fail_for_lack_of_plugin(struct coordinator *c, struct kind kind) {
  for (size_t i = 0; i < c->count; i++) {
    struct remote_search *search = c->searches[i];
    if (kind_equals(search->kind, kind) && search->shift_count == 0) {
      struct text detail = {0};
      text_printf(&detail, "No worker has the plug-in \"%s\".", search->problem->scene->plugin);
      remote_search_stop(search, MABRRT_STOP_ERROR, detail.bytes);
      text_free(&detail);
    }
  }
}

// ---- Called and returning with the lock, but using NATS without it ------------------------------

static void check_demand(struct coordinator *c, size_t index) {
  const struct kind kind = c->demands[index].kind, any = kind_of_plugin(NULL);
  const struct shortfall shortfall = shortfall_of(c, kind);
  bool are_gone = false, is_unwanted = false;
  if (shortfall.shifts > 0) {
    pthread_mutex_unlock(&c->lock);
    are_gone = tickets_are_gone(c->link, kind);
    is_unwanted = !kind_equals(kind, any) && tickets_have_workers(c->link, kind) == WORKER_ABSENT &&
                  tickets_have_workers(c->link, any) == WORKER_PRESENT;
    pthread_mutex_lock(&c->lock);
  }

  struct demand *demand = &c->demands[index];
  demand->issued = are_gone || shortfall.shifts == 0 ? 0 : demand->issued;
  demand->rounds_unwanted = is_unwanted ? demand->rounds_unwanted + 1 : 0;
  if (demand->rounds_unwanted >= PLUGIN_ROUNDS) {
    fail_for_lack_of_plugin(c, kind);
  } else if (shortfall.keeps_waiting) {
    recall_spare_shifts(c, kind);
  }
}

static void make_round(struct coordinator *c) {
  pthread_mutex_unlock(&c->lock);
  bool is_nats_well = tickets_check_stream(c->link);
  pthread_mutex_lock(&c->lock);
  size_t shifts = 0;
  for (size_t i = 0; i < c->count; i++) {
    age_leases(c->searches[i], is_nats_well);
    shifts += c->searches[i]->shift_count;
  }
  metrics_set(METRIC_SHIFTS, "role=\"api\"", (double)shifts);
  for (size_t i = 0; is_nats_well && i < c->demand_count; i++) {
    check_demand(c, i);
  }
}

static void issue_tickets(struct coordinator *c) {
  for (size_t i = 0; i < c->demand_count; i++) {
    const struct kind kind = c->demands[i].kind;
    size_t wanted = shortfall_of(c, kind).shifts, issued = c->demands[i].issued;
    wanted = wanted < MAX_TICKETS ? wanted : MAX_TICKETS;
    if (issued < wanted) {
      c->demands[i].issued = wanted;
      pthread_mutex_unlock(&c->lock);
      for (; issued < wanted; issued++) {
        tickets_issue(c->link, kind);
      }
      pthread_mutex_lock(&c->lock);
    }
  }
}

static void send_report_requests(struct coordinator *c) {
  struct shift *copies = NULL;
  size_t count = 0, capacity = 0;
  for (size_t i = 0; i < c->count; i++) {
    for (size_t j = 0; j < c->searches[i]->shift_count; j++) {
      struct shift *shift = &c->searches[i]->shifts[j];
      if (shift->owes_report) {
        shift->owes_report = false;
        copies = memory_grow(copies, count, &capacity, sizeof *copies);
        copies[count++] = *shift;
      }
    }
  }
  pthread_mutex_unlock(&c->lock);
  for (size_t i = 0; i < count; i++) {
    report_request_send(c->link, copies[i].worker, copies[i].lease);
  }
  free(copies);
  pthread_mutex_lock(&c->lock);
}

void *lease_reaper_run(void *context) {
  struct coordinator *c = context;
  double next_round = 0;
  pthread_mutex_lock(&c->lock);
  while (!c->is_closed) {
    c->has_news = false;
    if (clock_now() >= next_round) {
      make_round(c);
      next_round = clock_now() + ROUND_SECONDS;
    }
    issue_tickets(c);
    send_report_requests(c);
    if (!c->has_news) {
      clock_wait(&c->reaper_alarm, &c->lock, next_round);
    }
  }
  pthread_mutex_unlock(&c->lock);
  return NULL;
}
