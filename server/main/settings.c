#include "main/settings.h"

#include "base/cpus.h"
#include "http/server.h"

enum {
  MAX_THREADS = 1024,
  JOBS_KEPT_ON_DISK = 10000,
  JOBS_KEPT_IN_MEMORY = 1000,
  SECONDS_A_DAY = 86400,
};

static size_t smaller(size_t a, size_t b) {
  return a < b ? a : b;
}

static size_t larger(size_t a, size_t b) {
  return a > b ? a : b;
}

static struct limits limits_from(const struct flags *flags, bool has_store) {
  size_t body_bytes = flags->max_body_mb * MEBIBYTE;
  size_t registry_bytes = larger(256 * MEBIBYTE, 8 * body_bytes);
  size_t usual_jobs = has_store ? JOBS_KEPT_ON_DISK : JOBS_KEPT_IN_MEMORY;

  // With their reserve, waiting requests still leave a sixteenth of the connections.
  size_t connections = server_claim_connections(flags->max_connections);
  size_t wait_slots = connections * 3 / 4;
  return (struct limits){
      .job = {flags->max_seconds, (int)flags->max_memory_mb},
      .body_bytes = body_bytes,
      .syntax = {.depth = flags->max_depth,
                 .values = flags->max_values,
                 .objects = flags->max_values / 4,
                 .text_bytes = flags->max_body_mb * 4000000 / 3},
      .dimensions = flags->max_dimensions,
      .obstacles = flags->max_obstacles,
      .queue = {flags->max_queue, registry_bytes},
      .problems = {flags->max_problems, registry_bytes},
      .experience_bytes = flags->max_experience_mb * MEBIBYTE,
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
  size_t threads = flags->threads ? flags->threads : smaller((size_t)cpus_usable(), MAX_THREADS);
  return (struct service_settings){
      .role = (enum role)flags->role,
      .pool = {.threads = (int)threads, .simd = (mabrrt_simd)flags->simd},
      .limits = limits_from(flags, store != NULL),
      .plugin_folder = flags->plugins,
      .simulator_calls = (int)flags->simulator_calls,
      .simulator_replies = (int)flags->simulator_replies,
      .access = {tokens, listener.is_public, flags->listen.host, flags->allow_origin,
                 flags->allow_host},
      .store = store,
  };
}
