#include "jobs/quarantine.h"

#include "base/time_slice.h"

// Points. A kill is mostly the operator's doing, but may be that of a watcher of memory.
enum {
  FOR_A_DOUBT = 1,
  FOR_A_CRASH = 7,
  SUSPECT = FOR_A_CRASH,
  CONDEMNED = 3 * FOR_A_CRASH,
};

void quarantine_init(struct quarantine *quarantine, struct transaction *reading,
                     enum folder_ending ending, const mabrrt_pool *pool, int threads) {
  if (!pool) {
    return;
  }
  const int blame = ending == FOLDER_CRASHED  ? FOR_A_CRASH
                    : ending == FOLDER_KILLED ? FOR_A_DOUBT
                                              : 0;
  const bool is_in_doubt = blame > 0 && job_index_has_unfinished_below(reading, SUSPECT);
  *quarantine = (struct quarantine){.is_in_use = true,
                                    .blame = blame,
                                    .blame_of_suspect = is_in_doubt ? FOR_A_DOUBT : blame,
                                    .threads_left = threads,
                                    .simd = mabrrt_pool_simd(pool)};
}

// A job may bring the daemon down before the store has heard that it runs. So we also blame those
// for which a thread is free, as they start at once.
void quarantine_blame(struct quarantine *quarantine, struct record *record) {
  if (record->crashes < SUSPECT) {
    const bool had_thread = quarantine->threads_left-- > 0;
    const bool may_have_run = had_thread || record->progress.status == MABRRT_STATUS_RUNNING;
    record->crashes += may_have_run ? quarantine->blame : 0;
  } else if (record->settings.budget.deadline > 0) {
    record->crashes += quarantine->blame_of_suspect;  // it does not wait for its turn
  } else if (!quarantine->has_seen_suspect) {
    record->crashes += quarantine->blame_of_suspect;
    quarantine->has_seen_suspect = true;
  }
}

bool quarantine_condemns(const struct record *record) {
  return record->crashes >= CONDEMNED;
}

const struct engine *quarantine_engine(struct quarantine *quarantine, const struct record *record,
                                       const struct engine *usual) {
  const bool runs_apart = record->problem && engine_for(usual, record->problem) != usual;
  if (!quarantine->is_in_use || record->crashes < SUSPECT || runs_apart) {
    return usual;
  }
  if (!quarantine->pool) {
    const mabrrt_pool_settings settings = {.threads = 1, .simd = quarantine->simd};
    time_slice_set(SLICE_TO_COMPUTE);
    quarantine->pool = mabrrt_pool_create(&settings, NULL);
    time_slice_set(SLICE_TO_ANSWER);
    quarantine->engine = engine_of_pool(quarantine->pool);
  }
  return quarantine->pool ? &quarantine->engine : usual;
}

void quarantine_free(struct quarantine *quarantine) {
  mabrrt_pool_destroy(quarantine->pool);
}
