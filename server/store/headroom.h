// The disk space that the store takes ahead of need, so that it can always delete.
//
// Deleting is a write like any other: SQLite adds it to its write-ahead log, and later copies the
// log into the file. On a full disk three rules keep that going:
//
// - The log keeps room for one more deletion. If it cannot grow, it is copied and starts over.
// - No transaction commits before the file has room for it. So the log can always be copied.
// - The log's blocks are never given back, where another program could take them. SQLite deletes
//   the log when it closes, so until the next start they have another name.
//
// The caller holds the writer's lock, or is the only thread.
#ifndef SERVER_STORE_HEADROOM_H
#define SERVER_STORE_HEADROOM_H

#include "store/sql.h"

struct headroom {
  int folder;     // borrowed
  int file, log;  // -1 until they are open
  int log_pages;  // at most this many are in the log
};

// Before SQLite opens the file.
struct headroom headroom_reclaim(int folder);

// Once the writer is in WAL mode. From now on this also decides when the log is copied. Returns
// false after adding the reason to `error`.
bool headroom_attach(struct headroom *headroom, struct sql_connection *writer, struct text *error);

// Before each write.
void headroom_clear_log(struct headroom *headroom, struct sql_connection *writer);

// Before each commit. Fails the transaction if the file cannot grow to hold it.
void headroom_grow_file(struct headroom *headroom, struct transaction *writing);

// Closes the writer, which must be the last connection.
void headroom_close(struct headroom *headroom, struct sql_connection *writer);

#endif
