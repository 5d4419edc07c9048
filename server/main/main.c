// mabrrtd: reads its flags, serves until SIGTERM or SIGINT, and stops cleanly.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "formats/json_syntax.h"
#include "formats/names.h"
#include "http/server.h"
#include "main/flags.h"

#define EXIT_USAGE 2

// Threads inherit the mask, so once these are blocked only `sigwait` ever sees them.
static sigset_t block_stop_signals(void) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  pthread_sigmask(SIG_BLOCK, &signals, NULL);
  return signals;
}

// Takes over `listener`. Returns false after adding the reason to `error`.
static bool serve(const struct flags *flags, int listener, const char *url, struct text *error) {
  sigset_t stop_signals = block_stop_signals();
  signal(SIGPIPE, SIG_IGN);
  json_syntax_init();

  struct service *service =
      service_create(&flags->pool, flags->job_limits, flags->plugin_folder, error);
  if (!service) {
    close(listener);
    return false;
  }
  struct server *server = server_start(service, listener);
  if (!server) {
    text_add(error, "the system gave the HTTP server no threads or file descriptors");
    service_destroy(service);
    return false;
  }
  fprintf(stderr, "mabrrtd %s: threads %d, simd %s, jobs kept in memory\n", MABRRT_VERSION,
          service->threads, simd_names[mabrrt_pool_simd(service->pool)]);
  for (size_t i = 0; i < service->plugins.count; i++) {
    fprintf(stderr, "mabrrtd: loaded the plug-in %s\n", service->plugins.names[i]);
  }
  printf("listening on %s\n", url);
  fflush(stdout);

  int received;
  sigwait(&stop_signals, &received);
  fprintf(stderr, "mabrrtd: stopping on %s\n", received == SIGINT ? "SIGINT" : "SIGTERM");
  server_stop(server);
  service_destroy(service);
  return true;
}

static int listen_and_serve(const struct flags *flags) {
  struct text url = {0}, error = {0};
  int status = EXIT_FAILURE;
  int listener = listener_open(&flags->listen, flags->no_auth, &url, &error);
  if (listener < 0) {
    fprintf(stderr, "mabrrtd: cannot listen on %s, port %d: %s\n", flags->listen.host,
            flags->listen.port, error.bytes);
  } else if (!serve(flags, listener, url.bytes, &error)) {
    fprintf(stderr, "mabrrtd: cannot start: %s\n", error.bytes);
  } else {
    status = EXIT_SUCCESS;
  }
  text_free(&url);
  text_free(&error);
  return status;
}

int main(int argument_count, char **arguments) {
  struct flags flags;
  struct text error = {0};
  if (!flags_read(argument_count, arguments, &flags, &error)) {
    fprintf(stderr, "mabrrtd: %s\nRun mabrrtd --help for the flags.\n", error.bytes);
    text_free(&error);
    return EXIT_USAGE;
  }
  if (flags.wants_help) {
    flags_print_help();
    return EXIT_SUCCESS;
  }
  if (flags.wants_version) {
    puts("mabrrtd " MABRRT_VERSION);
    return EXIT_SUCCESS;
  }
  return listen_and_serve(&flags);
}
