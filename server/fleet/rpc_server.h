// Where the calls of rpc.h come in to an API node. Several threads may answer them.
#ifndef SERVER_FLEET_RPC_SERVER_H
#define SERVER_FLEET_RPC_SERVER_H

#include "fleet/rpc.h"

struct rpc_handlers {
  void (*answer)(void *context, const struct message *question, struct message *answer);

  // A worker is alive, in the middle of a slow call that `began` then or earlier.
  void (*note_slow_call)(void *context, const char *worker, double began);

  void *context;
};

struct rpc_server;

struct rpc_server *rpc_server_create(struct link *link);
void rpc_server_destroy(struct rpc_server *server);

// Waits for one call, and answers it. False once the link is shut.
bool rpc_server_answer(struct rpc_server *server, const struct rpc_handlers *handlers);

#endif
