// One host, as the daemon sees it: starting it, talking to it, and finding out how it has failed.
// One thread uses it at a time. While that waits for the socket it watches the board, and kills a
// host whose plug-in has been in one call for too long.
#ifndef SERVER_HOSTS_HOST_H
#define SERVER_HOSTS_HOST_H

#include <sys/types.h>

#include "hosts/protocol.h"

// A call may take this many times as long as it is expected to.
#define SLOWNESS 4

// How long a call may take.
struct patience {
  double seconds;
  double for_steps;  // on top, for a plug-in that says that its steps are slow

  // While either is set, the call keeps something waiting that should have ended, and gets only a
  // second and `for_steps`. If the daemon is not stopping, it also gets a few times what its
  // function has been seen to need. Each may be NULL.
  const atomic_bool *is_stopping, *is_overdue;
};

struct host {
  pid_t id;
  int socket;
  struct board *board;

  // For its user to set.
  const char *plugin;  // the name, for messages
  struct patience patience;
  const void *model;  // that it has made, or NULL
  bool has_scene;

  struct text failure;  // empty until it has failed; it is then killed
  bool has_hung;

  // For how long each call has lasted, and the host has neither called nor spoken.
  struct seen_mark {
    uint64_t value;
    double seconds;
  } marks[MOST_MARKS];
  double last_look, silence;
  double longest_calls[FUNCTION_COUNT];  // in seconds, of those that have returned
};

// NULL after adding the reason to `error`.
struct host *host_start(struct text *error);

// These return false if the host has failed. The first frees its message, and the second needs a
// zeroed one.
bool host_send(struct host *host, struct wire *order);
bool host_receive(struct host *host, struct wire *reply);

// Returns `is_sound` unless the reply was too short. Otherwise the host fails.
bool host_vouch(struct host *host, const struct wire *reply, bool is_sound);

// Fails it for what its plug-in has done, as in "is not as it was", and logs that.
void host_fail(struct host *host, const char *cause, const char *format, ...) PRINTF_LIKE(3, 4);

// Whether it is still there, though nobody has talked to it.
bool host_is_alive(struct host *host);

// Has it destroy its model and exit. Call `host_reap` from then on, until that has freed it and
// returns true.
void host_dismiss(struct host *host);
bool host_reap(struct host *host);

void host_kill(const struct host *host);

#endif
