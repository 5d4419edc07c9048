// How long ended jobs are kept. Those that ended first go first.
#ifndef SERVER_STORE_RETENTION_H
#define SERVER_STORE_RETENTION_H

#include <jansson.h>

#include "store/sql.h"

struct retention {
  size_t count;    // for each owner, so that one's flood does not push out another's results
  double seconds;  // since the end
  size_t bytes;    // of all ended jobs; past it the owner who has the most loses some
};

// What holds for brief jobs (record.h). They are counted apart, and are the first to go for room.
struct retention retention_of_brief_jobs(struct retention keep);

// Deletes up to `batch` jobs for each limit that is passed, and returns a list of their ids. Call
// it until that is empty. The count and the bytes are looked at only if the store `has_grown`.
json_t *retention_sweep(struct transaction *writing, struct retention keep, bool has_grown,
                        size_t batch);

#endif
