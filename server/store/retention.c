#include "store/retention.h"

#include "common/clock.h"
#include "monitor/metrics.h"
#include "syntax/json_syntax.h"

#define MAX_BRIEF_JOBS 1000

static void delete_into(json_t *ids, struct transaction *writing, const char *sql,
                        const struct sql_value *values) {
  sqlite3_stmt *rows = sql_query(writing, sql, values);
  while (sql_next(writing, rows)) {
    json_array_append_new(ids, json_from_text(sql_string_at(rows, 0)));
  }
}

struct retention retention_of_brief_jobs(struct retention keep) {
  keep.count = keep.count < MAX_BRIEF_JOBS ? keep.count : MAX_BRIEF_JOBS;
  return keep;
}

// Brief jobs go first, or else are spared.
static void delete_oldest(json_t *ids, struct transaction *writing, int64_t owner,
                          bool may_be_brief, size_t count) {
  delete_into(ids, writing,
              "DELETE FROM jobs WHERE number IN (SELECT number FROM jobs"
              " WHERE owner = ? AND is_brief <= ? AND ended IS NOT NULL"
              " ORDER BY is_brief DESC, ended LIMIT ?) RETURNING id",
              SQL_VALUES(sql_integer(owner), sql_integer(may_be_brief), sql_id(count)));
}

static void sweep_by_count(json_t *ids, struct transaction *writing, struct retention keep,
                           size_t batch) {
  sqlite3_stmt *row =
      sql_query(writing,
                "SELECT owner, is_brief, count(*) - iif(is_brief, ?, ?) AS excess FROM jobs"
                " WHERE ended IS NOT NULL GROUP BY owner, is_brief HAVING excess > 0",
                SQL_VALUES(sql_id(retention_of_brief_jobs(keep).count), sql_id(keep.count)));
  if (sql_next(writing, row)) {
    int64_t owner = sqlite3_column_int64(row, 0);
    bool are_brief = sqlite3_column_int(row, 1);
    size_t excess = sql_id_at(row, 2);
    sqlite3_reset(row);
    delete_oldest(ids, writing, owner, are_brief, excess < batch ? excess : batch);
  }
}

static size_t bytes_in_use(struct transaction *writing) {
  return (size_t)sql_run(writing,
                         "SELECT (page_count - freelist_count) * page_size"
                         " FROM pragma_page_count, pragma_freelist_count, pragma_page_size",
                         SQL_NO_VALUES);
}

struct ended_jobs {
  size_t bytes;
  int64_t largest_owner;
};

// A scene counts once, and not at all if a stored problem would keep it anyway.
static struct ended_jobs measure_ended_jobs(struct transaction *writing) {
  sqlite3_stmt *owners = sql_query(
      writing,
      "SELECT owner, total(own.bytes) + total(scenes.bytes) AS bytes"
      " FROM (SELECT owner, sum(bytes) AS bytes, scene"
      "  FROM jobs LEFT JOIN documents ON digest = document"
      "  WHERE ended IS NOT NULL GROUP BY owner, scene) AS own"
      " LEFT JOIN scenes ON digest = scene AND digest NOT IN"
      "  (SELECT scene FROM problems JOIN documents ON digest = document WHERE scene IS NOT NULL)"
      " GROUP BY owner ORDER BY 2",
      SQL_NO_VALUES);
  struct ended_jobs ended = {0};
  while (sql_next(writing, owners)) {
    ended.largest_owner = sqlite3_column_int64(owners, 0);
    ended.bytes += sql_id_at(owners, 1);
  }
  return ended;
}

// Only ended jobs count. Stored problems and experience have their own limits, and deleting
// somebody's results would not make them smaller.
static void sweep_by_size(json_t *ids, struct transaction *writing, size_t most, size_t batch) {
  const size_t in_use = bytes_in_use(writing);
  const struct ended_jobs ended =
      in_use > most ? measure_ended_jobs(writing) : (struct ended_jobs){0};
  const size_t others = in_use > ended.bytes ? in_use - ended.bytes : 0;
  for (size_t i = 0; ended.bytes > most && i < batch && bytes_in_use(writing) > others + most;
       i++) {
    delete_oldest(ids, writing, ended.largest_owner, true, 1);
  }
}

json_t *retention_sweep(struct transaction *writing, struct retention keep, bool has_grown,
                        size_t batch) {
  json_t *ids = json_array();
  struct sql_value oldest = sql_real(clock_date() - keep.seconds);
  if (sql_run(writing, "SELECT 1 FROM jobs WHERE ended < ? LIMIT 1", SQL_VALUES(oldest))) {
    delete_into(ids, writing,
                "DELETE FROM jobs WHERE number IN"
                " (SELECT number FROM jobs WHERE ended < ? LIMIT ?) RETURNING id",
                SQL_VALUES(oldest, sql_id(batch)));
  }
  if (has_grown) {
    sweep_by_count(ids, writing, keep, batch);
    sweep_by_size(ids, writing, keep.bytes, batch);
  }
  metrics_set(METRIC_STORE_BYTES, "", (double)bytes_in_use(writing));
  return ids;
}
