#include "hosts/host.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/allowance.h"
#include "common/clock.h"
#include "monitor/log.h"
#include "monitor/metrics.h"

#define LOOK_SECONDS 0.05
#define HURRIED_SECONDS 1.0  // for a call that keeps a stop waiting
#define SILENT_SECONDS 60.0  // for work of our own, such as building a large scene
#define DYING_SECONDS 2.0    // from the closing of its socket to its exit

static const char *const places[FUNCTION_COUNT] = {
    [IN_LOADING] = "its constructor",
    [IN_CREATE] = "create",
    [IN_DESTROY] = "destroy",
    [IN_CREATE_WORKER] = "create_worker",
    [IN_DESTROY_WORKER] = "destroy_worker",
    [IN_STEP] = "step",
    [IN_VALIDATE] = "validate",
    [IN_COST] = "cost",
    [IN_FAILURE] = "failure",
};

// ---- Starting -----------------------------------------------------------------------------------

// Returns an error number. The host gets a process group of its own, so that a terminal's signals
// reach only the daemon, and so that whatever a plug-in starts can be killed with it. A session of
// its own would also get it a share of the processors, however nice the daemon is.
static int spawn(pid_t *id, int socket, int board) {
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

  // By way of two numbers above both, since either may have the number that the other is to get.
  const int aside = (socket > board ? socket : board) + HOST_BOARD;
  const int moves[][2] = {
      {socket, aside}, {board, aside + 1}, {aside, HOST_SOCKET}, {aside + 1, HOST_BOARD}};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  int failure = 0;
  for (size_t i = 0; !failure && i < COUNT_OF(moves); i++) {
    failure = posix_spawn_file_actions_adddup2(&actions, moves[i][0], moves[i][1]);
  }
  if (!failure) {
    char *const arguments[] = {(char[]){"mabrrtd"}, (char[]){HOST_ARGUMENT}, NULL};
    failure = posix_spawn(id, "/proc/self/exe", &actions, &attributes, arguments, environ);
  }
  posix_spawn_file_actions_destroy(&actions);
  posix_spawnattr_destroy(&attributes);
  return failure;
}

// Returns an error number.
static int spawn_with_socket(struct host *host, int board) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    return errno;
  }
  const struct timeval look = {.tv_usec = (suseconds_t)(LOOK_SECONDS * 1e6)};
  setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &look, sizeof look);
  setsockopt(ends[0], SOL_SOCKET, SO_SNDTIMEO, &look, sizeof look);
  const int failure = spawn(&host->id, ends[1], board);
  close(ends[1]);
  if (failure) {
    close(ends[0]);
  }
  host->socket = ends[0];
  return failure;
}

// Returns an error number.
static int spawn_with_board(struct host *host, int file) {
  const size_t size = sizeof *host->board;
  if (ftruncate(file, (off_t)size) != 0 ||
      (host->board = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)) == MAP_FAILED) {
    return errno;
  }
  sem_init(&host->board->wakeup, true, 0);
  const int failure = spawn_with_socket(host, file);
  if (failure) {
    munmap(host->board, size);
  }
  return failure;
}

struct host *host_start(struct text *error) {
  struct host *host = memory_zeroed(1, sizeof *host);
  const int file = memfd_create("mabrrt-board", MFD_CLOEXEC);
  const int failure = file < 0 ? errno : spawn_with_board(host, file);
  if (file >= 0) {
    close(file);
  }
  if (failure) {
    text_add(error, strerror(failure));
    free(host);
    return NULL;
  }
  metrics_add(METRIC_PLUGIN_PROCESSES, "", 1);
  return host;
}

// ---- Failing ------------------------------------------------------------------------------------

// Its id is not free for another process until we have reaped it.
void host_kill(const struct host *host) {
  kill(-host->id, SIGKILL);
}

void host_fail(struct host *host, const char *cause, const char *format, ...) {
  if (host->failure.length > 0) {
    return;
  }
  host_kill(host);
  text_printf(&host->failure, "the plug-in \"%s\" ", host->plugin);
  va_list arguments;
  va_start(arguments, format);
  text_vprintf(&host->failure, format, arguments);
  va_end(arguments);
  log_message(LOG_ERROR, "plugin", "%s", host->failure.bytes);

  char labels[32];
  snprintf(labels, sizeof labels, "cause=\"%s\"", cause);
  metrics_add(METRIC_PLUGIN_FAILURES, labels, 1);
}

static size_t count_marks(const struct host *host) {
  const size_t count = atomic_load(&host->board->mark_count);
  return count < MOST_MARKS ? count : MOST_MARKS;
}

// Such as " in step". With several workers it may be " in step or cost".
static void write_place(struct text *out, const struct host *host) {
  bool is_in[FUNCTION_COUNT] = {0};
  for (size_t i = 0; i < count_marks(host); i++) {
    is_in[atomic_load(&host->board->marks[i].value) % FUNCTION_COUNT] = true;
  }
  text_add(out, "");
  for (size_t function = IN_NOTHING + 1; function < FUNCTION_COUNT; function++) {
    if (is_in[function]) {
      text_printf(out, "%s%s", out->length > 0 ? " or " : " in ", places[function]);
    }
  }
}

// It stays to be reaped.
static bool has_exited(const struct host *host, siginfo_t *end) {
  *end = (siginfo_t){0};
  return waitid(P_PID, (id_t)host->id, end, WEXITED | WNOHANG | WNOWAIT) == 0 && end->si_pid != 0;
}

static void fail_for_exit(struct host *host, const siginfo_t *end) {
  struct text place = {0};
  write_place(&place, host);
  if (end->si_code == CLD_EXITED) {
    host_fail(host, "exit", "exited%s, with status %d", place.bytes, end->si_status);
  } else if (end->si_status == SIGKILL) {
    host_fail(host, "crash", "was killed%s, perhaps for lack of memory", place.bytes);
  } else {
    host_fail(host, "crash", "crashed%s (%s)", place.bytes, strsignal(end->si_status));
  }
  text_free(&place);
}

static void fail_for_closing(struct host *host) {
  siginfo_t end;
  for (const double limit = clock_now() + DYING_SECONDS; clock_now() < limit; clock_sleep(1e-3)) {
    if (has_exited(host, &end)) {
      fail_for_exit(host, &end);
      return;
    }
  }
  host_fail(host, "other", "closed its connection to the daemon");
}

// ---- Watching -----------------------------------------------------------------------------------

static bool is_set(const atomic_bool *flag) {
  return flag && atomic_load(flag);
}

static bool is_hurried(const struct patience *p) {
  return is_set(p->is_stopping) || is_set(p->is_overdue);
}

// A job's workers are destroyed after its time is up, and that may well take a simulator seconds.
static double seconds_for(const struct host *host, size_t function) {
  const struct patience *p = &host->patience;
  const double needed = is_set(p->is_stopping) ? 0 : SLOWNESS * host->longest_calls[function];
  return p->for_steps + (is_hurried(p) ? fmin(HURRIED_SECONDS + needed, p->seconds) : p->seconds);
}

// Returns whether that thread is in a call, or has been since the last look.
static bool look_at_mark(struct host *host, size_t index, double seconds_passed) {
  struct seen_mark *seen = &host->marks[index];
  const uint64_t mark = atomic_load(&host->board->marks[index].value);
  const size_t function = seen->value % FUNCTION_COUNT;
  if (mark != seen->value) {
    host->longest_calls[function] = fmax(host->longest_calls[function], seen->seconds);
    *seen = (struct seen_mark){.value = mark};
    return true;
  }
  if (function == IN_NOTHING) {
    return false;
  }
  seen->seconds += seconds_passed;
  if (seen->seconds > seconds_for(host, function)) {
    host->has_hung = true;
    host_fail(host, "hang", "hung in %s, which had not returned after %.1f s", places[function],
              seen->seconds);
  }
  return true;
}

static void look_for_hang(struct host *host, double seconds_passed) {
  host->silence += seconds_passed;
  for (size_t i = 0; i < count_marks(host); i++) {
    if (look_at_mark(host, i, seconds_passed)) {
      host->silence = 0;
    }
  }
  const double for_own_work = is_hurried(&host->patience) ? DYING_SECONDS : SILENT_SECONDS;
  if (host->silence > seconds_for(host, IN_NOTHING) + for_own_work) {
    host->has_hung = true;
    host_fail(host, "hang", "hung: its process was silent for %.1f s", host->silence);
  }
}

// Time in which we did not look hardly counts, so a machine that was suspended fails nothing.
static void look(struct host *host) {
  const double now = clock_now(), seconds_passed = fmin(now - host->last_look, 4 * LOOK_SECONDS);
  if (seconds_passed < LOOK_SECONDS / 2) {
    return;
  }
  host->last_look = now;
  look_for_hang(host, seconds_passed);
}

// ---- Talking ------------------------------------------------------------------------------------

// The request that waits for it has been stopped, as when its client has left. That is no fault.
static void abandon(struct host *host) {
  host_kill(host);
  text_printf(&host->failure, "the plug-in \"%s\" was stopped", host->plugin);
}

static bool transfer(struct host *host, struct wire *wire,
                     enum wire_outcome (*move)(struct wire *wire, int socket)) {
  while (host->failure.length == 0) {
    const enum wire_outcome outcome = move(wire, host->socket);
    siginfo_t end;
    if (outcome == WIRE_CLOSED) {
      fail_for_closing(host);
    } else if (outcome == WIRE_TOO_LONG) {
      host_vouch(host, wire, false);
    } else if (outcome == WIRE_TIMED_OUT && has_exited(host, &end)) {
      fail_for_exit(host, &end);  // a child of its own has the socket
    } else if (outcome == WIRE_TIMED_OUT && !allowance_permits(0)) {
      abandon(host);
    } else {
      look(host);
    }
    if (outcome == WIRE_DONE) {
      host->silence = 0;
      break;
    }
  }
  return host->failure.length == 0;
}

bool host_send(struct host *host, struct wire *order) {
  const bool is_sent = transfer(host, order, wire_send);
  wire_free(order);
  return is_sent;
}

bool host_receive(struct host *host, struct wire *reply) {
  return transfer(host, reply, wire_receive);
}

bool host_vouch(struct host *host, const struct wire *reply, bool is_sound) {
  if (!is_sound || reply->has_failed) {
    host_fail(host, "other", "sent what makes no sense; it may have overwritten memory");
  }
  return host->failure.length == 0;
}

// ---- Ending -------------------------------------------------------------------------------------

bool host_is_alive(struct host *host) {
  siginfo_t end;
  return host->failure.length == 0 && !has_exited(host, &end);
}

void host_dismiss(struct host *host) {
  shutdown(host->socket, SHUT_WR);
}

bool host_reap(struct host *host) {
  siginfo_t end;
  if (!has_exited(host, &end)) {
    look(host);
    return false;
  }
  if (host->model && (end.si_code != CLD_EXITED || end.si_status != 0)) {
    fail_for_exit(host, &end);
  }
  host_kill(host);  // what the plug-in may have started
  waitpid(host->id, NULL, 0);
  close(host->socket);
  munmap(host->board, sizeof *host->board);
  text_free(&host->failure);
  free(host);
  metrics_add(METRIC_PLUGIN_PROCESSES, "", -1);
  return true;
}
