#include "store/problem_rows.h"

uint64_t problem_rows_add(struct transaction *writing, struct problem_row row,
                          const struct problem *problem) {
  struct digest document = document_rows_add(writing, problem);
  return (uint64_t)sql_run(
      writing,
      "INSERT INTO problems (id, owner, share, key, fingerprint, document, summary, bytes,"
      " scene_bytes) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING number",
      SQL_VALUES(sql_text(row.id), sql_id(row.client.owner), sql_id(row.client.share),
                 sql_id(row.idempotency_key.key), sql_id(row.idempotency_key.fingerprint),
                 sql_digest(&document), sql_text(row.summary), sql_id(row.bytes),
                 sql_id(row.scene_bytes)));
}

void problem_rows_delete(struct transaction *writing, const char *id) {
  sql_run(writing, "DELETE FROM problems WHERE id = ?", SQL_VALUES(sql_text(id)));
}

void problem_rows_visit(struct transaction *reading,
                        void (*visit)(void *context, struct problem_row row), void *context) {
  sqlite3_stmt *rows = sql_query(
      reading,
      "SELECT number, id, owner, share, key, fingerprint, summary, bytes, scene_bytes, scene,"
      " generation FROM problems LEFT JOIN documents ON digest = document ORDER BY number",
      SQL_NO_VALUES);
  while (sql_next(reading, rows)) {
    struct problem_row row = {
        .number = sql_id_at(rows, 0),
        .id = sql_string_at(rows, 1),
        .client = {sql_id_at(rows, 2), sql_id_at(rows, 3)},
        .idempotency_key = {sql_id_at(rows, 4), sql_id_at(rows, 5)},
        .summary = sql_string_at(rows, 6),
        .bytes = sql_id_at(rows, 7),
        .scene_bytes = sql_id_at(rows, 8),
        .generation = sql_id_at(rows, 10),
    };
    sql_digest_at(rows, 9, &row.scene);
    visit(context, row);
  }
}

bool problem_rows_read_query(struct transaction *reading, const char *id,
                             struct saved_query *query) {
  sqlite3_stmt *row = sql_query(
      reading,
      "SELECT digest, scene, json FROM documents JOIN problems ON digest = document WHERE id = ?",
      SQL_VALUES(sql_text(id)));
  return document_rows_read_query(reading, row, query);
}
