#include "store/integrity.h"

#include <string.h>

#include "monitor/log.h"

// Adds the first fault to `finding`. Unlike `quick_check`, this holds each index to its table,
// which takes little longer than reading the file does.
static void look_for_damage(struct transaction *transaction, struct text *finding) {
  sqlite3_stmt *verdict = sql_query(transaction, "PRAGMA integrity_check(1)", SQL_NO_VALUES);
  if (sql_next(transaction, verdict) && strcmp(sql_string_at(verdict, 0), "ok") != 0) {
    const char *lines = sql_string_at(verdict, 0), *last_line = strrchr(lines, '\n');
    text_add(finding, last_line ? last_line + 1 : lines);
  }
  sqlite3_reset(verdict);
}

// An index also disagrees with a table that has lost a row, or whose key has changed. The other
// tables tell that apart: each of these finds a row that has no counterpart.
static const char *const signs_of_loss[] = {
    "SELECT 1 FROM pragma_foreign_key_check",
    "SELECT 1 FROM jobs WHERE NOT instr(summary, id)",
    "SELECT 1 FROM problems WHERE NOT instr(summary, id)",
    "SELECT 1 FROM jobs WHERE event_count != (SELECT count(*) FROM events WHERE job = number)",
    ("SELECT 1 FROM documents WHERE digest NOT IN"
     " (SELECT document FROM jobs UNION SELECT document FROM problems)"),
    NULL,
};

static bool rebuild_indexes(struct sql_connection *connection, const char *finding,
                            struct text *error) {
  struct text remaining = {0};
  pthread_mutex_lock(&connection->lock);
  struct transaction writing = sql_begin_writing(connection, error);
  sql_run(&writing, "REINDEX", SQL_NO_VALUES);
  look_for_damage(&writing, &remaining);
  bool is_whole = remaining.length == 0;
  for (const char *const *sign = signs_of_loss; is_whole && *sign; sign++) {
    is_whole = !sql_run(&writing, *sign, SQL_NO_VALUES);
  }
  if (!is_whole) {
    sql_note_damage(&writing, finding);
  }
  text_free(&remaining);
  return sql_end(&writing);
}

bool integrity_ensure(struct sql_connection *connection, struct text *error) {
  struct text finding = {0}, reason = {0};
  struct transaction reading = sql_begin_reading(connection, error);
  look_for_damage(&reading, &finding);
  const bool is_in_index = finding.length > 0 && strstr(finding.bytes, " index ");
  if (finding.length > 0 && !is_in_index) {
    sql_note_damage(&reading, finding.bytes);
  }
  bool is_sound = sql_end(&reading);
  if (is_sound && is_in_index) {
    is_sound = rebuild_indexes(connection, finding.bytes, &reason);
    if (is_sound) {
      log_message(LOG_WARNING, "store", "an index was damaged (%s), and has been rebuilt",
                  finding.bytes);
    } else {
      text_printf(error, "a damaged index could not be rebuilt: %s", reason.bytes);
    }
  }
  text_free(&finding);
  text_free(&reason);
  return is_sound;
}
