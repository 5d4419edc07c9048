// mabrrtd: reads its flags, serves until SIGTERM or SIGINT, and stops cleanly.
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/memory_limit.h"
#include "hosts/child/serve.h"
#include "http/server.h"
#include "http/zero_series.h"
#include "main/data.h"
#include "main/settings.h"
#include "main/variables.h"
#include "monitor/log.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

#define EXIT_USAGE 2

// After the grace, for the store to close. Only a stuck disk or thread needs longer.
#define LAST_SECONDS 6

// Each member is zero until it has been started.
struct daemon {
  struct listener listener;
  struct tls tls;
  struct tokens *tokens;
  struct store *store;
  struct link *link;
  struct service *service;
  struct server *server;
};

// ---- Signals ------------------------------------------------------------------------------------

// Threads inherit the mask, so once these are blocked only `sigwait` ever sees them.
static sigset_t block_signals(const struct flags *flags) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  if (flags->token_file) {
    sigaddset(&signals, SIGHUP);
  }
  pthread_sigmask(SIG_BLOCK, &signals, NULL);

  // The write that caused either of these fails, which is enough.
  signal(SIGPIPE, SIG_IGN);
  signal(SIGXFSZ, SIG_IGN);
  return signals;
}

static void reload(struct tokens *tokens) {
  struct text error = {0};
  if (tokens_reload(tokens, &error)) {
    log_message(LOG_INFO, "tokens", "read the token file again");
  } else {
    log_message(LOG_ERROR, "tokens", "%s. The earlier tokens stay.", error.bytes);
  }
  text_free(&error);
}

// A program that starts the daemon holds the other end of this pipe, which closes however it ends.
static void *stop_at_end_of_input(void *unused) {
  char ignored[256];
  ssize_t length;
  do {
    length = read(STDIN_FILENO, ignored, sizeof ignored);
  } while (length > 0 || (length < 0 && errno == EINTR));
  kill(getpid(), SIGTERM);
  return unused;
}

static bool watch_input(void) {
  pthread_t thread;
  return pthread_create(&thread, NULL, stop_at_end_of_input, NULL) == 0 &&
         pthread_detach(thread) == 0;
}

// The store is safe against any exit.
static void give_up(int unused) {
  (void)unused;
  _exit(EXIT_FAILURE);
}

static void await_stop(const struct flags *flags, const sigset_t *signals, struct tokens *tokens) {
  int received;
  while (sigwait(signals, &received) == 0 && received == SIGHUP) {
    reload(tokens);
  }
  log_message(LOG_INFO, "stop", "stopping on %s", received == SIGINT ? "SIGINT" : "SIGTERM");
  signal(SIGALRM, give_up);
  alarm((unsigned)ceil(flags->grace_seconds) + LAST_SECONDS);
}

// ---- Starting and stopping ----------------------------------------------------------------------

static bool open_listener(struct daemon *d, const struct flags *flags, struct text *error) {
  struct text reason = {0};
  d->listener = listener_open(&flags->listen, flags->no_auth || flags->token_file, &reason);
  if (d->listener.socket < 0) {
    text_printf(error, "cannot listen on %s, port %d: %s", flags->listen.host, flags->listen.port,
                reason.bytes);
  }
  text_free(&reason);
  return d->listener.socket >= 0;
}

static bool open_link(struct daemon *d, const struct flags *flags, struct text *error) {
  const struct link_settings settings = {flags->nats,      flags->nats_creds, flags->nats_ca,
                                         flags->nats_cert, flags->nats_key,   flags->nats_replicas};
  return !flags->nats || (d->link = link_open(&settings, error));
}

// Returns false after adding the reason to `error`.
static bool start(struct daemon *d, const struct flags *flags, struct text *error) {
  if (!log_start((enum log_level)flags->log_level) || (flags->stop_on_eof && !watch_input())) {
    text_add(error, "the system gave no more threads");
    return false;
  }
  variables_warn_of_unknown();
  zero_series_start();
  if ((flags->token_file && !(d->tokens = tokens_load(flags->token_file, error))) ||
      (flags->tls_cert && !tls_load(&d->tls, flags->tls_cert, flags->tls_key, error)) ||
      !open_listener(d, flags, error) || !open_link(d, flags, error) ||
      !data_open(flags->role == ROLE_WORKER ? "none" : flags->data, &d->store, error)) {
    return false;
  }
  struct service_settings settings = settings_from_flags(flags, d->listener, d->tokens, d->store);
  settings.link = d->link;
  d->service = service_create(&settings, error);
  d->server = d->service ? server_start(d->service, d->listener.socket, &d->tls) : NULL;
  if (d->service && !d->server) {
    text_add(error, "the system gave the HTTP server no threads or file descriptors");
  }
  return d->server != NULL;
}

static void announce(const struct daemon *d) {
  const struct service *service = d->service;
  struct text url = {0};
  text_add(&url, d->tls.key.length > 0 ? "https://" : "http://");
  listener_write_address(&url, d->listener);

  json_t *line = json_object();
  json_put(line, "version", json_string(MABRRT_VERSION));
  json_put(line, "url", json_string(url.bytes));
  json_put(line, "threads", json_integer(service->threads));
  json_put(line, "memory_mb",
           memory_limit() < SIZE_MAX ? json_from_count(memory_limit() / MEBIBYTE) : NULL);
  json_put(line, "max_memory_mb", json_integer(service->limits.job.memory_mb));
  json_put(line, "simd", json_string(simd_names[mabrrt_pool_simd(service->pool)]));
  json_put(line, "data", json_from_text(d->store ? store_folder(d->store)->path.bytes : NULL));
  json_put(line, "plugins", json_from_texts(service->plugins.names, service->plugins.count));
  json_put(line, "fleet_id", d->link ? json_string(link_id(d->link)) : NULL);
  log_event(LOG_INFO, "start", line);

  printf("listening on %s\n", url.bytes);
  fflush(stdout);
  text_free(&url);
}

static void stop(struct daemon *d) {
  if (d->server) {
    server_stop(d->server);
  }
  if (d->service) {
    service_destroy(d->service);
  }
  link_destroy(d->link);
  store_close(d->store);
  tokens_destroy(d->tokens);
  tls_free(&d->tls);
  log_flush();
  alarm(0);
}

static int serve(const struct flags *flags, struct text *error) {
  sigset_t signals = block_signals(flags);
  json_syntax_init();
  memory_limit_init(flags->memory_mb * MEBIBYTE);
  struct daemon d = {0};
  bool has_started = start(&d, flags, error);
  if (has_started) {
    announce(&d);
    await_stop(flags, &signals, d.tokens);
  }
  stop(&d);
  if (!has_started) {
    fprintf(stderr, "mabrrtd: cannot start: %s\n", error->bytes);
  }
  return has_started ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argument_count, char **arguments) {
  serve_if_host(argument_count, arguments);
  struct flags flags;
  struct text error = {0};
  int status = EXIT_SUCCESS;
  if (!flags_read(argument_count, arguments, &flags, &error)) {
    fprintf(stderr, "mabrrtd: %s\nRun mabrrtd --help for the flags.\n", error.bytes);
    status = EXIT_USAGE;
  } else if (flags.help) {
    flags_print_help();
  } else if (flags.version) {
    puts("mabrrtd " MABRRT_VERSION);
  } else {
    status = serve(&flags, &error);
  }
  flags_free(&flags);
  text_free(&error);
  return status;
}
