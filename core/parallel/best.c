#include "parallel/best.h"

#include "parallel/rcu.h"
#include "problem/trajectory.h"
#include "robots/roughness.h"
#include "support/numbers.h"

#include <stdlib.h>

typedef struct history_entry {
  mabrrt_improvement moment;
  double risk;
  size_t number;  // from 0
  struct history_entry *before;
} history_entry;

typedef struct best_record {
  rcu_retired retired;
  mabrrt_trajectory *trajectory;
  best_notes notes;
  history_entry *entry;
} best_record;

void best_init(shared_best *best) {
  atomic_init(&best->record, NULL);
  atomic_init(&best->score, INFINITY);
}

static void free_record(rcu_retired *self) {
  best_record *record = (best_record *)self;
  mabrrt_trajectory_destroy(record->trajectory);
  free(record);
}

void best_free(shared_best *best) {
  best_record *record = atomic_load(&best->record);
  if (record) {
    for (history_entry *link = record->entry, *before; link; link = before) {
      before = link->before;
      free(link);
    }
    free_record(&record->retired);
  }
}

static offer_outcome compare(const best_record *fresh, double total, const best_record *held) {
  const double risk = fresh->trajectory->risk;
  if (!held || total + risk < held->entry->moment.cost + held->entry->risk) {
    return OFFER_TAKEN;
  }
  const bool is_equal = total == held->entry->moment.cost && risk == held->entry->risk &&
                        fresh->notes.is_inaccurate <= held->notes.is_inaccurate;
  return is_equal && is_smoother(fresh->notes.roughness, held->notes.roughness) ? OFFER_SMOOTHER
                                                                                : OFFER_BEATEN;
}

// Swaps `fresh` in unless the holder is as good, and then retires the one that it replaced.
static offer_outcome swap_in(shared_best *best, best_record *fresh, history_entry *link,
                             mabrrt_improvement moment) {
  rcu_begin_reading();
  best_record *held = atomic_load(&best->record);
  offer_outcome outcome;
  while ((outcome = compare(fresh, moment.cost, held)) != OFFER_BEATEN) {
    // The holder may have been found later and published sooner. History never runs backwards.
    history_entry *before = held ? held->entry : NULL;
    if (before) {
      moment.seconds = greater(moment.seconds, before->moment.seconds);
      moment.iterations = max_size(moment.iterations, before->moment.iterations);
      moment.steps = max_size(moment.steps, before->moment.steps);
    }
    *link =
        (history_entry){moment, fresh->trajectory->risk, before ? before->number + 1 : 0, before};
    fresh->entry = outcome == OFFER_TAKEN ? link : before;
    if (atomic_compare_exchange_weak(&best->record, &held, fresh)) {
      break;
    }
  }
  rcu_end_reading();
  if (outcome != OFFER_BEATEN && held) {
    rcu_retire(&held->retired, free_record);
  }
  return outcome;
}

offer_outcome best_offer(shared_best *best, mabrrt_trajectory *trajectory,
                         mabrrt_improvement moment, best_notes notes) {
  best_record *fresh = malloc(sizeof *fresh);
  history_entry *link = malloc(sizeof *link);
  const double offered = moment.cost + trajectory->risk;
  offer_outcome outcome = OFFER_NO_MEMORY;
  if (fresh && link) {
    *fresh = (best_record){.trajectory = trajectory, .notes = notes};
    outcome = swap_in(best, fresh, link, moment);
  }
  if (outcome != OFFER_TAKEN && outcome != OFFER_SMOOTHER) {
    mabrrt_trajectory_destroy(trajectory);
    free(fresh);
  }
  if (outcome != OFFER_TAKEN) {
    free(link);
    return outcome;
  }
  double score = atomic_load(&best->score);
  while (offered < score && !atomic_compare_exchange_weak(&best->score, &score, offered)) {
  }
  return OFFER_TAKEN;
}

mabrrt_trajectory *best_copy(const shared_best *best) {
  rcu_begin_reading();
  const best_record *record = atomic_load(&best->record);
  mabrrt_trajectory *copy = record ? trajectory_copy(record->trajectory) : NULL;
  rcu_end_reading();
  return copy;
}

best_notes best_get_notes(const shared_best *best) {
  rcu_begin_reading();
  const best_record *record = atomic_load(&best->record);
  const best_notes notes = record ? record->notes : (best_notes){0};
  rcu_end_reading();
  return notes;
}

static const history_entry *last_entry(const shared_best *best) {
  rcu_begin_reading();
  const best_record *record = atomic_load(&best->record);
  const history_entry *last = record ? record->entry : NULL;
  rcu_end_reading();
  return last;
}

size_t best_latest(const shared_best *best, mabrrt_improvement *latest) {
  const history_entry *last = last_entry(best);
  if (!last) {
    return 0;
  }
  *latest = last->moment;
  return last->number + 1;
}

size_t best_history(const shared_best *best, size_t first, mabrrt_improvement *out,
                    size_t capacity) {
  size_t count = 0;
  for (const history_entry *m = last_entry(best); m && m->number >= first; m = m->before) {
    if (m->number - first < capacity) {
      out[m->number - first] = m->moment;
      count++;
    }
  }
  return count;
}

size_t best_risks(const shared_best *best, size_t first, double *out, size_t capacity) {
  size_t count = 0;
  for (const history_entry *m = last_entry(best); m && m->number >= first; m = m->before) {
    if (m->number - first < capacity) {
      out[m->number - first] = m->risk;
      count++;
    }
  }
  return count;
}
