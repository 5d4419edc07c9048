// The engine for problems that need a plug-in. Each search runs in a host, while a stand-in holds
// its place in this machine's pool. So it queues and takes turns as any other, with the same bits.
#ifndef SERVER_HOSTS_HOSTED_SEARCH_H
#define SERVER_HOSTS_HOSTED_SEARCH_H

#include "jobs/engine.h"

// `engine_of_pool`, with that engine for plug-ins.
struct engine engine_with_hosts(mabrrt_pool *pool);

#endif
