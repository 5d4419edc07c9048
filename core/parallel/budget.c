#include "parallel/budget.h"

#include "common/clock.h"
#include "support/error.h"
#include "support/numbers.h"

#include <string.h>

// `mabrrt_counts` holds nothing but counters, so it is added up as an array of them.
#define COUNTER(field) (offsetof(mabrrt_counts, field) / sizeof(uint64_t))

mabrrt_budget mabrrt_unlimited_budget(void) {
  return (mabrrt_budget){.target_cost = -1};
}

bool budget_init(budget *b, const mabrrt_job_settings *settings, mabrrt_error *error) {
  const mabrrt_budget *limits = &settings->budget;
  *b = (budget){.limits = *limits, .max_seconds = settings->max_seconds, .submitted = clock_now()};
  b->due = budget_has_deadline(b) ? b->submitted + limits->deadline : INFINITY;
  return require_range(limits->seconds, 0, LARGEST_NUMBER, "/budget/seconds", error) &&
         require_range(limits->stall_seconds, 0, LARGEST_NUMBER, "/budget/stall_seconds", error) &&
         require_range(limits->deadline, 0, INFINITY, "/budget/deadline", error) &&
         require_range(limits->target_cost, -INFINITY, INFINITY, "/budget/target_cost", error) &&
         require_range(settings->max_seconds, 0, INFINITY, "/max_seconds", error);
}

bool budget_is_in_work(const budget *b) {
  const mabrrt_budget *limits = &b->limits;
  return limits->iterations || limits->steps ||
         (limits->seconds == 0 && limits->stall_seconds == 0 && limits->deadline == 0);
}

// `now` must be read before the origin is. A pause in between then cannot count as planning.
static double seconds_at(const budget *b, double now) {
  const double origin = atomic_load(&b->origin);
  return origin > 0 ? greater(now - origin, 0) : fabs(origin);
}

double budget_seconds(const budget *b) {
  return seconds_at(b, clock_now());
}

void budget_start_clock(budget *b) {
  if (b->running++ == 0) {
    atomic_store(&b->origin, clock_now() - budget_seconds(b));
  }
}

void budget_stop_clock(budget *b) {
  if (--b->running == 0) {
    atomic_store(&b->origin, -budget_seconds(b));
  }
}

void budget_stop(budget *b, mabrrt_stop_reason reason) {
  mabrrt_stop_reason none = MABRRT_STOP_NONE;
  atomic_compare_exchange_strong(&b->reason, &none, reason);

  // Iterations that are claimed still get done, so that their total is exact.
  if (reason != MABRRT_STOP_ITERATIONS) {
    atomic_store(&b->abandoned, true);
  }
}

static bool has_passed(double limit, double seconds) {
  return limit > 0 && seconds >= limit;
}

bool budget_must_stop(void *context) {
  budget *b = context;
  const double now = clock_now(), seconds = seconds_at(b, now);
  if (has_passed(b->limits.seconds, seconds)) {
    budget_stop(b, MABRRT_STOP_SECONDS);
  } else if (has_passed(b->limits.stall_seconds, seconds - atomic_load(&b->improved))) {
    budget_stop(b, MABRRT_STOP_STALL_SECONDS);
  } else if (now >= b->due) {
    budget_stop(b, MABRRT_STOP_DEADLINE);
  } else if (has_passed(b->max_seconds, seconds)) {
    budget_stop(b, MABRRT_STOP_SERVER_LIMIT);
  }
  return atomic_load(&b->abandoned);
}

uint64_t budget_claim(budget *b, uint64_t wanted) {
  if (atomic_load(&b->abandoned)) {
    return 0;
  }
  if (b->limits.iterations == 0) {
    return wanted;
  }
  uint64_t before = atomic_fetch_add(&b->claimed, wanted);
  if (before >= b->limits.iterations) {
    budget_stop(b, MABRRT_STOP_ITERATIONS);
    return 0;
  }
  return min_size(wanted, b->limits.iterations - before);
}

void budget_spend(budget *b, mabrrt_counts *counts) {
  uint64_t values[COUNTERS];
  memcpy(values, counts, sizeof values);
  *counts = (mabrrt_counts){0};
  for (size_t i = 0; i < COUNTERS; i++) {
    if (values[i]) {
      atomic_fetch_add_explicit(&b->counters[i], values[i], memory_order_relaxed);
    }
  }
  if (b->limits.solutions && atomic_load(&b->counters[COUNTER(solutions)]) >= b->limits.solutions) {
    budget_stop(b, MABRRT_STOP_SOLUTIONS);
  }
  if (budget_lacks_steps(b, 0)) {
    budget_stop(b, MABRRT_STOP_STEPS);
  }
}

bool budget_lacks_steps(const budget *b, uint64_t steps) {
  return b->limits.steps && atomic_load(&b->counters[COUNTER(steps)]) + steps >= b->limits.steps;
}

static double share_of(double spent, double limit) {
  return limit > 0 ? spent / limit : 0;
}

double budget_share_spent(const budget *b) {
  const mabrrt_budget *limits = &b->limits;
  if (budget_is_in_work(b)) {
    const mabrrt_counts spent = budget_totals(b);
    return greater(share_of((double)spent.iterations, (double)limits->iterations),
                   share_of((double)spent.steps, (double)limits->steps));
  }
  const double now = clock_now(), seconds = seconds_at(b, now);
  return greater(greater(share_of(seconds, limits->seconds), share_of(seconds, b->max_seconds)),
                 greater(share_of(seconds - atomic_load(&b->improved), limits->stall_seconds),
                         share_of(now - b->submitted, limits->deadline)));
}

void budget_note_improvement(budget *b, mabrrt_improvement moment) {
  atomic_store(&b->improved, moment.seconds);
}

void budget_check_target(budget *b, double figure) {
  if (figure <= b->limits.target_cost) {
    budget_stop(b, MABRRT_STOP_TARGET_COST);
  }
}

mabrrt_counts budget_totals(const budget *b) {
  uint64_t values[COUNTERS];
  for (size_t i = 0; i < COUNTERS; i++) {
    values[i] = atomic_load_explicit(&b->counters[i], memory_order_relaxed);
  }
  mabrrt_counts counts;
  memcpy(&counts, values, sizeof counts);
  return counts;
}
