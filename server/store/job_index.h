// Finding jobs in the store.
#ifndef SERVER_STORE_JOB_INDEX_H
#define SERVER_STORE_JOB_INDEX_H

#include <jansson.h>

#include "base/client.h"
#include "store/sql.h"

// A part of an owner's list, which runs from newest to oldest. Pages neither skip nor repeat an
// entry when others come and go.
struct page {
  uint64_t owner;
  size_t limit;
  uint64_t cursor;  // only entries that arrived before this number; 0 for all
};

// A list of summaries. The next cursor is 0 on the last page.
json_t *job_index_list(struct transaction *reading, struct page page, uint64_t *next_cursor);

// A list of ids, oldest first.
json_t *job_index_unfinished(struct transaction *reading);

// Whether any of them has fewer `crashes` than this.
bool job_index_has_unfinished_below(struct transaction *reading, int crashes);

bool job_index_has(struct transaction *reading, uint64_t owner, const char *id);

struct earlier_result job_index_earlier_result(struct transaction *reading, uint64_t key);

// The newest job on that generation of a stored problem that has ended with clusters. Empty if
// there is none.
void job_index_clustered(struct transaction *reading, const char *problem_id, uint64_t generation,
                         char id[ID_SIZE]);

#endif
