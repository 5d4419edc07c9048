// The hosts that nobody is using. Any thread may call these functions.
//
// A host that has made a model waits for that model's next job or request. One more is kept spare,
// since starting a process takes milliseconds. So there are as many hosts as threads that use one,
// and a few more.
#ifndef SERVER_HOSTS_HOSTS_H
#define SERVER_HOSTS_HOSTS_H

#include "base/digest.h"
#include "hosts/host.h"

struct hosts;

struct hosts_settings {
  mabrrt_pool_settings pool;
  double call_seconds;  // after which a plug-in's call counts as hung
};

// NULL if the system gives no thread.
struct hosts *hosts_create(struct hosts_settings settings);
const struct hosts_settings *hosts_settings(const struct hosts *hosts);

// From now on a call that hangs is soon given up.
void hosts_hurry(struct hosts *hosts);

// No host may be in use. Waits until all have gone. Accepts NULL.
void hosts_destroy(struct hosts *hosts);

// One that has made `model`, or else a new one, whose own `model` is NULL. `plugin` is the name,
// which must outlast the hosts. Returns NULL after adding the reason to `error`.
struct host *hosts_take(struct hosts *hosts, const char *plugin, const void *model,
                        struct text *error);

// It is dismissed if it has failed, or has no model.
void hosts_give_back(struct hosts *hosts, struct host *host);

// Dismisses those that have this model.
void hosts_forget(struct hosts *hosts, const void *model);

// ---- Starting the daemon ------------------------------------------------------------------------
//
// Each stored job and problem would wait for the same hang again. So until the daemon has started,
// a model that has hung once is known by its digest, and fails at once.

void hosts_note_hang(struct hosts *hosts, struct digest model, const char *failure);

// Returns whether it has, after adding that failure to `error`.
bool hosts_has_hung(struct hosts *hosts, struct digest model, struct text *error);

void hosts_end_start(struct hosts *hosts);

#endif
