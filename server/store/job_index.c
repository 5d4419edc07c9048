#include "store/job_index.h"

#include <stdio.h>

#include "syntax/json_syntax.h"

json_t *job_index_list(struct transaction *reading, struct page page, uint64_t *next_cursor) {
  sqlite3_stmt *rows = sql_query(
      reading,
      "SELECT number, summary FROM jobs WHERE owner = ? AND number < ? ORDER BY number DESC",
      SQL_VALUES(sql_id(page.owner), sql_id(page.cursor ? page.cursor : INT64_MAX)));
  json_t *list = json_array();
  uint64_t last = 0;
  *next_cursor = 0;
  while (*next_cursor == 0 && sql_next(reading, rows)) {
    if (json_array_size(list) == page.limit) {
      *next_cursor = last;
    } else {
      last = sql_id_at(rows, 0);
      json_array_append_new(list, json_syntax_parse_own(sql_string_at(rows, 1)));
    }
  }
  return list;
}

bool job_index_has_unfinished_below(struct transaction *reading, int crashes) {
  return sql_run(reading, "SELECT 1 FROM jobs WHERE ended IS NULL AND crashes < ? LIMIT 1",
                 SQL_VALUES(sql_integer(crashes)));
}

json_t *job_index_unfinished(struct transaction *reading) {
  sqlite3_stmt *rows =
      sql_query(reading, "SELECT id FROM jobs WHERE ended IS NULL ORDER BY number", SQL_NO_VALUES);
  json_t *ids = json_array();
  while (sql_next(reading, rows)) {
    json_array_append_new(ids, json_from_text(sql_string_at(rows, 0)));
  }
  return ids;
}

bool job_index_has(struct transaction *reading, uint64_t owner, const char *id) {
  return sql_run(reading, "SELECT 1 FROM jobs WHERE id = ? AND owner = ?",
                 SQL_VALUES(sql_text(id), sql_id(owner)));
}

struct earlier_result job_index_earlier_result(struct transaction *reading, uint64_t key) {
  sqlite3_stmt *row =
      sql_query(reading, "SELECT id, fingerprint FROM jobs WHERE key = ? AND key != 0",
                SQL_VALUES(sql_id(key)));
  struct earlier_result earlier_result = {0};
  if (sql_next(reading, row)) {
    snprintf(earlier_result.id, sizeof earlier_result.id, "%s", sql_string_at(row, 0));
    earlier_result.fingerprint = sql_id_at(row, 1);
  }
  return earlier_result;
}

void job_index_clustered(struct transaction *reading, const char *problem_id, uint64_t generation,
                         char id[ID_SIZE]) {
  sqlite3_stmt *row =
      sql_query(reading,
                "SELECT id FROM jobs WHERE problem_id = ? AND generation = ? AND has_clusters"
                " ORDER BY number DESC",
                SQL_VALUES(sql_text(problem_id), sql_id(generation)));
  snprintf(id, ID_SIZE, "%s", sql_next(reading, row) ? sql_string_at(row, 0) : "");
}
