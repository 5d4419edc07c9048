// The one plug-in of a host, with each of its calls marked on the board.
#ifndef SERVER_HOSTS_CHILD_MARKED_PLUGIN_H
#define SERVER_HOSTS_CHILD_MARKED_PLUGIN_H

#include "hosts/protocol.h"

// These three come first, in this order, and once.
void marked_plugin_use_board(struct board *shared);
struct entry_reply marked_plugin_load(const char *folder, const char *name);
struct model_reply marked_plugin_create(const mabrrt_plugin_request *request);

// Its `create` gives that model whatever is asked, and it has no `destroy`.
const mabrrt_plugin *marked_plugin_entry(void);

// From now on its calls are added to this transcript, unless that is NULL. No search may be
// running.
void marked_plugin_record(struct wire *wanted);

// Destroys the model, if there is one, and exits.
_Noreturn void marked_plugin_exit(void);

#endif
