// A thin layer on SQLite: connections that threads take turns at, and transactions on them.
//
// The first failure in a transaction sticks, and whatever follows does nothing. So callers check
// once, at the end.
#ifndef SERVER_STORE_SQL_H
#define SERVER_STORE_SQL_H

#include <pthread.h>
#include <sqlite3.h>
#include <stdint.h>

#include "base/digest.h"
#include "base/text.h"

// How long a connection waits for another program's lock.
#define SQL_BUSY_MILLISECONDS 5000

struct sql_connection {
  pthread_mutex_t lock;  // held for a transaction
  sqlite3 *handle;
  struct sql_prepared *prepared;
  size_t prepared_count, prepared_capacity;
};

// `vfs` names one of SQLite's ways to use files, or is NULL. Close the connection even if this
// fails. Returns false after adding the reason to `error`.
bool sql_open(struct sql_connection *connection, const char *path, const char *vfs,
              struct text *error);
void sql_close(struct sql_connection *connection);

// Runs statements that have no parameters, in or out of a transaction. Returns as `sql_open`.
bool sql_script(struct sql_connection *connection, const char *script, struct text *error);

// ---- Transactions -------------------------------------------------------------------------------

struct transaction {
  struct sql_connection *connection;
  struct text *error;  // gets the reason for the first failure
  bool has_failed;
  int earlier_changes;  // the connection's count of them, at the beginning
};

struct transaction sql_begin_reading(struct sql_connection *connection, struct text *error);

// The caller has taken the connection's lock. This waits for another program that is writing.
struct transaction sql_begin_writing(struct sql_connection *connection, struct text *error);

// Commits, or rolls back after a failure. Returns whether it committed.
bool sql_end(struct transaction *transaction);

// Whether it has added, altered or deleted a row.
bool sql_has_changes(const struct transaction *transaction);

#define SQL_DISK_IS_FULL "the disk is full"
void sql_note_failure(struct transaction *transaction, const char *reason);

// Fails the transaction because `what` is not as we wrote it.
void sql_note_damage(struct transaction *transaction, const char *what);

// ---- Statements ---------------------------------------------------------------------------------

struct sql_value {
  int type;  // SQLITE_TEXT and the like; 0 ends a list
  int64_t integer;
  double real;
  const void *bytes;  // borrowed until the statement's last row
  size_t length;
};

struct sql_value sql_integer(int64_t integer);
struct sql_value sql_real(double real);         // NULL unless it is finite
struct sql_value sql_text(const char *string);  // NULL for NULL
struct sql_value sql_span(const char *bytes, size_t length);
struct sql_value sql_blob(const void *bytes, size_t length);
struct sql_value sql_digest(const struct digest *digest);
struct sql_value sql_id(uint64_t id);                        // a number of 63 bits
struct sql_value sql_crc(const char *bytes, size_t length);  // their CRC-32

#define SQL_VALUES(...) ((const struct sql_value[]){__VA_ARGS__, {0}})
#define SQL_NO_VALUES ((const struct sql_value[]){{0}})

// `sql` must be a constant, since it is prepared once and then known by its address.
sqlite3_stmt *sql_query(struct transaction *transaction, const char *sql,
                        const struct sql_value *values);

// Moves to the query's next row. False after the last, and after a failure.
bool sql_next(struct transaction *transaction, sqlite3_stmt *query);

// Runs a statement to its end. Returns the first column of its first row, or 0 if it has none.
int64_t sql_run(struct transaction *transaction, const char *sql, const struct sql_value *values);

// A column of the current row. NULL reads as nothing.
const char *sql_string_at(sqlite3_stmt *query, int column);
void sql_add_bytes_at(sqlite3_stmt *query, int column, struct text *out);
uint64_t sql_id_at(sqlite3_stmt *query, int column);
bool sql_digest_at(sqlite3_stmt *query, int column, struct digest *digest);  // false if it is none

#endif
