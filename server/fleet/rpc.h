// A worker's calls to an API node: one message there, and one back, each in pieces. None of it is
// stored, so a call may fail, and its caller tries again. rpc_server.h is the node's side.
#ifndef SERVER_FLEET_RPC_H
#define SERVER_FLEET_RPC_H

#include <stdatomic.h>

#include "fleet/link.h"
#include "fleet/message.h"

// Calls go to this and a node's id. The caller's address says that it knows credits, and who it is:
// the second, its daemon's id, "-", and the call's. A node that knows them says so in each answer.
#define NODE_SUBJECT SUBJECT_PREFIX "node."
#define PACED_CALLER SUBJECT_PREFIX "answer.paced-"
#define PACED_NODE_FLAG "paced"

struct call {
  struct link *link;
  const char *node;
  bool is_node_paced;
  double seconds;              // to wait for the answer to begin
  const atomic_bool *give_up;  // NULL, or what ends a slow call when it is set
};

enum call_outcome {
  CALL_ANSWERED,
  CALL_NOBODY,  // that node is not connected
  CALL_UNSENT,  // nor are we
  CALL_FAILED,  // on its way there or back
  CALL_GIVEN_UP,
};

// Free `answer` whatever the outcome.
enum call_outcome rpc_call(struct call call, const struct message *question,
                           struct message *answer);

#endif
