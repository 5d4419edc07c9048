// The command line, and the environment variables that stand in for it.
#ifndef SERVER_MAIN_FLAGS_H
#define SERVER_MAIN_FLAGS_H

#include "base/memory.h"
#include "http/listener.h"

// A string that was not given is NULL, and a number that has no default is 0. docs/daemon.md and
// the table in flags.c say what each means.
struct flags {
  struct listen_address listen;
  const char *token_file, *tls_cert, *tls_key;
  bool no_auth;
  const char *allow_origin, *allow_host;  // with commas between their items

  size_t threads, memory_mb;
  int simd;
  const char *plugins;
  double plugin_seconds;
  size_t simulator_calls, simulator_replies;

  const char *data;
  size_t keep_jobs, keep_mb;
  double keep_days;

  const char *nats, *nats_creds, *nats_ca, *nats_cert, *nats_key;
  size_t nats_replicas;
  int role;

  double max_seconds, max_request_seconds;
  size_t max_memory_mb, max_body_mb, max_values, max_depth, max_dimensions, max_obstacles;
  size_t max_queue, max_problems, max_experience_mb, max_connections, max_streams, idle_seconds;
  double grace_seconds, stuck_seconds;
  bool stop_on_eof;

  int log_level;
  bool help, version;

  struct arena arena;
};

// A flag wins over its variable. Returns false after adding the reason to `error`. Free the flags
// in either case.
bool flags_read(int argument_count, char **arguments, struct flags *flags, struct text *error);
void flags_free(struct flags *flags);

void flags_print_help(void);

#define FLAGS_VARIABLE_PREFIX "MABRRT_"

// The names of the variables, and then NULL.
const char *const *flags_variables(struct arena *arena);

#endif
