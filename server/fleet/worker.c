// A worker has a *slot* for each of its planning threads: a thread that works one shift at a time.
// For each kind of work a *puller* fetches a ticket whenever a slot is free, and a *listener*
// shows the worker's presence and passes report requests on to the slots.
//
// `lock` guards the slots' state. NATS and the library are never used under it.
#include "fleet/worker.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/clock.h"
#include "fleet/protocol.h"
#include "fleet/report_requests.h"
#include "fleet/rpc.h"
#include "fleet/shift.h"
#include "fleet/tickets.h"
#include "hosts/hosted_search.h"
#include "monitor/metrics.h"
#include "syntax/json_syntax.h"

#define CLAIM_SECONDS 2.0
#define AVOID_SECONDS 3.0   // a node that did not answer, so that its tickets hold up no others
#define LATER_SECONDS 0.05  // before a ticket that we passed on comes round again

struct slot {
  struct fleet_worker *worker;
  pthread_t thread;
  sem_t wakeup;

  bool is_busy;
  struct ticket ticket;  // while it is busy
  char lease[ID_SIZE];   // once it has a shift
};

struct puller {
  struct fleet_worker *worker;
  pthread_t thread;
  struct kind kind;
  struct subscription *presence;  // the listener's
};

struct fleet_worker {
  struct shift_context shared;
  pthread_t listener;
  bool has_listener;
  struct puller *pullers;
  struct slot *slots;
  size_t puller_count, slot_count, joined_slots;

  pthread_mutex_t lock;
  pthread_cond_t change;
  size_t busy_slots;
  char avoided_node[ID_SIZE];
  double avoided_until;
};

static bool is_closing(const struct fleet_worker *worker) {
  return atomic_load(&worker->shared.is_closing);
}

// ---- Slots --------------------------------------------------------------------------------------

static bool is_avoided(struct fleet_worker *worker, const char *node) {
  pthread_mutex_lock(&worker->lock);
  bool is_it = clock_now() < worker->avoided_until && strcmp(node, worker->avoided_node) == 0;
  pthread_mutex_unlock(&worker->lock);
  return is_it;
}

static void claim(struct fleet_worker *worker, const struct ticket *ticket,
                  struct message *answer) {
  struct link *link = worker->shared.link;
  struct message question = {.head = json_pack("{sssssssisbsbsb}", "call", "claim", "worker",
                                               link_id(link), "kind", ticket->kind.name, "threads",
                                               worker->shared.threads, "scenes", true, "lessons",
                                               true, "patches", true)};
  const struct call call = {link, ticket->node, .seconds = CLAIM_SECONDS,
                            .give_up = &worker->shared.is_closing};
  if (rpc_call(call, &question, answer) == CALL_FAILED) {
    pthread_mutex_lock(&worker->lock);
    memcpy(worker->avoided_node, ticket->node, ID_SIZE);
    worker->avoided_until = clock_now() + AVOID_SECONDS;
    pthread_mutex_unlock(&worker->lock);
  }
  message_free(&question);
}

// A ticket whose node does not answer is used up all the same: that node issues more when it can.
static void claim_and_run(struct slot *slot) {
  struct fleet_worker *worker = slot->worker;
  struct ticket *ticket = &slot->ticket;
  struct message answer = {0};
  if (!is_avoided(worker, ticket->node)) {
    claim(worker, ticket, &answer);
  }
  if (message_flag(&answer, "later")) {
    ticket_pass_on(ticket, LATER_SECONDS);
  } else {
    ticket_use_up(ticket);
  }

  const char *lease = message_string(&answer, "lease");
  if (*lease) {
    pthread_mutex_lock(&worker->lock);
    snprintf(slot->lease, sizeof slot->lease, "%s", lease);
    pthread_mutex_unlock(&worker->lock);
    metrics_add(METRIC_SHIFTS, "role=\"worker\"", 1);
    shift_run(&worker->shared, ticket->node, &answer, &slot->wakeup);
    metrics_add(METRIC_SHIFTS, "role=\"worker\"", -1);
  }
  message_free(&answer);
}

static void *run_slot(void *context) {
  struct slot *slot = context;
  struct fleet_worker *worker = slot->worker;
  pthread_mutex_lock(&worker->lock);
  while (slot->is_busy || !is_closing(worker)) {
    bool has_ticket = slot->is_busy;
    pthread_mutex_unlock(&worker->lock);
    if (has_ticket) {
      claim_and_run(slot);
    } else {
      sem_wait(&slot->wakeup);
    }
    pthread_mutex_lock(&worker->lock);
    if (has_ticket) {
      slot->is_busy = false;
      worker->busy_slots--;
      pthread_cond_broadcast(&worker->change);
    }
  }
  pthread_mutex_unlock(&worker->lock);
  return NULL;
}

// ---- Pullers and the listener -------------------------------------------------------------------

// False once the worker is closing.
static bool await_free_slot(struct fleet_worker *worker) {
  pthread_mutex_lock(&worker->lock);
  while (worker->busy_slots == worker->slot_count && !is_closing(worker)) {
    pthread_cond_wait(&worker->change, &worker->lock);
  }
  pthread_mutex_unlock(&worker->lock);
  return !is_closing(worker);
}

// False if another puller has taken the last slot meanwhile.
static bool hand_over(struct fleet_worker *worker, const struct ticket *ticket) {
  pthread_mutex_lock(&worker->lock);
  bool has_slot = worker->busy_slots < worker->slot_count && !is_closing(worker);
  if (has_slot) {
    struct slot *slot = worker->slots;
    while (slot->is_busy) {
      slot++;
    }
    slot->is_busy = true;
    slot->ticket = *ticket;
    worker->busy_slots++;
    sem_post(&slot->wakeup);
  }
  pthread_mutex_unlock(&worker->lock);
  return has_slot;
}

static void *run_puller(void *context) {
  const struct puller *puller = context;
  struct ticket_consumer consumer = {.link = puller->worker->shared.link, .kind = puller->kind};
  struct ticket ticket;
  while (await_free_slot(puller->worker)) {
    if (ticket_pull(&consumer, &ticket) && !hand_over(puller->worker, &ticket)) {
      ticket_pass_on(&ticket, 0.001);
    }
  }
  ticket_consumer_close(&consumer);
  return NULL;
}

// Returns when the connection has closed.
static void pass_on_report_requests(struct fleet_worker *worker, struct connection *connection) {
  struct subscription *requests = report_requests_open(connection, link_id(worker->shared.link));
  char lease[ID_SIZE];
  while (report_request_await(requests, lease)) {
    pthread_mutex_lock(&worker->lock);
    for (size_t i = 0; i < worker->slot_count; i++) {
      if (strcmp(worker->slots[i].lease, lease) == 0) {
        sem_post(&worker->slots[i].wakeup);
      }
    }
    pthread_mutex_unlock(&worker->lock);
  }
  subscription_destroy(requests);
}

static void *run_listener(void *context) {
  struct fleet_worker *worker = context;
  struct connection *connection;
  while ((connection = link_await_connection(worker->shared.link))) {
    for (size_t i = 0; i < worker->puller_count; i++) {
      worker->pullers[i].presence = tickets_show_presence(connection, worker->pullers[i].kind);
    }
    pass_on_report_requests(worker, connection);
    for (size_t i = 0; i < worker->puller_count; i++) {
      subscription_destroy(worker->pullers[i].presence);
    }
    connection_release(connection);
  }
  return NULL;
}

// ---- Life cycle ---------------------------------------------------------------------------------

static bool start_threads(struct fleet_worker *worker) {
  const struct plugins *plugins = worker->shared.plugins;
  worker->slots = memory_zeroed((size_t)worker->shared.threads, sizeof *worker->slots);
  worker->pullers = memory_zeroed(1 + plugins->count, sizeof *worker->pullers);
  for (; worker->slot_count < (size_t)worker->shared.threads; worker->slot_count++) {
    struct slot *slot = &worker->slots[worker->slot_count];
    slot->worker = worker;
    sem_init(&slot->wakeup, 0, 0);
    if (pthread_create(&slot->thread, NULL, run_slot, slot) != 0) {
      return false;
    }
  }
  for (size_t i = 0; i <= plugins->count; i++, worker->puller_count++) {
    struct puller *puller = &worker->pullers[i];
    *puller = (struct puller){worker, .kind = kind_of_plugin(i ? plugins->names[i - 1] : NULL)};
    if (pthread_create(&puller->thread, NULL, run_puller, puller) != 0) {
      return false;
    }
  }
  worker->has_listener = pthread_create(&worker->listener, NULL, run_listener, worker) == 0;
  return worker->has_listener;
}

struct fleet_worker *worker_create(struct worker_settings settings) {
  struct fleet_worker *worker = memory_zeroed(1, sizeof *worker);
  worker->shared =
      (struct shift_context){settings.link,    settings.pool,   settings.threads,
                             settings.plugins, settings.scenes, .limits = settings.limits};
  worker->shared.engine = engine_with_hosts(settings.pool);
  worker->shared.models = model_cache_create(settings.pool, settings.experience_bytes);
  pthread_mutex_init(&worker->lock, NULL);
  pthread_cond_init(&worker->change, NULL);
  if (!start_threads(worker)) {
    link_shut(settings.link);
    worker_destroy(worker);
    return NULL;
  }
  return worker;
}

void worker_close(struct fleet_worker *worker) {
  pthread_mutex_lock(&worker->lock);
  atomic_store(&worker->shared.is_closing, true);
  pthread_cond_broadcast(&worker->change);
  pthread_mutex_unlock(&worker->lock);
  for (size_t i = worker->joined_slots; i < worker->slot_count; i++) {
    sem_post(&worker->slots[i].wakeup);
  }
  for (; worker->joined_slots < worker->slot_count; worker->joined_slots++) {
    pthread_join(worker->slots[worker->joined_slots].thread, NULL);
  }
}

void worker_destroy(struct fleet_worker *worker) {
  if (!worker) {
    return;
  }
  worker_close(worker);
  for (size_t i = 0; i < worker->puller_count; i++) {
    pthread_join(worker->pullers[i].thread, NULL);
  }
  if (worker->has_listener) {
    pthread_join(worker->listener, NULL);
  }
  for (size_t i = 0; i < worker->slot_count; i++) {
    sem_destroy(&worker->slots[i].wakeup);
  }
  model_cache_destroy(worker->shared.models);
  pthread_cond_destroy(&worker->change);
  pthread_mutex_destroy(&worker->lock);
  free(worker->pullers);
  free(worker->slots);
  free(worker);
}
