#include "hosts/child/serve.h"

#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "common/clock.h"
#include "hosts/call.h"
#include "hosts/child/marked_plugin.h"
#include "hosts/child/searcher.h"
#include "syntax/json_syntax.h"

struct server {
  struct wire load_order, create_order;  // a plug-in may keep pointers into its request
  const char *names[2];
  const mabrrt_plugin *entries[1];
  mabrrt_plugin_model model;
  void *worker;  // for single calls; made for the first
  struct searcher searcher;
};

// ---- Leaving the daemon's things alone ----------------------------------------------------------

// A library of the daemon's may have opened one without closing it on exec.
static void close_other_descriptors(void) {
  DIR *folder = opendir("/proc/self/fd");
  for (const struct dirent *file; folder && (file = readdir(folder));) {
    const int descriptor = (int)strtol(file->d_name, NULL, 10);
    if (descriptor > HOST_SOCKET && descriptor != dirfd(folder)) {
      close(descriptor);
    }
  }
  if (folder) {
    closedir(folder);
  }
  fcntl(HOST_SOCKET, F_SETFD, FD_CLOEXEC);
  const int nothing = open("/dev/null", O_RDONLY);
  if (nothing > STDIN_FILENO) {
    dup2(nothing, STDIN_FILENO);
    close(nothing);
  }
}

// When memory runs out, the kernel is to kill a host before the daemon.
static void go_first_without_memory(void) {
  FILE *file = fopen("/proc/self/oom_score_adj", "w");
  if (file) {
    fputs("1000", file);
    fclose(file);
  }
}

// The signals that stop the daemon stay blocked, as it left them: a service manager sends them to
// all its processes, and a job would fail that is only to be paused. A crash is to show as its
// signal, even where a sanitizer would turn it into an exit.
static void reset_crash_signals(void) {
  static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
  for (size_t i = 0; i < COUNT_OF(crashes); i++) {
    signal(crashes[i], SIG_DFL);
  }
}

// The socket hangs up when the daemon ends, however it does.
static void *die_with_daemon(void *unused) {
  while (poll(&(struct pollfd){.fd = HOST_SOCKET}, 1, -1) <= 0) {
  }
  kill(-getpid(), SIGKILL);  // with whatever the plug-in has started
  _exit(EXIT_FAILURE);
  return unused;
}

// NULL if no daemon has started us.
static struct board *set_up(void) {
  struct board *board =
      mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED, HOST_BOARD, 0);
  pthread_t thread;
  if (board == MAP_FAILED || pthread_create(&thread, NULL, die_with_daemon, NULL) != 0) {
    return NULL;
  }
  pthread_detach(thread);
  prctl(PR_SET_NAME, "mabrrt-plugin");
  close_other_descriptors();
  go_first_without_memory();
  reset_crash_signals();
  signal(SIGTTOU, SIG_IGN);  // or printing to the daemon's terminal might stop us
  json_syntax_init();
  return board;
}

// ---- Orders -------------------------------------------------------------------------------------

static void load(struct server *s, struct wire *reply) {
  struct load_order order = {0};
  wire_load_order(&s->load_order, &order);
  struct entry_reply loaded = marked_plugin_load(order.folder, order.name);
  wire_entry_reply(reply, &loaded);

  s->names[0] = order.name;
  s->entries[0] = marked_plugin_entry();
  s->searcher.plugins = (struct plugins){
      .folder = order.folder, .count = 1, .names = s->names, .entries = s->entries};
  s->searcher.pool_settings = order.pool;
}

static void create(struct server *s, struct wire *reply) {
  mabrrt_plugin_request request = {0};
  wire_request(&s->create_order, &request);
  struct model_reply made = marked_plugin_create(&request);
  s->model = made.model;
  wire_model_reply(reply, &made);
}

static void make_call(struct server *s, enum order kind, struct wire *order, struct wire *reply) {
  static _Alignas(64) double numbers[3][MABRRT_MAX_DIMENSIONS * MOST_CALL_STATES];
  const mabrrt_batch states = {numbers[0], MOST_CALL_STATES},
                     controls = {numbers[1], MOST_CALL_STATES},
                     results = {numbers[2], MOST_CALL_STATES};
  const mabrrt_plugin *plugin = marked_plugin_entry();
  if (!s->worker) {
    s->worker = plugin->create_worker ? plugin->create_worker(s->model.model) : s->model.model;
  }
  if (!s->worker && plugin->create_worker) {
    wire_string(reply, &(const char *){"it has no memory for a worker"});
    return;
  }

  size_t count;
  bool valid[MOST_CALL_STATES] = {0};
  WIRE(order, count);
  const struct plugin_call call =
      kind == ORDER_STEP   ? call_of_step(&s->model, states, controls, results, count)
      : kind == ORDER_COST ? call_of_cost(&s->model, states, controls.values, count, results.values)
                           : call_of_validate(&s->model, states, count, valid);
  wire_rows(order, call.states);
  wire_rows(order, call.controls);
  const double began = clock_now();
  if (kind == ORDER_STEP) {
    plugin->step(s->worker, states, controls, results, count);
  } else if (kind == ORDER_COST) {
    memset(results.values, 0, count * sizeof(double));
    plugin->cost(s->worker, states, controls.values, count, results.values);
  } else {
    plugin->validate(s->worker, states, count, valid);
  }
  wire_string(reply, &(const char *){plugin->failure ? plugin->failure(s->worker) : NULL});
  wire_rows(reply, call.results);
  double seconds = clock_now() - began;
  WIRE(reply, seconds);
}

static void pose(struct server *s, struct wire *wire) {
  struct problem_order order = {0};
  wire_problem_order(wire, &order);
  searcher_pose(&s->searcher, &order);
  text_free(&order.scene);
  text_free(&order.query);
}

static void copy_transcript(const struct server *s, struct wire *reply) {
  const struct text *transcript = &s->searcher.transcript.bytes;
  text_append(&reply->bytes, transcript->bytes, transcript->length);
  wire_bytes(reply, NULL, 0);  // an empty one is a message too
}

static void search(struct server *s, struct wire *wire) {
  struct search_order order = {0};
  wire_search_order(wire, &order);
  wire_free(wire);
  searcher_run(&s->searcher, &order);
  search_order_free(&order);
}

// Takes over the order.
static void obey(struct server *s, struct wire order) {
  enum order kind;
  WIRE(&order, kind);
  struct wire reply = {0};
  switch (kind) {
  case ORDER_LOAD:
    s->load_order = order;
    load(s, &reply);
    break;
  case ORDER_CREATE:
    s->create_order = order;
    create(s, &reply);
    break;
  case ORDER_STEP:
  case ORDER_VALIDATE:
  case ORDER_COST:
    make_call(s, kind, &order, &reply);
    wire_free(&order);
    break;
  case ORDER_POSE:
    pose(s, &order);
    copy_transcript(s, &reply);
    wire_free(&order);
    break;
  case ORDER_SEARCH:
    pose(s, &order);
    search(s, &order);
    break;
  case ORDER_OFFER:  // for a search that has ended
    wire_free(&order);
    break;
  }
  while (reply.bytes.length > 0 && wire_send(&reply, HOST_SOCKET) == WIRE_TIMED_OUT) {
  }
  wire_free(&reply);
}

// False once the daemon has dismissed us.
static bool receive(struct wire *order) {
  *order = (struct wire){0};
  enum wire_outcome outcome;
  while ((outcome = wire_receive(order, HOST_SOCKET)) == WIRE_TIMED_OUT) {
  }
  return outcome == WIRE_DONE;
}

void serve_if_host(int argument_count, char **arguments) {
  if (argument_count != 2 || strcmp(arguments[1], HOST_ARGUMENT) != 0) {
    return;
  }
  static struct server s;
  s.searcher.board = set_up();
  if (!s.searcher.board) {
    fputs("mabrrtd: " HOST_ARGUMENT " is for the daemon's own use\n", stderr);
    exit(EXIT_FAILURE);
  }
  marked_plugin_use_board(s.searcher.board);
  for (struct wire order; receive(&order);) {
    obey(&s, order);
  }

  searcher_free(&s.searcher);
  const mabrrt_plugin *plugin = marked_plugin_entry();
  if (s.worker && plugin->create_worker && plugin->destroy_worker) {
    plugin->destroy_worker(s.worker);
  }
  marked_plugin_exit();
}
