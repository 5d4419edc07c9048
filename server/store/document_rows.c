#include "store/document_rows.h"

#include "syntax/json_syntax.h"

static bool has_digest_at(sqlite3_stmt *row, int column, struct digest expected) {
  struct digest digest;
  return sql_digest_at(row, column, &digest) && digest_equals(&digest, &expected);
}

static struct digest document_digest(struct digest scene, const struct text *query) {
  struct digest parts[] = {scene, digest_of("query", query->bytes, query->length)};
  return digest_of("document", parts, sizeof parts);
}

// ---- Writing ------------------------------------------------------------------------------------

static bool has_scene(struct transaction *writing, struct digest scene) {
  return sql_run(writing, "SELECT 1 FROM scenes WHERE digest = ?", SQL_VALUES(sql_digest(&scene)));
}

static void add_scene(struct transaction *writing, struct digest scene, const struct text *json) {
  sql_run(writing, "INSERT INTO scenes VALUES (?, ?, ?, ?)",
          SQL_VALUES(sql_digest(&scene), sql_id(json->length), sql_crc(json->bytes, json->length),
                     sql_span(json->bytes, json->length)));
}

static struct digest add_document(struct transaction *writing, struct digest scene,
                                  const struct text *query) {
  struct digest digest = document_digest(scene, query);
  sql_run(
      writing, "INSERT OR IGNORE INTO documents (digest, scene, json) VALUES (?, ?, ?)",
      SQL_VALUES(sql_digest(&digest), sql_digest(&scene), sql_span(query->bytes, query->length)));
  return digest;
}

struct digest document_rows_add(struct transaction *writing, const struct problem *problem) {
  const struct scene *scene = problem->scene;
  if (!has_scene(writing, scene->digest)) {
    add_scene(writing, scene->digest, &scene->json);
  }
  return add_document(writing, scene->digest, &problem->query_json);
}

// ---- Reading ------------------------------------------------------------------------------------

bool document_rows_read_query(struct transaction *reading, sqlite3_stmt *row,
                              struct saved_query *query) {
  if (!sql_next(reading, row)) {
    return false;
  }
  sql_add_bytes_at(row, 2, &query->json);
  if (!sql_digest_at(row, 1, &query->scene) ||
      !has_digest_at(row, 0, document_digest(query->scene, &query->json))) {
    sql_note_damage(reading, "a problem does not match its digest");
  }
  return !reading->has_failed;
}

bool document_rows_read_scene(struct transaction *reading, struct digest scene, struct text *out) {
  sqlite3_stmt *row = sql_query(reading, "SELECT crc, json FROM scenes WHERE digest = ?",
                                SQL_VALUES(sql_digest(&scene)));
  if (!sql_next(reading, row)) {
    return false;
  }
  sql_add_bytes_at(row, 1, out);
  if (sql_crc(out->bytes, out->length).integer != sqlite3_column_int64(row, 0)) {
    sql_note_damage(reading, "a scene does not match its checksum");
  }
  return !reading->has_failed;
}

struct scene_in_store {
  struct store *store;
  struct digest digest;
  struct text *error;
};

static bool fetch_scene(void *context, struct text *out, struct text *reason) {
  const struct scene_in_store *scene = context;
  struct transaction reading = store_read(scene->store, scene->error);
  bool is_there = document_rows_read_scene(&reading, scene->digest, out);
  bool is_read = store_end(scene->store, &reading);
  if (!is_read || !is_there) {
    text_add(reason, is_read ? "its scene is no longer in the store" : scene->error->bytes);
  }
  return is_read && is_there;
}

struct problem *document_rows_build(struct store *store, struct scene_cache *scenes,
                                    const struct saved_query *query, struct text *reason,
                                    struct text *error) {
  struct scene_in_store source = {store, query->scene, error};
  struct scene *scene = scene_cache_load(scenes, query->scene, NULL, fetch_scene, &source, reason);
  struct problem *problem = scene ? problem_pose_again(scene, &query->json, reason) : NULL;
  scene_release(scene);
  return problem;
}

// ---- The upgrade from version 1 -----------------------------------------------------------------

// Moves one owner's jobs and problems from a `whole` document to its two parts.
static void split_for_owner(struct transaction *writing, struct digest whole, json_t *document,
                            uint64_t owner) {
  struct digest scene = scene_digest(document, owner);
  struct text scene_json = {0}, query = {0};
  if (!has_scene(writing, scene)) {
    json_syntax_print_new(&scene_json, scene_part_of(document));
    add_scene(writing, scene, &scene_json);
  }
  json_syntax_print_new(&query, query_part_of(document));
  struct digest part = add_document(writing, scene, &query);

  // Their `bytes` included the scene. Nothing is built here, so the new figures are estimates.
  const struct sql_value *values =
      SQL_VALUES(sql_digest(&part), sql_id(query.length), sql_digest(&whole), sql_id(owner));
  sql_run(writing,
          "UPDATE jobs SET document = ?, bytes = ?"
          " + (SELECT total(length(bytes)) FROM parts WHERE job = number)"
          " + (SELECT total(length(data)) FROM events WHERE job = number)"
          " WHERE document = ? AND +owner = ?",
          values);
  sql_run(writing,
          "UPDATE problems SET document = ?, scene_bytes = bytes, bytes = ?"
          " WHERE document = ? AND owner = ?",
          values);
  text_free(&scene_json);
  text_free(&query);
}

// False once nothing refers to the document.
static bool next_owner(struct transaction *writing, struct digest whole, uint64_t *owner) {
  sqlite3_stmt *row = sql_query(writing,
                                "SELECT owner FROM jobs WHERE document = ?1"
                                " UNION ALL SELECT owner FROM problems WHERE document = ?1",
                                SQL_VALUES(sql_digest(&whole)));
  bool is_there = sql_next(writing, row);
  *owner = is_there ? sql_id_at(row, 0) : 0;
  sqlite3_reset(row);
  return is_there;
}

// A damaged document stays as it is, with no scene, and so still reads as damaged.
static void split(struct transaction *writing, int64_t rowid) {
  sqlite3_stmt *row = sql_query(writing, "SELECT digest, json FROM documents WHERE rowid = ?",
                                SQL_VALUES(sql_integer(rowid)));
  if (!sql_next(writing, row)) {
    return;
  }
  struct text json = {0};
  sql_add_bytes_at(row, 1, &json);
  struct digest whole = digest_of("problem", json.bytes, json.length);
  json_t *document = has_digest_at(row, 0, whole) ? json_syntax_parse_own(json.bytes) : NULL;
  sqlite3_reset(row);
  text_free(&json);

  if (document) {
    for (uint64_t owner; next_owner(writing, whole, &owner);) {
      split_for_owner(writing, whole, document, owner);
    }
    sql_run(writing, "DELETE FROM documents WHERE rowid = ?", SQL_VALUES(sql_integer(rowid)));
  }
  json_decref(document);
}

void document_rows_split_all(struct transaction *writing) {
  int64_t rowid = 0;
  while ((rowid = sql_run(writing,
                          "SELECT rowid FROM documents WHERE scene IS NULL AND rowid > ?"
                          " ORDER BY rowid LIMIT 1",
                          SQL_VALUES(sql_integer(rowid))))) {
    split(writing, rowid);
  }
}
