#include "store/sql.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/memory.h"

struct sql_prepared {
  const char *sql;
  sqlite3_stmt *statement;
};

// Call right after the failure, while `errno` still tells of it.
static void explain(sqlite3 *handle, struct text *error) {
  int cause = sqlite3_system_errno(handle) ? sqlite3_system_errno(handle) : errno;
  int code = sqlite3_errcode(handle);
  if (code == SQLITE_FULL) {
    text_add(error, SQL_DISK_IS_FULL);
  } else if (code == SQLITE_BUSY) {
    text_add(error, "another program has the file locked");
  } else if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    text_printf(error, "the file is damaged (%s)", sqlite3_errmsg(handle));
  } else if ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && cause) {
    text_printf(error, "%s (%s)", sqlite3_errmsg(handle), strerror(cause));
  } else {
    text_add(error, sqlite3_errmsg(handle));
  }
}

bool sql_open(struct sql_connection *connection, const char *path, const char *vfs,
              struct text *error) {
  *connection = (struct sql_connection){0};
  pthread_mutex_init(&connection->lock, NULL);
  int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX;
  if (sqlite3_open_v2(path, &connection->handle, flags, vfs) != SQLITE_OK) {
    explain(connection->handle, error);
    return false;
  }
  sqlite3_busy_timeout(connection->handle, SQL_BUSY_MILLISECONDS);
  return true;
}

void sql_close(struct sql_connection *connection) {
  if (!connection->handle) {
    return;
  }
  for (size_t i = 0; i < connection->prepared_count; i++) {
    sqlite3_finalize(connection->prepared[i].statement);
  }
  free(connection->prepared);
  sqlite3_close(connection->handle);
  pthread_mutex_destroy(&connection->lock);
  connection->handle = NULL;
}

bool sql_script(struct sql_connection *connection, const char *script, struct text *error) {
  bool has_run = sqlite3_exec(connection->handle, script, NULL, NULL, NULL) == SQLITE_OK;
  if (!has_run) {
    explain(connection->handle, error);
  }
  return has_run;
}

// ---- Transactions -------------------------------------------------------------------------------

static void fail(struct transaction *transaction) {
  if (!transaction->has_failed) {
    explain(transaction->connection->handle, transaction->error);
  }
  transaction->has_failed = true;
}

void sql_note_failure(struct transaction *transaction, const char *reason) {
  if (!transaction->has_failed) {
    text_add(transaction->error, reason);
  }
  transaction->has_failed = true;
}

void sql_note_damage(struct transaction *transaction, const char *what) {
  if (!transaction->has_failed) {
    text_printf(transaction->error, "the file is damaged (%s)", what);
  }
  transaction->has_failed = true;
}

static struct transaction begin(struct sql_connection *connection, const char *sql,
                                struct text *error) {
  struct transaction transaction = {.connection = connection,
                                    .error = error,
                                    .earlier_changes = sqlite3_total_changes(connection->handle)};
  sql_run(&transaction, sql, SQL_NO_VALUES);
  return transaction;
}

struct transaction sql_begin_reading(struct sql_connection *connection, struct text *error) {
  pthread_mutex_lock(&connection->lock);
  return begin(connection, "BEGIN", error);
}

// A transaction that has already read would be refused at once, since its view might go stale.
struct transaction sql_begin_writing(struct sql_connection *connection, struct text *error) {
  return begin(connection, "BEGIN IMMEDIATE", error);
}

bool sql_has_changes(const struct transaction *transaction) {
  return sqlite3_total_changes(transaction->connection->handle) != transaction->earlier_changes;
}

bool sql_end(struct transaction *transaction) {
  struct sql_connection *connection = transaction->connection;
  for (size_t i = 0; i < connection->prepared_count; i++) {
    sqlite3_reset(connection->prepared[i].statement);
  }
  sql_run(transaction, "COMMIT", SQL_NO_VALUES);
  if (!sqlite3_get_autocommit(connection->handle)) {
    sqlite3_exec(connection->handle, "ROLLBACK", NULL, NULL, NULL);
  }
  pthread_mutex_unlock(&connection->lock);
  return !transaction->has_failed;
}

// ---- Statements ---------------------------------------------------------------------------------

struct sql_value sql_integer(int64_t integer) {
  return (struct sql_value){.type = SQLITE_INTEGER, .integer = integer};
}

struct sql_value sql_id(uint64_t id) {
  return sql_integer((int64_t)id);
}

struct sql_value sql_crc(const char *bytes, size_t length) {
  return sql_id(crc32_z(0, (const Bytef *)bytes, length));
}

struct sql_value sql_real(double real) {
  return (struct sql_value){.type = isfinite(real) ? SQLITE_FLOAT : SQLITE_NULL, .real = real};
}

struct sql_value sql_span(const char *bytes, size_t length) {
  return (struct sql_value){.type = SQLITE_TEXT, .bytes = bytes, .length = length};
}

struct sql_value sql_text(const char *string) {
  return string ? sql_span(string, strlen(string)) : (struct sql_value){.type = SQLITE_NULL};
}

struct sql_value sql_blob(const void *bytes, size_t length) {
  return (struct sql_value){.type = SQLITE_BLOB, .bytes = bytes, .length = length};
}

struct sql_value sql_digest(const struct digest *digest) {
  return sql_blob(digest, sizeof *digest);
}

static int bind(sqlite3_stmt *statement, int place, const struct sql_value *value) {
  switch (value->type) {
  case SQLITE_INTEGER:
    return sqlite3_bind_int64(statement, place, value->integer);
  case SQLITE_FLOAT:
    return sqlite3_bind_double(statement, place, value->real);
  case SQLITE_TEXT:
    return sqlite3_bind_text64(statement, place, value->bytes, value->length, SQLITE_STATIC,
                               SQLITE_UTF8);
  case SQLITE_BLOB:
    return sqlite3_bind_blob64(statement, place, value->bytes, value->length, SQLITE_STATIC);
  default:
    return sqlite3_bind_null(statement, place);
  }
}

// NULL after a failure.
static sqlite3_stmt *prepare(struct sql_connection *connection, const char *sql) {
  for (size_t i = 0; i < connection->prepared_count; i++) {
    if (connection->prepared[i].sql == sql) {
      sqlite3_reset(connection->prepared[i].statement);
      return connection->prepared[i].statement;
    }
  }
  sqlite3_stmt *statement = NULL;
  if (sqlite3_prepare_v2(connection->handle, sql, -1, &statement, NULL) == SQLITE_OK) {
    connection->prepared =
        memory_grow(connection->prepared, connection->prepared_count,
                    &connection->prepared_capacity, sizeof *connection->prepared);
    connection->prepared[connection->prepared_count++] = (struct sql_prepared){sql, statement};
  }
  return statement;
}

sqlite3_stmt *sql_query(struct transaction *transaction, const char *sql,
                        const struct sql_value *values) {
  sqlite3_stmt *query = transaction->has_failed ? NULL : prepare(transaction->connection, sql);
  bool is_ready = query != NULL;
  for (int i = 0; is_ready && values[i].type; i++) {
    is_ready = bind(query, i + 1, &values[i]) == SQLITE_OK;
  }
  if (!is_ready) {
    fail(transaction);
  }
  return query;
}

bool sql_next(struct transaction *transaction, sqlite3_stmt *query) {
  int outcome = transaction->has_failed ? SQLITE_DONE : sqlite3_step(query);
  if (outcome != SQLITE_ROW && outcome != SQLITE_DONE) {
    fail(transaction);
  }
  return outcome == SQLITE_ROW;
}

int64_t sql_run(struct transaction *transaction, const char *sql, const struct sql_value *values) {
  sqlite3_stmt *query = sql_query(transaction, sql, values);
  if (!sql_next(transaction, query)) {
    return 0;
  }
  int64_t first = sqlite3_column_int64(query, 0);
  while (sql_next(transaction, query)) {
  }
  return first;
}

const char *sql_string_at(sqlite3_stmt *query, int column) {
  const char *string = (const char *)sqlite3_column_text(query, column);
  return string ? string : "";
}

void sql_add_bytes_at(sqlite3_stmt *query, int column, struct text *out) {
  const char *bytes = sqlite3_column_blob(query, column);
  text_append(out, bytes, (size_t)sqlite3_column_bytes(query, column));
}

uint64_t sql_id_at(sqlite3_stmt *query, int column) {
  return (uint64_t)sqlite3_column_int64(query, column);
}

bool sql_digest_at(sqlite3_stmt *query, int column, struct digest *digest) {
  const void *bytes = sqlite3_column_blob(query, column);
  bool is_digest = sqlite3_column_bytes(query, column) == sizeof *digest;
  if (is_digest) {
    memcpy(digest, bytes, sizeof *digest);
  }
  return is_digest;
}
