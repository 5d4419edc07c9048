#include "parallel/scheduler.h"

#include "common/clock.h"
#include "support/numbers.h"

// Seconds. A shorter turn loses more to cold caches, and a longer one keeps others waiting.
static const double SLICE = 2e-3;

// Of a worker whose deadline is near, without and with a solution; of any other; and of the
// background thread.
static const double UNSOLVED_WEIGHT = 16, SOLVED_WEIGHT = 3, PLAIN_WEIGHT = 1,
                    BACKGROUND_WEIGHT = 0.25;

// The seconds by which a job with a deadline is overdue when it comes. Its client's workers split
// them, so that one client's flood goes behind another's single job.
static const double HEAD_START = 0.05;

static const double LONGEST_SLEEP = 3600;  // which any clock can count

static _Thread_local runner *own;

// ---- Whose turn it is. The caller holds the lock. -----------------------------------------------

static bool is_worker(const runner *r) {
  return r->work.solution;
}

static bool has_deadline(const runner *r) {
  return is_worker(r) && budget_has_deadline(r->work.budget);
}

static bool has_stopped(const runner *r) {
  return r->work.budget && atomic_load(&r->work.budget->abandoned);
}

static double weight_of(const runner *r, double now) {
  if (!is_worker(r)) {
    return BACKGROUND_WEIGHT;
  }
  if (!budget_deadline_is_near(r->work.budget, now)) {
    return PLAIN_WEIGHT;
  }
  return best_score(r->work.solution) < INFINITY ? SOLVED_WEIGHT : UNSOLVED_WEIGHT;
}

static double share_of(const runner *r, double now) {
  return weight_of(r, now) / (double)r->siblings;
}

// `slot_share` is the sum of the shares that go to one slot.
static double due_time(const runner *r, double slot_share, double now) {
  if (has_deadline(r) && !r->has_run) {
    return r->parked_since - HEAD_START / (double)r->siblings;
  }
  return r->parked_since + SLICE * (slot_share / share_of(r, now) - 1);
}

// NULL if none is parked.
static runner *first_due(const scheduler *s, double now) {
  double slot_share = 0;
  for (const runner *r = s->runners; r; r = r->next) {
    slot_share += share_of(r, now) / (double)s->slots;
  }
  runner *first = NULL;
  double earliest = INFINITY;
  for (runner *r = s->runners; r; r = r->next) {
    if (r->state == RUNNER_PARKED && due_time(r, slot_share, now) < earliest) {
      earliest = due_time(r, slot_share, now);
      first = r;
    }
  }
  return first;
}

// ---- Passing slots on. Likewise. ----------------------------------------------------------------

static void let_run(runner *r, bool holds_slot, double now) {
  r->state = RUNNER_RUNNING;
  r->holds_slot = holds_slot;
  r->has_run = true;
  atomic_store(&r->slice_end, holds_slot ? now + SLICE : 0);
  pthread_cond_signal(&r->turn);
}

// Ends the turns of those who weigh less.
static void interrupt(scheduler *s, double weight, double now) {
  for (runner *r = s->runners; r; r = r->next) {
    if (weight_of(r, now) < weight) {
      atomic_store(&r->slice_end, 0);
    }
  }
}

static void fill_slots(scheduler *s, double now) {
  bool any_deadline = false;
  for (const runner *r = s->runners; r; r = r->next) {
    any_deadline |= has_deadline(r);
  }

  // First come those who need not wait. If that makes too many, others park at their next poll.
  size_t held = 0, parked = 0;
  bool has_let_stopped = false;
  for (runner *r = s->runners; r; r = r->next) {
    const bool needs_slot = is_worker(r) || any_deadline;
    if (r->state == RUNNER_PARKED && (!needs_slot || has_stopped(r))) {
      let_run(r, needs_slot, now);
      has_let_stopped |= needs_slot;
    }
    r->holds_slot &= needs_slot;
    held += r->holds_slot;
    parked += r->state == RUNNER_PARKED;
  }
  if (has_let_stopped && held > s->slots) {
    interrupt(s, INFINITY, now);
  }
  for (; held < s->slots && parked > 0; held++, parked--) {
    let_run(first_due(s, now), true, now);
  }
  atomic_store(&s->is_contested, any_deadline || parked > 0 || held > s->slots);
}

static void get_in_line(runner *r, double now) {
  r->state = RUNNER_PARKED;
  r->holds_slot = false;
  r->parked_since = now;
  fill_slots(r->scheduler, now);
}

// A parked runner keeps its own job's deadline, even if those that run never poll.
static void await_turn(runner *r) {
  scheduler *s = r->scheduler;
  budget *b = r->work.budget;
  while (r->state == RUNNER_PARKED) {
    clock_wait(&r->turn, &s->lock, lesser(b ? b->due : INFINITY, clock_now() + LONGEST_SLEEP));
    if (r->state == RUNNER_PARKED && b && budget_must_stop(b)) {
      fill_slots(s, clock_now());
    }
  }
  if (is_worker(r)) {
    budget_start_clock(b);
  }
}

static void take_next_turn(runner *r) {
  pthread_mutex_lock(&r->scheduler->lock);
  get_in_line(r, clock_now());
  if (r->state == RUNNER_PARKED) {
    if (is_worker(r)) {
      budget_stop_clock(r->work.budget);
    }
    await_turn(r);
  }
  pthread_mutex_unlock(&r->scheduler->lock);
}

static bool are_siblings(const runner *a, const runner *b) {
  return is_worker(a) && is_worker(b) && a->work.client == b->work.client;
}

// ---- Coming and going ---------------------------------------------------------------------------

void scheduler_init(scheduler *s, size_t slots) {
  *s = (scheduler){.slots = slots};
  pthread_mutex_init(&s->lock, NULL);
}

void scheduler_free(scheduler *s) {
  pthread_mutex_destroy(&s->lock);
}

void scheduler_add(scheduler *s, runner *r, assignment work) {
  *r = (runner){.scheduler = s, .work = work, .siblings = 1};
  clock_init_condition(&r->turn);
  pthread_mutex_lock(&s->lock);
  runner **link = &s->runners;
  for (; *link; link = &(*link)->next) {
    (*link)->siblings += are_siblings(*link, r);
    r->siblings += are_siblings(*link, r);
  }
  *link = r;
  const double now = clock_now();
  get_in_line(r, now);
  if (r->state == RUNNER_PARKED && has_deadline(r)) {
    interrupt(s, UNSOLVED_WEIGHT, now);
  }
  pthread_mutex_unlock(&s->lock);
}

void scheduler_begin(runner *r) {
  own = r;
  pthread_mutex_lock(&r->scheduler->lock);
  await_turn(r);
  pthread_mutex_unlock(&r->scheduler->lock);
}

void scheduler_end(runner *r) {
  scheduler *s = r->scheduler;
  own = NULL;
  pthread_mutex_lock(&s->lock);
  if (is_worker(r)) {
    budget_stop_clock(r->work.budget);
  }
  runner **link = &s->runners;
  while (*link != r) {
    link = &(*link)->next;
  }
  *link = r->next;
  for (runner *other = s->runners; other; other = other->next) {
    other->siblings -= are_siblings(other, r);
  }
  fill_slots(s, clock_now());
  pthread_mutex_unlock(&s->lock);
  pthread_cond_destroy(&r->turn);
}

void scheduler_note_stop(scheduler *s) {
  pthread_mutex_lock(&s->lock);
  fill_slots(s, clock_now());
  pthread_mutex_unlock(&s->lock);
}

void scheduler_set_slots(scheduler *s, size_t slots) {
  pthread_mutex_lock(&s->lock);
  if (slots < s->slots) {
    interrupt(s, INFINITY, clock_now());
  }
  s->slots = slots;
  fill_slots(s, clock_now());
  pthread_mutex_unlock(&s->lock);
}

size_t scheduler_count_stuck(scheduler *s, size_t looks) {
  size_t stuck = 0;
  pthread_mutex_lock(&s->lock);
  for (runner *r = s->runners; r; r = r->next) {
    stuck += r->state == RUNNER_RUNNING && atomic_fetch_add(&r->silent_looks, 1) >= looks;
  }
  pthread_mutex_unlock(&s->lock);
  return stuck;
}

// ---- The calling thread -------------------------------------------------------------------------

bool scheduler_turn_is_over(void) {
  runner *r = own;
  if (!r) {
    return false;
  }
  atomic_store_explicit(&r->silent_looks, 0, memory_order_relaxed);
  return atomic_load_explicit(&r->scheduler->is_contested, memory_order_relaxed) &&
         clock_now() >= atomic_load(&r->slice_end) && !has_stopped(r);
}

void scheduler_poll(void) {
  if (scheduler_turn_is_over()) {
    take_next_turn(own);
  }
}

bool scheduler_poll_budget(void *context) {
  scheduler_poll();
  return budget_must_stop(context);
}

void scheduler_block(void) {
  runner *r = own;
  if (r) {
    pthread_mutex_lock(&r->scheduler->lock);
    r->state = RUNNER_BLOCKED;
    r->holds_slot = false;
    fill_slots(r->scheduler, clock_now());
    pthread_mutex_unlock(&r->scheduler->lock);
  }
}

void scheduler_unblock(void) {
  if (own) {
    take_next_turn(own);
  }
}
