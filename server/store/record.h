// All that is kept of a job.
#ifndef SERVER_STORE_RECORD_H
#define SERVER_STORE_RECORD_H

#include "base/client.h"
#include "replies/report.h"
#include "store/event_log.h"
#include "store/history.h"
#include "store/lesson.h"

// It owns what it points to, and each pointer may be NULL.
struct record {
  // What was asked.
  char id[ID_SIZE];
  char *name;
  time_t created;
  double arrived;  // its request, on the monotonic clock
  struct client client;
  struct idempotency_key idempotency_key;
  struct problem *problem;
  mabrrt_job_settings settings;  // their pointers are not used
  struct job_origin origin;
  mabrrt_trajectory *warm_start;
  mabrrt_clusters *given_clusters;

  // What its stored problem had learned. lesson_rows.h explains the two numbers.
  uint64_t generation;
  uint64_t moment;         // this and those below only if it has `experience`
  struct lessons lessons;  // not read back with the rest
  struct regions regions;

  // Times that the daemon has stopped before the job ended, and that it crashed while the job ran.
  int restarts;
  int crashes;  // points of blame for them (jobs/quarantine.h)

  bool was_cancelled;  // when it is read back: a cancel was saved before its end could be

  // What has come of it. Of the progress only the status, the stop reason and its detail, the
  // seconds and the iterations are read back from the store; the `done` event has the rest.
  mabrrt_progress progress;
  struct history history;
  mabrrt_trajectory *best;
  struct event_log events;
  struct warnings warnings;  // read back only until it has ended; then that event has them
  bool has_withdrawn;        // a best that was saved, so that the store's rows must be replaced

  // Once it has ended.
  double ended;       // the date
  char *stop_detail;  // that `progress` points to
  mabrrt_trajectory *nearest_miss;
  mabrrt_clusters *clusters;
  mabrrt_families *families;
};

bool record_has_ended(const struct record *record);

// A job is *brief* if its deadline is at most these seconds. It is most likely one cycle of a
// control loop, which is worth neither a wait for the disk nor the room of other results.
#define BRIEF_SECONDS 2.0
bool record_is_brief(const struct record *record);

// A report that borrows from the record, with what was asked and none of what has come of it.
struct report record_outline(const struct record *record);

// The same with all.
struct report record_report(const struct record *record);

// Roughly the memory that it holds, besides its problem's scene and its lessons.
size_t record_bytes(const struct record *record);

// The warm start, the given clusters and the lessons are not needed once the job has ended.
void record_drop_givens(struct record *record);

void record_free(struct record *record);

#endif
