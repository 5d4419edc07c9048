// The SQLite file that keeps jobs and problems. Any thread may use it, but none that serves
// connections should, since it waits for the disk.
//
// One connection writes, and a commit has reached the disk when it returns. Another reads, and does
// not wait for the first.
#ifndef SERVER_STORE_STORE_H
#define SERVER_STORE_STORE_H

#include "store/folder.h"
#include "store/sql.h"

#define STORE_FILE_NAME "mabrrt.sqlite"

struct store;

// Takes over the folder. Returns NULL after adding the reason to `error`, and then has changed no
// file.
struct store *store_open(struct folder folder, struct text *error);
void store_close(struct store *store);  // accepts NULL

const struct folder *store_folder(const struct store *store);

struct transaction store_read(struct store *store, struct text *error);
struct transaction store_write(struct store *store, struct text *error);

// A write that adds no row, and rewrites no large one. It succeeds on a full disk, unless it
// touches hundreds of rows (headroom.h).
struct transaction store_erase(struct store *store, struct text *error);

// As `sql_end`. A failure is also counted and logged.
bool store_end(struct store *store, struct transaction *transaction);

// False from a failed write until `store_probe` succeeds. It then adds the reason to `error`. This
// one never waits.
bool store_is_writable(struct store *store, struct text *error);

// After a failed write, tries whether writing works again.
void store_probe(struct store *store);

#endif
