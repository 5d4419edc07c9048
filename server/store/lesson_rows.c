#include "store/lesson_rows.h"

#define DIGITS_OF(number) #number
#define TEXT_OF(constant) DIGITS_OF(constant)

#define JOB_HAS_LESSON                                                                             \
  "jobs.problem_id = lessons.problem_id"                                                           \
  " AND jobs.generation & ~" TEXT_OF(                                                              \
      GENERATION_APART) " = lessons.generation"                                                    \
                        " AND lessons.number <= moment AND (dropped IS NULL OR dropped > moment)"

#define NO_JOB_HAS_LESSON                                                                          \
  "NOT EXISTS (SELECT 1 FROM jobs INDEXED BY jobs_with_lessons"                                    \
  " WHERE ended IS NULL AND moment IS NOT NULL AND " JOB_HAS_LESSON ")"

static int64_t checksum_of(const struct text *packed, const char *summary) {
  return sql_crc(packed->bytes, packed->length).integer ^ sql_crc(summary, strlen(summary)).integer;
}

void lesson_rows_add(struct transaction *writing, struct lesson_row row) {
  const struct lesson *lesson = row.lesson;
  const char *summary = row.summary ? row.summary : "";
  sql_run(writing, "INSERT INTO lessons VALUES (?, ?, ?, NULL, ?, ?, ?, ?, ?)",
          SQL_VALUES(sql_id(lesson->key), sql_text(row.problem_id), sql_id(row.generation),
                     sql_id(row.idempotency_key.key), sql_id(row.idempotency_key.fingerprint),
                     sql_text(summary), sql_integer(checksum_of(&lesson->packed, summary)),
                     sql_blob(lesson->packed.bytes, lesson->packed.length)));
}

void lesson_rows_drop(struct transaction *writing, uint64_t key, uint64_t moment) {
  sql_run(writing, "UPDATE lessons SET dropped = ? WHERE number = ?",
          SQL_VALUES(sql_id(moment), sql_id(key)));
}

void lesson_rows_set_generation(struct transaction *writing, const char *problem_id,
                                uint64_t generation) {
  sql_run(writing, "UPDATE problems SET generation = ? WHERE id = ?",
          SQL_VALUES(sql_id(generation), sql_text(problem_id)));
}

size_t lesson_rows_sweep(struct transaction *writing, uint64_t moment, size_t batch) {
  sql_run(writing,
          "DELETE FROM lessons WHERE number IN"
          " (SELECT number FROM lessons WHERE dropped <= ? AND " NO_JOB_HAS_LESSON " LIMIT ?)",
          SQL_VALUES(sql_id(moment), sql_id(batch)));
  return (size_t)sqlite3_changes(writing->connection->handle);
}

bool lesson_rows_discard(struct transaction *writing, uint64_t key) {
  const struct sql_value *values = SQL_VALUES(sql_id(key));
  sql_run(writing, "DELETE FROM lessons WHERE number = ? AND " NO_JOB_HAS_LESSON, values);
  return !sql_run(writing, "SELECT 1 FROM lessons WHERE number = ?", values);
}

// ---- At the daemon's start ----------------------------------------------------------------------

uint64_t lesson_rows_last_moment(struct transaction *reading) {
  return (uint64_t)sql_run(
      reading,
      "SELECT max(moment) FROM (SELECT max(number) AS moment FROM lessons"
      " UNION SELECT max(dropped) FROM lessons WHERE dropped IS NOT NULL"
      " UNION SELECT max(moment) FROM jobs WHERE ended IS NULL AND moment IS NOT NULL)",
      SQL_NO_VALUES);
}

void lesson_rows_visit(struct transaction *reading,
                       void (*visit)(void *context, struct found_lesson found), void *context) {
  sqlite3_stmt *rows =
      sql_query(reading,
                "SELECT l.number, problem_id, l.generation, l.key, l.fingerprint, l.summary, crc,"
                " l.bytes, dropped IS NOT NULL, owner"
                " FROM lessons AS l LEFT JOIN problems ON id = problem_id ORDER BY l.number",
                SQL_NO_VALUES);
  while (sql_next(reading, rows)) {
    const char *summary = sql_string_at(rows, 5);
    struct text packed = {0};
    sql_add_bytes_at(rows, 7, &packed);
    bool is_damaged = checksum_of(&packed, summary) != sqlite3_column_int64(rows, 6);
    struct lesson_row row = {
        .lesson =
            lesson_create(*summary ? LESSON_EXECUTION : LESSON_MOTION, sql_id_at(rows, 0), &packed),
        .problem_id = sql_string_at(rows, 1),
        .generation = sql_id_at(rows, 2),
        .summary = summary,
        .idempotency_key = {sql_id_at(rows, 3), sql_id_at(rows, 4)},
    };
    visit(context,
          (struct found_lesson){row, sql_id_at(rows, 9), sqlite3_column_int(rows, 8), is_damaged});
    lesson_release(row.lesson);
  }
}

struct lessons lesson_rows_of_job(struct transaction *reading, const char *job_id,
                                  const struct lessons *all) {
  sqlite3_stmt *rows = sql_query(reading,
                                 "SELECT lessons.number FROM jobs JOIN lessons ON " JOB_HAS_LESSON
                                 " WHERE id = ? ORDER BY lessons.number",
                                 SQL_VALUES(sql_text(job_id)));
  struct lessons lessons = {0};
  while (sql_next(reading, rows)) {
    struct lesson *lesson = lessons_find(all, sql_id_at(rows, 0));
    if (lesson) {
      lessons_add(&lessons, lesson);
    }
  }
  return lessons;
}
