#include "store/job_rows.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "common/clock.h"
#include "import/settings.h"
#include "store/ending.h"
#include "store/packing.h"
#include "syntax/enum_names.h"
#include "syntax/json_syntax.h"

// ---- Writing ------------------------------------------------------------------------------------

// Takes over `bytes`. With none it writes nothing.
static void put_part(struct transaction *writing, int64_t job, const char *name,
                     struct text *bytes) {
  if (bytes->length > 0) {
    sql_run(writing, "REPLACE INTO parts VALUES (?, ?, ?, ?)",
            SQL_VALUES(sql_integer(job), sql_text(name), sql_crc(bytes->bytes, bytes->length),
                       sql_blob(bytes->bytes, bytes->length)));
  }
  text_free(bytes);
}

static void put_trajectory(struct transaction *writing, int64_t job, const char *name,
                           const mabrrt_trajectory *trajectory) {
  struct text bytes = {0};
  pack_trajectory(&bytes, trajectory);
  put_part(writing, job, name, &bytes);
}

static void put_clusters(struct transaction *writing, int64_t job, const char *name,
                         const mabrrt_clusters *clusters) {
  struct text bytes = {0};
  pack_clusters(&bytes, clusters);
  put_part(writing, job, name, &bytes);
}

static void put_families(struct transaction *writing, int64_t job,
                         const mabrrt_families *families) {
  struct text bytes = {0};
  pack_families(&bytes, families);
  put_part(writing, job, "families", &bytes);
}

static void put_regions(struct transaction *writing, int64_t job, struct regions regions) {
  struct text bytes = {0};
  pack_regions(&bytes, regions.items, regions.count);
  put_part(writing, job, "regions", &bytes);
}

static void put_settings(struct transaction *writing, int64_t job, const struct record *record) {
  json_t *json = json_object();
  settings_put(json, &record->settings);
  report_put_origin(json, &record->origin);
  struct text bytes = {0};
  json_syntax_print_new(&bytes, json);
  put_part(writing, job, "settings", &bytes);
}

// Only until the job has ended, when its last event has them.
static void put_warnings(struct transaction *writing, int64_t job, const struct record *record) {
  struct text bytes = {0};
  if (record->warnings.count > 0 && !record_has_ended(record)) {
    json_syntax_print_new(&bytes, warnings_to_json(&record->warnings));
    put_part(writing, job, "warnings", &bytes);
  } else {
    sql_run(writing, "DELETE FROM parts WHERE job = ? AND name = 'warnings'",
            SQL_VALUES(sql_integer(job)));
  }
}

static void put_events(struct transaction *writing, int64_t job, const struct event_log *events,
                       size_t first) {
  for (size_t id = first; id <= events->count; id++) {
    struct event event = event_log_get(events, id);
    sql_run(writing, "INSERT INTO events VALUES (?, ?, ?, ?, ?)",
            SQL_VALUES(sql_integer(job), sql_id(id), sql_span(event.type, event.type_length),
                       sql_crc(event.data, event.data_length),
                       sql_span(event.data, event.data_length)));
  }
}

// After the parts, since the job's `bytes` are all that it has in the file but its scene.
static void put_progress(struct transaction *writing, int64_t job, const struct record *record) {
  const struct report report = record_report(record);
  const mabrrt_progress *progress = &report.progress;
  const bool has_ended = record_has_ended(record);
  const size_t query_bytes = record->problem ? record->problem->query_json.length : 0;
  struct text summary = {0};
  json_syntax_print_new(&summary, report_summary_to_json(&report));
  sql_run(writing,
          "UPDATE jobs SET ended = ?, restarts = ?, crashes = ?, status = ?, stop_reason = ?,"
          " cost = ?, seconds = ?, iterations = ?, has_clusters = ?, event_count = ?, summary = ?,"
          " bytes = ? + (SELECT total(length(bytes)) FROM parts WHERE job = number)"
          " WHERE number = ?",
          SQL_VALUES(sql_real(has_ended ? record->ended : NAN), sql_integer(record->restarts),
                     sql_integer(record->crashes), sql_text(status_names[progress->status]),
                     sql_text(stop_reason_names[progress->stop_reason]),
                     sql_real(history_score(&record->history)), sql_real(progress->seconds),
                     sql_id(progress->counts.iterations),
                     sql_integer(record->clusters && record->clusters->cluster_count > 0),
                     sql_id(record->events.count), sql_text(summary.bytes),
                     sql_id(query_bytes + summary.length + record->events.stream.length),
                     sql_integer(job)));
  text_free(&summary);
}

void job_rows_cancel(struct transaction *writing, uint64_t owner, const char *id) {
  const int64_t job =
      sql_run(writing, "SELECT number FROM jobs WHERE owner = ? AND id = ? AND ended IS NULL",
              SQL_VALUES(sql_id(owner), sql_text(id)));
  if (job > 0) {
    struct text bytes = {0};
    text_add(&bytes, "true");
    put_part(writing, job, "cancelled", &bytes);
  }
}

void job_rows_add(struct transaction *writing, const struct record *record) {
  const char *problem_id = record->origin.problem_id;
  struct digest document = document_rows_add(writing, record->problem);
  int64_t job = sql_run(
      writing,
      "INSERT INTO jobs (id, owner, share, key, fingerprint, document, problem_id, name, created,"
      " generation, moment, is_brief) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, nullif(?, 0), ?)"
      " RETURNING number",
      SQL_VALUES(sql_text(record->id), sql_id(record->client.owner), sql_id(record->client.share),
                 sql_id(record->idempotency_key.key), sql_id(record->idempotency_key.fingerprint),
                 sql_digest(&document), sql_text(*problem_id ? problem_id : NULL),
                 sql_text(record->name), sql_integer(record->created), sql_id(record->generation),
                 sql_id(record->moment), sql_integer(record_is_brief(record))));
  put_settings(writing, job, record);
  put_trajectory(writing, job, "warm_start", record->warm_start);
  put_clusters(writing, job, "given_clusters", record->given_clusters);
  put_regions(writing, job, record->regions);
  if (*record->origin.replaces) {
    job_rows_cancel(writing, record->client.owner, record->origin.replaces);
  }
}

static void erase_results(struct transaction *writing, int64_t job, const struct record *record) {
  sql_run(writing, "DELETE FROM parts WHERE job = ? AND name IN ('best', 'improvements')",
          SQL_VALUES(sql_integer(job)));
  sql_run(writing, "DELETE FROM events WHERE job = ?", SQL_VALUES(sql_integer(job)));
  put_trajectory(writing, job, "warm_start", record->warm_start);
}

void job_rows_update_restarts(struct transaction *writing, const struct record *record) {
  sql_run(writing, "UPDATE jobs SET restarts = ?, crashes = ? WHERE id = ?",
          SQL_VALUES(sql_integer(record->restarts), sql_integer(record->crashes),
                     sql_text(record->id)));
}

void job_rows_update(struct transaction *writing, const struct record *record) {
  sqlite3_stmt *row = sql_query(writing, "SELECT number, event_count, cost FROM jobs WHERE id = ?",
                                SQL_VALUES(sql_text(record->id)));
  if (!sql_next(writing, row)) {
    return;
  }
  const int64_t job = sqlite3_column_int64(row, 0);
  size_t saved_events = sql_id_at(row, 1);
  double saved_score =
      sqlite3_column_type(row, 2) == SQLITE_NULL ? INFINITY : sqlite3_column_double(row, 2);
  sqlite3_reset(row);
  if (record->has_withdrawn) {
    erase_results(writing, job, record);
    saved_events = 0;
    saved_score = INFINITY;
  }

  // The last best may be a smoother one of the same cost.
  if (record->best && (history_score(&record->history) < saved_score || record_has_ended(record))) {
    struct text history = {0};
    pack_improvements(&history, record->history.items, record->history.count);
    put_part(writing, job, "improvements", &history);
    put_trajectory(writing, job, "best", record->best);
  }
  put_warnings(writing, job, record);
  put_events(writing, job, &record->events, saved_events + 1);
  if (record_has_ended(record)) {
    put_trajectory(writing, job, "nearest_miss", record->nearest_miss);
    put_clusters(writing, job, "clusters", record->clusters);
    put_families(writing, job, record->families);
    sql_run(
        writing,
        "DELETE FROM parts WHERE job = ? AND name IN ('warm_start', 'given_clusters', 'cancelled')",
        SQL_VALUES(sql_integer(job)));
  }
  put_progress(writing, job, record);
}

bool job_rows_delete(struct transaction *writing, uint64_t owner, const char *id) {
  return sql_run(writing, "DELETE FROM jobs WHERE owner = ? AND id = ? RETURNING 1",
                 SQL_VALUES(sql_id(owner), sql_text(id)));
}

// ---- Reading ------------------------------------------------------------------------------------

static bool read_settings(const struct text *bytes, struct record *record) {
  json_t *json = json_syntax_parse_own(bytes->bytes);
  bool is_sound = settings_read_own(json, &record->settings);
  record->origin = report_read_origin(json);
  json_decref(json);
  return is_sound;
}

static bool read_history(const struct text *bytes, struct history *history) {
  size_t count;
  struct improvement *items = unpack_improvements(bytes, &count);
  for (size_t i = 0; i < count; i++) {
    history_add(history, items[i]);
  }
  free(items);
  return count > 0;
}

static bool read_warnings(const struct text *bytes, struct warnings *warnings) {
  json_t *json = json_syntax_parse_own(bytes->bytes);
  *warnings = warnings_from_json(json);
  json_decref(json);
  return warnings->count > 0;
}

static bool read_part(const char *name, const struct text *bytes, struct record *record) {
  if (strcmp(name, "settings") == 0) {
    return read_settings(bytes, record);
  }
  if (strcmp(name, "cancelled") == 0) {
    return record->was_cancelled = true;
  }
  if (strcmp(name, "improvements") == 0) {
    return read_history(bytes, &record->history);
  }
  if (strcmp(name, "warnings") == 0) {
    return read_warnings(bytes, &record->warnings);
  }
  if (strcmp(name, "families") == 0) {
    return (record->families = unpack_families(bytes)) != NULL;
  }
  if (strcmp(name, "regions") == 0) {
    return (record->regions.items = unpack_regions(bytes, &record->regions.count)) != NULL;
  }
  int index = name_index(name, NAMES("best", "nearest_miss", "warm_start"));
  if (index >= 0) {
    mabrrt_trajectory **places[] = {&record->best, &record->nearest_miss, &record->warm_start};
    return (*places[index] = unpack_trajectory(bytes)) != NULL;
  }
  index = name_index(name, NAMES("clusters", "given_clusters"));
  mabrrt_clusters **places[] = {&record->clusters, &record->given_clusters};
  return index >= 0 && (*places[index] = unpack_clusters(bytes)) != NULL;
}

// For a query of a name, a CRC and bytes.
static bool next_checked(struct transaction *reading, sqlite3_stmt *rows, struct text *bytes) {
  text_free(bytes);
  if (!sql_next(reading, rows)) {
    return false;
  }
  sql_add_bytes_at(rows, 2, bytes);
  if (sql_crc(bytes->bytes, bytes->length).integer != sqlite3_column_int64(rows, 1)) {
    sql_note_damage(reading, "a job does not match its checksum");
    text_free(bytes);
  }
  return !reading->has_failed;
}

static void read_parts_and_events(struct transaction *reading, int64_t job, struct record *record) {
  struct text bytes = {0};
  sqlite3_stmt *rows = sql_query(reading, "SELECT name, crc, bytes FROM parts WHERE job = ?",
                                 SQL_VALUES(sql_integer(job)));
  while (next_checked(reading, rows, &bytes)) {
    if (!read_part(sql_string_at(rows, 0), &bytes, record)) {
      sql_note_damage(reading, "a part of a job does not read");
    }
  }
  rows = sql_query(reading, "SELECT type, crc, data FROM events WHERE job = ? ORDER BY id",
                   SQL_VALUES(sql_integer(job)));
  while (next_checked(reading, rows, &bytes)) {
    const char *type = sql_string_at(rows, 0);
    if (strcmp(type, "done") == 0) {
      ending_read(record, bytes.bytes);
    } else {
      event_log_add_text(&record->events, type, bytes.bytes);
    }
  }
}

bool job_rows_read(struct transaction *reading, const char *id, struct record *record) {
  enum {
    NUMBER,
    OWNER,
    SHARE,
    KEY,
    FINGERPRINT,
    NAME,
    CREATED,
    ENDED,
    RESTARTS,
    CRASHES
  };
  enum {
    STATUS = CRASHES + 1,
    STOP_REASON,
    SECONDS,
    ITERATIONS,
    EVENT_COUNT,
    GENERATION,
    MOMENT
  };
  sqlite3_stmt *row = sql_query(
      reading,
      "SELECT number, owner, share, key, fingerprint, name, created, ended, restarts, crashes,"
      " status, stop_reason, seconds, iterations, event_count, generation, moment"
      " FROM jobs WHERE id = ?",
      SQL_VALUES(sql_text(id)));
  if (!sql_next(reading, row)) {
    return false;
  }
  snprintf(record->id, sizeof record->id, "%s", id);
  record->client = (struct client){sql_id_at(row, OWNER), sql_id_at(row, SHARE)};
  record->idempotency_key =
      (struct idempotency_key){sql_id_at(row, KEY), sql_id_at(row, FINGERPRINT)};
  record->name = memory_copy_string((const char *)sqlite3_column_text(row, NAME));
  record->created = sqlite3_column_int64(row, CREATED);
  record->arrived = clock_now() - fmax(clock_date() - (double)record->created, 0);
  record->ended = sqlite3_column_double(row, ENDED);
  record->restarts = sqlite3_column_int(row, RESTARTS);
  record->crashes = sqlite3_column_int(row, CRASHES);
  record->generation = sql_id_at(row, GENERATION);
  record->moment = sql_id_at(row, MOMENT);
  read_parts_and_events(reading, sqlite3_column_int64(row, NUMBER), record);

  int status = name_index(sql_string_at(row, STATUS), status_names);
  int stop_reason = name_index(sql_string_at(row, STOP_REASON), stop_reason_names);
  if (status < 0 || stop_reason < 0 || record->events.count == 0 ||
      record->events.count != sql_id_at(row, EVENT_COUNT)) {
    sql_note_damage(reading, "a job is not whole");
    return false;
  }
  record->progress = (mabrrt_progress){
      .status = (mabrrt_status)status,
      .stop_reason = (mabrrt_stop_reason)stop_reason,
      .stop_detail = record->stop_detail,
      .seconds = sqlite3_column_double(row, SECONDS),
      .counts.iterations = sql_id_at(row, ITERATIONS),
  };
  return !reading->has_failed;
}

bool job_rows_read_query(struct transaction *reading, const char *id, struct saved_query *query) {
  sqlite3_stmt *row = sql_query(
      reading,
      "SELECT digest, scene, json FROM documents JOIN jobs ON digest = document WHERE id = ?",
      SQL_VALUES(sql_text(id)));
  return document_rows_read_query(reading, row, query);
}
