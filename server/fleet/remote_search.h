// A job's search as its API node sees it: the shifts that work on it, and what they have found. It
// knows nothing of NATS, and takes no lock: the coordinator does.
//
// A search wants a shift while it has none, and another while it has fewer threads than its
// `workers`. Each gets what is left of the budget. The first to reach a limit, or their sum, stops
// the others. If the last one goes before that, the search starts over, keeping its best.
#ifndef SERVER_FLEET_REMOTE_SEARCH_H
#define SERVER_FLEET_REMOTE_SEARCH_H

#include "fleet/protocol.h"
#include "fleet/tickets.h"
#include "store/record.h"

// A job that has lost so many workers is taken to be what kills them, or to be out of their reach.
#define MAX_LOST_SHIFTS 3

struct shift {
  char lease[ID_SIZE], worker[ID_SIZE];
  int threads;
  double joined;  // seconds into the search's run
  mabrrt_progress progress;

  bool has_reported;
  int silent_rounds;  // of the coordinator's
  int open_calls;     // reports that are being replayed
  bool is_recalled;   // for a job that has no worker
  bool owes_report;
};

struct remote_search {
  // Constant.
  struct coordinator *coordinator;
  struct problem *problem;
  mabrrt_job_settings settings;  // with copies of the warm start and the clusters, and no models
  struct job_origin origin;
  uint64_t owner;
  struct lessons lessons;
  struct kind kind;
  double submitted;

  mabrrt_status status;
  mabrrt_stop_reason stop_reason;  // set when it begins to stop
  char *stop_detail;
  double began, stopped;  // this run, and its stop
  uint64_t last_start;    // as in the library's queue, of any job of its client

  struct shift *shifts;
  size_t shift_count, shift_capacity;
  uint64_t shifts_given;
  int lost_shifts, most_threads, restarts;
  bool has_run;              // a worker has reported since the last restart
  int missed_assignments;    // since a worker last reported
  mabrrt_progress departed;  // the sum of this run's shifts that have left

  struct warnings warnings;  // the problem's, and those of all the shifts
  mabrrt_trajectory *best, *nearest_miss;
  char finder[ID_SIZE];  // the lease of the shift that found the best
  bool is_best_final;    // that shift has stayed to the end, and sent its last
  mabrrt_clusters *clusters;
  mabrrt_families *families;
  struct improvement *improvements;
  size_t improvement_count, improvement_capacity;
};

struct remote_search *remote_search_create(struct coordinator *coordinator,
                                           const struct record *record,
                                           const mabrrt_job_settings *settings);
void remote_search_destroy(struct remote_search *search);

mabrrt_progress remote_search_progress(const struct remote_search *search);
double remote_search_score(const struct remote_search *search);

bool remote_search_wants_shift(const struct remote_search *search);
bool remote_search_has_worker(const struct remote_search *search, const char *worker);

// Adds a shift on up to `threads` of a worker's, and writes its assignment but for the problem.
void remote_search_assign(struct remote_search *search, const char *worker, int threads,
                          struct message *assignment);

// For a shift on a worker of the first release, which plans without the job's motions.
void remote_search_warn_of_old_worker(struct remote_search *search);

// Takes over what is of use in a progress report whose trajectories have been replayed. After the
// last progress report the shift is gone.
void remote_search_take_report(struct remote_search *search, struct shift *shift,
                               struct progress_report *report);

// For a shift that has fallen silent, with NULL; or that has failed as `reason` says in a sentence.
void remote_search_lose(struct remote_search *search, struct shift *shift, const char *reason);

// The search ends when its shifts have. `detail` may be NULL.
void remote_search_stop(struct remote_search *search, mabrrt_stop_reason reason,
                        const char *detail);

#endif
