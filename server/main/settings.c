#include "main/settings.h"

#include "base/cpus.h"
#include "base/memory_limit.h"
#include "http/server.h"

enum {
  MAX_THREADS = 1024,
  JOBS_KEPT_ON_DISK = 10000,
  JOBS_KEPT_IN_MEMORY = 1000,
  SECONDS_A_DAY = 86400,
  USUAL_JOB_MB = 1024,
  LEAST_JOB_MB = 16,
};

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

static size_t larger(size_t a, size_t b) {
  return a > b ? a : b;
}

// ---- Fitting into the memory limit --------------------------------------------------------------
//
// Jobs under way may take 3/8 of it: an eighth for each thread's, of which there may be three. The
// queue and the stored problems get 3/16 each. Requests take what is left at the moment, and caches
// are emptied for them (http/admission.h).

static size_t fitted(size_t usual, size_t sixteenths) {
  return smaller(usual, memory_limit() / 16 * sixteenths);
}

static size_t mb_for_each_job(size_t threads) {
  return larger(1, smaller(USUAL_JOB_MB, memory_limit() / 8 / threads / MEBIBYTE));
}

static size_t default_threads(void) {
  size_t threads = smaller((size_t)cpus_usable(), MAX_THREADS);
  while (threads > 1 && mb_for_each_job(threads) < LEAST_JOB_MB) {
    threads--;
  }
  return threads;
}

// ---- The settings -------------------------------------------------------------------------------

static struct limits limits_from(const struct flags *flags, size_t threads, bool has_store) {
  const size_t usual = 256 * MEBIBYTE;
  size_t body_bytes = flags->max_body_mb * MEBIBYTE;
  size_t registry_bytes = fitted(larger(usual, 8 * body_bytes), 3);
  size_t job_mb = flags->max_memory_mb      ? flags->max_memory_mb
                  : flags->role == ROLE_API ? USUAL_JOB_MB  // its jobs run elsewhere
                                            : mb_for_each_job(threads);
  size_t usual_jobs = has_store ? JOBS_KEPT_ON_DISK : JOBS_KEPT_IN_MEMORY;

  // With their reserve, waiting requests still leave a sixteenth of the connections.
  size_t connections = server_claim_connections(flags->max_connections);
  size_t wait_slots = connections * 3 / 4;
  return (struct limits){
      .job = {flags->max_seconds, (int)job_mb},
      .request_seconds = flags->max_request_seconds,
      .transit_bytes = larger(fitted(larger(usual, 4 * body_bytes), 2), body_bytes),
      .unused_scene_bytes = fitted(usual, 1),
      .ended_job_bytes = fitted(usual, has_store ? 1 : 2),
      .body_bytes = body_bytes,
      .syntax = {.depth = flags->max_depth,
                 .values = flags->max_values,
                 .objects = flags->max_values / 4,
                 .text_bytes = flags->max_body_mb * 4000000 / 3},
      .dimensions = flags->max_dimensions,
      .obstacles = flags->max_obstacles,
      .queue = {flags->max_queue, registry_bytes},
      .problems = {flags->max_problems, registry_bytes},
      .experience_bytes =
          flags->max_experience_mb ? flags->max_experience_mb * MEBIBYTE : fitted(usual, 1),
      .keep = {flags->keep_jobs ? flags->keep_jobs : usual_jobs, flags->keep_days * SECONDS_A_DAY,
               flags->keep_mb * MEBIBYTE},
      .connections = connections,
      .wait_slots = flags->max_streams ? smaller(flags->max_streams, wait_slots) : wait_slots,
      .idle_seconds = (double)flags->idle_seconds,
      .grace_seconds = flags->grace_seconds,
  };
}

struct service_settings settings_from_flags(const struct flags *flags, struct listener listener,
                                            struct tokens *tokens, struct store *store) {
  size_t threads = flags->threads ? flags->threads : default_threads();
  return (struct service_settings){
      .role = (enum role)flags->role,
      .pool = {.threads = (int)threads, .simd = (mabrrt_simd)flags->simd},
      .limits = limits_from(flags, threads, store != NULL),
      .plugin_seconds = flags->plugin_seconds,
      .stuck_seconds = flags->stuck_seconds,
      .plugin_folder = flags->plugins,
      .simulator_calls = (int)flags->simulator_calls,
      .simulator_replies = (int)flags->simulator_replies,
      .access = {tokens, listener.is_public, flags->listen.host, flags->allow_origin,
                 flags->allow_host},
      .store = store,
  };
}
