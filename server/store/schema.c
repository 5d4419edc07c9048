#include "store/schema.h"

#include "base/memory.h"
#include "monitor/log.h"
#include "store/document_rows.h"

#define APPLICATION_ID 0x6d616272  // "mabr"

static const char version_1[] =
    // A problem's JSON is kept once, for as long as a job or a stored problem uses it.
    "CREATE TABLE documents (digest BLOB PRIMARY KEY, json TEXT NOT NULL);"

    // A `summary` is the line in a list. `key` and `fingerprint` are an idempotency key (client.h),
    // or 0.
    "CREATE TABLE problems ("
    "  number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,"
    "  owner INTEGER NOT NULL, share INTEGER NOT NULL,"
    "  key INTEGER NOT NULL, fingerprint INTEGER NOT NULL,"
    "  document BLOB NOT NULL REFERENCES documents, summary TEXT NOT NULL, bytes INTEGER NOT NULL);"
    "CREATE INDEX problems_by_document ON problems (document);"

    // Dates are seconds since 1970. `ended` is NULL until the job has.
    "CREATE TABLE jobs ("
    "  number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE,"
    "  owner INTEGER NOT NULL, share INTEGER NOT NULL,"
    "  key INTEGER NOT NULL, fingerprint INTEGER NOT NULL,"
    "  document BLOB NOT NULL REFERENCES documents, problem_id TEXT, name TEXT,"
    "  created INTEGER NOT NULL, ended REAL, restarts INTEGER, crashes INTEGER,"
    "  status TEXT, stop_reason TEXT, cost REAL, seconds REAL, iterations INTEGER,"
    "  has_clusters INTEGER, event_count INTEGER, summary TEXT, bytes INTEGER);"
    "CREATE INDEX jobs_by_owner ON jobs (owner, number);"
    "CREATE INDEX jobs_by_end ON jobs (ended);"
    "CREATE INDEX jobs_by_owner_and_end ON jobs (owner, ended) WHERE ended IS NOT NULL;"
    "CREATE INDEX jobs_by_key ON jobs (key) WHERE key != 0;"
    "CREATE INDEX jobs_by_problem ON jobs (problem_id, number) WHERE problem_id IS NOT NULL;"
    "CREATE INDEX jobs_by_document ON jobs (document);"

    // SQLite notices damage to its own structure, and a CRC-32 notices it in ours.
    "CREATE TABLE events ("
    "  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, id INTEGER NOT NULL,"
    "  type TEXT NOT NULL, crc INTEGER NOT NULL, data TEXT NOT NULL, PRIMARY KEY (job, id));"

    // A job's settings and warnings as JSON; its trajectories, clusters and improvements packed.
    "CREATE TABLE parts ("
    "  job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE, name TEXT NOT NULL,"
    "  crc INTEGER NOT NULL, bytes BLOB NOT NULL, PRIMARY KEY (job, name));"

    "CREATE TRIGGER job_deleted AFTER DELETE ON jobs BEGIN"
    "  DELETE FROM documents WHERE digest = old.document"
    "    AND NOT EXISTS (SELECT 1 FROM jobs WHERE document = old.document)"
    "    AND NOT EXISTS (SELECT 1 FROM problems WHERE document = old.document);"
    "END;"
    "CREATE TRIGGER problem_deleted AFTER DELETE ON problems BEGIN"
    "  DELETE FROM documents WHERE digest = old.document"
    "    AND NOT EXISTS (SELECT 1 FROM jobs WHERE document = old.document)"
    "    AND NOT EXISTS (SELECT 1 FROM problems WHERE document = old.document);"
    "END;"

    // Written to and emptied: to learn whether a full disk has room again, and to make free pages.
    "CREATE TABLE probe (bytes BLOB);";

static const char version_2[] =
    // A scene is kept once, for as long as a document refers to it. `bytes` is the JSON's length.
    "CREATE TABLE scenes ("
    "  digest BLOB PRIMARY KEY, bytes INTEGER NOT NULL, crc INTEGER NOT NULL, json TEXT NOT NULL);"

    // A document's JSON is now only the query.
    "ALTER TABLE documents ADD COLUMN scene BLOB REFERENCES scenes;"
    "CREATE INDEX documents_by_scene ON documents (scene);"
    "CREATE TRIGGER document_deleted AFTER DELETE ON documents BEGIN"
    "  DELETE FROM scenes WHERE digest = old.scene"
    "    AND NOT EXISTS (SELECT 1 FROM documents WHERE scene = old.scene);"
    "END;"

    // The `bytes` of a job and of a problem now leave out the scene.
    "ALTER TABLE problems ADD COLUMN scene_bytes INTEGER NOT NULL DEFAULT 0;";

static const char version_3[] =
    // What stored problems have learned; lesson_rows.h explains `generation`, `dropped` and
    // `moment`. Only an execution has a `summary` and an idempotency key.
    "CREATE TABLE lessons ("
    "  number INTEGER PRIMARY KEY, problem_id TEXT NOT NULL, generation INTEGER NOT NULL,"
    "  dropped INTEGER, key INTEGER NOT NULL, fingerprint INTEGER NOT NULL,"
    "  summary TEXT NOT NULL, crc INTEGER NOT NULL, bytes BLOB NOT NULL);"
    "CREATE INDEX lessons_by_problem ON lessons (problem_id);"
    "CREATE INDEX lessons_by_drop ON lessons (dropped) WHERE dropped IS NOT NULL;"
    "ALTER TABLE problems ADD COLUMN generation INTEGER NOT NULL DEFAULT 0;"
    "ALTER TABLE jobs ADD COLUMN generation INTEGER NOT NULL DEFAULT 0;"

    // NULL for a job without `experience`. The `cost` of one with it includes its risk.
    "ALTER TABLE jobs ADD COLUMN moment INTEGER;"
    "CREATE INDEX jobs_with_lessons ON jobs (problem_id)"
    "  WHERE ended IS NULL AND moment IS NOT NULL;";

static const char version_4[] =
    // Retention counts brief jobs (record.h) apart from the others.
    "ALTER TABLE jobs ADD COLUMN is_brief INTEGER NOT NULL DEFAULT 0;"
    "DROP INDEX jobs_by_owner_and_end;"
    "CREATE INDEX jobs_by_kind_and_end ON jobs (owner, is_brief DESC, ended)"
    "  WHERE ended IS NOT NULL;";

// Step n takes a file from version n to n + 1, and a new file goes through them all. Never change a
// step that was released: add one, and a sample of its version to tests/e2e/stores.
static const struct {
  const char *script;
  void (*convert_rows)(struct transaction *writing);  // after the script; may be NULL
} steps[] = {
    {version_1, NULL},
    {version_2, document_rows_split_all},
    {version_3, NULL},
    {version_4, NULL},
};

#define LATEST_VERSION ((int)COUNT_OF(steps))

static int version_of(struct transaction *transaction) {
  return (int)sql_run(transaction, "PRAGMA user_version", SQL_NO_VALUES);
}

bool schema_check(struct sql_connection *connection, bool *is_latest, struct text *error) {
  struct transaction reading = sql_begin_reading(connection, error);
  int version = version_of(&reading);
  bool is_empty = sql_run(&reading, "SELECT count(*) FROM sqlite_schema", SQL_NO_VALUES) == 0;
  bool is_ours = sql_run(&reading, "PRAGMA application_id", SQL_NO_VALUES) == APPLICATION_ID;
  *is_latest = version == LATEST_VERSION;
  if (!sql_end(&reading)) {
    return false;
  }

  if (version > LATEST_VERSION) {
    text_printf(error,
                "its schema is version %d, from a newer mabrrtd; this one knows versions up to %d",
                version, LATEST_VERSION);
    return false;
  }
  if (version < 0 || (version == 0 ? !is_empty : !is_ours)) {
    text_add(error, "it is some other program's database");
    return false;
  }
  return true;
}

void schema_upgrade(struct transaction *writing) {
  int version = version_of(writing);
  if (version > 0 && version < LATEST_VERSION) {
    log_message(LOG_INFO, "store", "upgrading the store from version %d to %d", version,
                LATEST_VERSION);
  }
  for (; version < LATEST_VERSION && !writing->has_failed; version++) {
    struct text script = {0};
    text_printf(&script, "%s PRAGMA application_id = %d; PRAGMA user_version = %d;",
                steps[version].script, APPLICATION_ID, version + 1);
    writing->has_failed = !sql_script(writing->connection, script.bytes, writing->error);
    text_free(&script);
    if (steps[version].convert_rows) {
      steps[version].convert_rows(writing);
    }
  }
}
