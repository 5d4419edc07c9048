// An API node's side of the fleet: it hands the searches of its jobs to workers, and replays what
// they send back.
#ifndef SERVER_FLEET_COORDINATOR_H
#define SERVER_FLEET_COORDINATOR_H

#include "fleet/link.h"
#include "jobs/engine.h"

struct coordinator;

// NULL if its threads cannot be started, which shuts the link.
struct coordinator *coordinator_create(struct link *link);

// Its searches must have been destroyed, and the link shut. Accepts NULL.
void coordinator_destroy(struct coordinator *coordinator);

struct engine coordinator_engine(struct coordinator *coordinator);

#endif
