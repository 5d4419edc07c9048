// What a worker and an API node tell each other. A *shift* is one worker's part in one job, and its
// *lease* is the id that the node gave it. The worker makes four kinds of call:
//
//   "claim"   {worker, kind, threads, scenes: true, lessons: true, patches: true}
//          -> an assignment, with the digests of the job's `scene` and `owner`, its query, and the
//             keys of its lessons; or {later: true} if the work is for another worker; or {}
//   "scene"   {lease}, if the worker has not built that scene
//          -> the scene's JSON; or nothing if the lease has lapsed
//   "lessons" {lease, keys}, for those that the worker lacks
//          -> those lessons; or nothing likewise
//   "report"  a progress report
//          -> {stop, often, cost}, with the job's solution if that is better than the worker's
//
// Each `cost` in a head is a score: it includes the risk.
//
// Daemons of the first release know only whole problems, and both ends still speak with them. Such
// a worker's claim has no `scenes`, but `known`: the digests of the problems that it has built. Its
// assignment has the digest of the job's `problem` and, unless that is known, the whole document.
// Such a node ignores `scenes`, and always sends us the whole document. Such a worker knows no
// lessons either, and only the first methods.
#ifndef SERVER_FLEET_PROTOCOL_H
#define SERVER_FLEET_PROTOCOL_H

#include "base/entropy.h"
#include "fleet/message.h"
#include "import/problem.h"
#include "replies/improvement.h"
#include "syntax/warnings.h"

// Writes all of an assignment but its problem. `score` is that of the job's best.
void assignment_write(struct message *message, const char *lease, uint64_t owner,
                      const mabrrt_job_settings *settings, double score);

// Adds the problem, and puts it all in the form that the claim asks for.
void assignment_add_problem(struct message *message, const struct problem *problem,
                            const struct message *claim);

// Builds an assignment's problem. `fetch` is called if its scene is new to this daemon. Returns
// NULL after adding the reason to `error`.
struct problem *assignment_read_problem(const struct message *message, struct scene_cache *scenes,
                                        scene_fetcher *fetch, void *context, struct text *error);

// The caller frees the warm start and the clusters of `settings`. False if they do not read.
bool assignment_read(const struct message *message, mabrrt_job_settings *settings);

// The `cost` of a head; infinite if it has none.
double message_score(const struct message *message);

// How a shift is doing. It owns what it points to, and each pointer may be NULL.
struct progress_report {
  char lease[ID_SIZE];
  mabrrt_progress progress;  // with a stop reason in the last one; its detail is the one below
  char stop_detail[512];
  bool is_cut_off;  // the error is the link's, so another worker may do better
  double score;     // of the best that the worker knows
  struct warnings warnings;

  mabrrt_trajectory *best;           // if it is news; in the last one also if it ties
  struct improvement *improvements;  // since the last answered report, up to `best`
  size_t improvement_count;
  mabrrt_trajectory *nearest_miss;
  mabrrt_clusters *clusters;
  mabrrt_families *families;
};

void progress_report_write(struct message *message, const struct progress_report *report);
void progress_report_read(const struct message *message, struct progress_report *report);
void progress_report_free(struct progress_report *report);

#endif
