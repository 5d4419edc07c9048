// What the daemon and a *host* tell each other. A host is a child process that runs one plug-in for
// one scene, and serves one job or request at a time. So it can be killed, and nothing else is
// lost.
//
// Over their socket the daemon gives orders. Each begins with its kind:
//
//   ORDER_LOAD      a `load_order`                    -> an `entry_reply`
//   ORDER_CREATE    the plug-in's request             -> a `model_reply`
//   ORDER_STEP, ORDER_VALIDATE, ORDER_COST
//                   a count, and the arguments        -> any failure, the results, and its seconds
//   ORDER_POSE      a `problem_order`                 -> a transcript (call.h)
//   ORDER_SEARCH    that, and a `search_order`        -> a `search_report` after another
//   ORDER_OFFER     a solution, for the search        no reply
//
// Checks and exports make few calls, and send each. A search makes millions in a second, so all of
// it runs in the host. What cannot wait for the socket is on the `board`, in memory that both
// share.
#ifndef SERVER_HOSTS_PROTOCOL_H
#define SERVER_HOSTS_PROTOCOL_H

#include <semaphore.h>

#include "hosts/wire.h"
#include "mabrrt_plugin.h"
#include "replies/improvement.h"
#include "store/lesson.h"
#include "syntax/warnings.h"

// A host is the daemon's program with this one argument, and with these descriptors.
#define HOST_ARGUMENT "--plugin-host"
enum {
  HOST_SOCKET = 3,
  HOST_BOARD
};

// ---- The board ----------------------------------------------------------------------------------

// What of a plug-in a thread is in.
enum plugin_function {
  IN_NOTHING,
  IN_LOADING,
  IN_CREATE,
  IN_DESTROY,
  IN_CREATE_WORKER,
  IN_DESTROY_WORKER,
  IN_STEP,
  IN_VALIDATE,
  IN_COST,
  IN_FAILURE,
  FUNCTION_COUNT
};

enum {
  MOST_MARKS = 1024 + 8,  // for the most workers, and a host's other threads
  MOST_CALL_STATES = 128,
};

// The daemon trusts none of it, since a plug-in may write anywhere.
struct board {
  // The daemon changes these during a search, and posts to `wakeup`. So does the search.
  sem_t wakeup;
  atomic_size_t seats_held, seats_running;
  atomic_bool is_cancelled;

  // Each of the host's threads marks the call that it is in: FUNCTION_COUNT times the number of its
  // calls so far, plus the function. Between calls its mark is 0.
  atomic_size_t mark_count;
  struct {
    _Alignas(64) _Atomic uint64_t value;
  } marks[MOST_MARKS];
};

// ---- Orders and replies -------------------------------------------------------------------------
//
// What is read points into its wire, unless there is a function to free it.

enum order {
  ORDER_LOAD,
  ORDER_CREATE,
  ORDER_STEP,
  ORDER_VALIDATE,
  ORDER_COST,
  ORDER_POSE,
  ORDER_SEARCH,
  ORDER_OFFER,
};

// A message to write, with its kind in place.
struct wire order_begin(enum order kind);

struct load_order {
  const char *folder, *name;
  mabrrt_pool_settings pool;
};
void wire_load_order(struct wire *wire, struct load_order *order);

struct entry_reply {
  const char *refusal;  // NULL if it has loaded
  mabrrt_plugin entry;  // of its functions only `cost` counts, and only whether it is NULL
};
void wire_entry_reply(struct wire *wire, struct entry_reply *reply);

void wire_request(struct wire *wire, mabrrt_plugin_request *request);

struct model_reply {
  uint64_t is_made;
  mabrrt_error refusal;
  mabrrt_plugin_model model;  // in today's layout, without its `model`
};
void wire_model_reply(struct wire *wire, struct model_reply *reply);

// It may be NULL. The reader destroys it.
void wire_trajectory(struct wire *wire, mabrrt_trajectory **trajectory);

// As JSON. The reader frees both.
struct problem_order {
  struct text scene;  // empty if the host has it
  struct text query;
};
void wire_problem_order(struct wire *wire, struct problem_order *order);

struct search_order {
  mabrrt_job_settings settings;  // their pointers are not used
  double due;                    // the deadline, on the clock that both read
  mabrrt_trajectory *warm_start;
  mabrrt_clusters *clusters;
  char problem_id[64];  // whose lessons these are; empty without experience
  struct lessons lessons;
};
void wire_search_order(struct wire *wire, struct search_order *order);
void search_order_free(struct search_order *order);  // leaves the settings and the deadline

// What is new since the last one. Each pointer may be NULL.
struct search_report {
  mabrrt_progress progress;  // with a stop reason in the last one; its detail is the one below
  char stop_detail[512];
  struct warnings warnings;  // all of them

  mabrrt_trajectory *best;
  struct improvement *improvements;  // up to `best`
  size_t improvement_count;
  mabrrt_trajectory *nearest_miss;
  mabrrt_clusters *clusters;
  mabrrt_families *families;
};
void wire_search_report(struct wire *wire, struct search_report *report);
void search_report_free(struct search_report *report);

#endif
