// A job's `replaces`: the stale job that it cancels.
#ifndef SERVER_HTTP_REPLACES_H
#define SERVER_HTTP_REPLACES_H

#include "http/request.h"

// Reads the id, or adds a fault. `id` stays empty if there is none.
void replaces_read(struct field members, char id[ID_SIZE]);

// The job that the record replaces, for the caller to cancel and release; or NULL. If its owner has
// no such job, the record gets a warning.
struct job *replaces_find(const struct request *request, struct record *record);

#endif
