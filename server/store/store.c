#include "store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "common/clock.h"
#include "monitor/log.h"
#include "monitor/metrics.h"
#include "store/headroom.h"
#include "store/integrity.h"
#include "store/schema.h"

#define WRITER_SETTINGS                                                                            \
  "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"                \
  "PRAGMA journal_size_limit = 8388608; PRAGMA secure_delete = FAST;"
#define READER_SETTINGS "PRAGMA query_only = ON; PRAGMA temp_store = MEMORY;"

// After a failed write, for the lock of another program. Running jobs' news waits meanwhile.
#define IMPATIENT_MILLISECONDS 100

// Even a deletion may need a new page, when it moves a longer key up in an index.
#define SPARE_PAGES 4

// A store that was full counts as writable again once it has room for some jobs.
#define PROBE_PAGES 64

// Lock order: the writer's, then `lock`.
struct store {
  struct folder folder;
  struct sql_connection writer, reader;
  struct headroom headroom;  // this and the next belong to the writer
  bool is_erasing;

  pthread_mutex_t lock;  // guards `trouble`
  struct text trouble;   // why a write failed; empty while all is well
};

static bool commit(struct store *store, struct transaction *writing);

// ---- Opening ------------------------------------------------------------------------------------

static off_t size_of(const char *path, const char *suffix) {
  struct text name = {0};
  text_printf(&name, "%s%s", path, suffix);
  struct stat facts;
  off_t size = stat(name.bytes, &facts) == 0 ? facts.st_size : 0;
  text_free(&name);
  return size;
}

// Makes the file if need be, for our user alone. SQLite gives its other files the same rights.
static bool prepare_file(const char *path, struct text *error) {
  if (size_of(path, "") == 0 && size_of(path, "-wal") > 0) {  // SQLite would delete that log
    text_add(error, "the file is damaged (it is empty or missing, but its -wal file is not)");
    return false;
  }
  if (size_of(path, "") == 0 && access(path, F_OK) == 0) {  // or a first start was cut short
    log_message(LOG_WARNING, "store", "%s is empty, so it starts as a new store", path);
  }
  int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file < 0) {
    text_add(error, strerror(errno));
    return false;
  }
  close(file);
  return true;
}

// Closing would copy the log into the file, which we may yet refuse.
static bool open_untouched(struct sql_connection *writer, const char *path, const char *vfs,
                           struct text *error) {
  return sql_open(writer, path, vfs, error) &&
         sqlite3_db_config(writer->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL) == SQLITE_OK;
}

// SQLite makes its -shm file anew at each start, to share the log's index with other programs. With
// no room for that, "unix-excl" keeps the index in memory, and other programs out.
static const char *choose_vfs(const char *path) {
  struct sql_connection trial;
  struct text ignored = {0};
  const bool is_refused = open_untouched(&trial, path, NULL, &ignored) &&
                          !sql_script(&trial, "PRAGMA user_version", &ignored);
  const int code = is_refused ? sqlite3_extended_errcode(trial.handle) : SQLITE_OK;
  const bool lacks_room = code == SQLITE_IOERR_SHMOPEN || code == SQLITE_IOERR_SHMSIZE ||
                          (code == SQLITE_CANTOPEN && sqlite3_system_errno(trial.handle) == ENOSPC);
  sql_close(&trial);
  text_free(&ignored);
  if (!lacks_room) {
    return NULL;
  }
  log_message(LOG_WARNING, "store",
              "there is no room for %s-shm, so no backup can be made until the next start", path);
  return "unix-excl";
}

static bool upgrade(struct store *store, struct text *error) {
  struct transaction writing = store_write(store, error);
  schema_upgrade(&writing);
  return commit(store, &writing);
}

static bool open_connections(struct store *store, const char *path, struct text *error) {
  struct sql_connection *writer = &store->writer;
  store->headroom = headroom_reclaim(store->folder.lock);
  const char *vfs = choose_vfs(path);
  bool is_latest = false;
  if (!open_untouched(writer, path, vfs, error) ||
      !sql_script(writer, "PRAGMA temp_store = MEMORY", error) ||
      !schema_check(writer, &is_latest, error) || !integrity_ensure(writer, error)) {
    return false;
  }
  sqlite3_db_config(writer->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
  return sql_script(writer, WRITER_SETTINGS, error) &&
         headroom_attach(&store->headroom, writer, error) && (is_latest || upgrade(store, error)) &&
         sql_open(&store->reader, path, vfs, error) &&
         sql_script(&store->reader, READER_SETTINGS, error);
}

struct store *store_open(struct folder folder, struct text *error) {
  struct store *store = memory_zeroed(1, sizeof *store);
  store->folder = folder;
  store->headroom = (struct headroom){.file = -1, .log = -1};
  pthread_mutex_init(&store->lock, NULL);

  // With a leading "./", no folder's name can pass for a URI.
  struct text path = {0}, reason = {0};
  text_printf(&path, "%s%s/" STORE_FILE_NAME, *folder.path.bytes == '/' ? "" : "./",
              folder.path.bytes);
  if (prepare_file(path.bytes, &reason) && open_connections(store, path.bytes, &reason)) {
    folder_watch_for_crash(&store->folder);
  } else {
    text_printf(error, "cannot open %s: %s. It was left as it is.", path.bytes, reason.bytes);
    store_close(store);
    store = NULL;
  }
  text_free(&path);
  text_free(&reason);
  return store;
}

void store_close(struct store *store) {
  if (store) {
    sql_close(&store->reader);
    headroom_close(&store->headroom, &store->writer);
    folder_release(&store->folder);
    text_free(&store->trouble);
    pthread_mutex_destroy(&store->lock);
    free(store);
  }
}

const struct folder *store_folder(const struct store *store) {
  return &store->folder;
}

// ---- Transactions -------------------------------------------------------------------------------

struct transaction store_read(struct store *store, struct text *error) {
  return sql_begin_reading(&store->reader, error);
}

static bool is_in_trouble(struct store *store) {
  pthread_mutex_lock(&store->lock);
  bool has_trouble = store->trouble.length > 0;
  pthread_mutex_unlock(&store->lock);
  return has_trouble;
}

static struct transaction begin_writing(struct store *store, bool is_erasing, struct text *error) {
  struct sql_connection *writer = &store->writer;
  pthread_mutex_lock(&writer->lock);
  sqlite3_busy_timeout(writer->handle,
                       is_in_trouble(store) ? IMPATIENT_MILLISECONDS : SQL_BUSY_MILLISECONDS);
  store->is_erasing = is_erasing;
  headroom_clear_log(&store->headroom, writer);
  return sql_begin_writing(writer, error);
}

struct transaction store_write(struct store *store, struct text *error) {
  return begin_writing(store, false, error);
}

struct transaction store_erase(struct store *store, struct text *error) {
  return begin_writing(store, true, error);
}

// Returns whether that is news.
static bool set_trouble(struct store *store, const char *reason) {
  pthread_mutex_lock(&store->lock);
  bool is_news = (store->trouble.length > 0) != (*reason != '\0');
  text_free(&store->trouble);
  text_add(&store->trouble, reason);
  pthread_mutex_unlock(&store->lock);
  return is_news;
}

// Sees that the file has at least so many.
static void make_free_pages(struct transaction *writing, int count) {
  sql_run(writing, "INSERT INTO probe SELECT zeroblob(? * page_size) FROM pragma_page_size",
          SQL_VALUES(sql_integer(count)));
  sql_run(writing, "DELETE FROM probe", SQL_NO_VALUES);
}

static bool commit(struct store *store, struct transaction *writing) {
  int has_moved = 0;
  sqlite3_file_control(writing->connection->handle, NULL, SQLITE_FCNTL_HAS_MOVED, &has_moved);
  if (has_moved) {  // SQLite would go on writing to a file that no next daemon can find
    sql_note_damage(writing, "it was moved or deleted while in use");
  }
  if (!store->is_erasing &&
      sql_run(writing, "PRAGMA freelist_count", SQL_NO_VALUES) < SPARE_PAGES) {
    make_free_pages(writing, SPARE_PAGES);
  }
  headroom_grow_file(&store->headroom, writing);
  return sql_end(writing);
}

bool store_end(struct store *store, struct transaction *transaction) {
  bool is_write = transaction->connection == &store->writer;
  bool has_changes = is_write && sql_has_changes(transaction);
  double start = clock_now();
  if (has_changes ? commit(store, transaction) : sql_end(transaction)) {
    if (has_changes) {
      metrics_observe(METRIC_COMMIT_SECONDS, "", clock_now() - start);
    }
    return true;
  }
  const char *reason = transaction->error->bytes;
  metrics_add(METRIC_STORE_FAILURES, "", 1);
  if (!is_write || set_trouble(store, reason)) {
    log_message(LOG_ERROR, "store", "cannot %s the store: %s", is_write ? "write to" : "read",
                reason);
  }
  return false;
}

bool store_is_writable(struct store *store, struct text *error) {
  pthread_mutex_lock(&store->lock);
  bool is_writable = store->trouble.length == 0;
  if (!is_writable) {
    text_add(error, store->trouble.bytes);
  }
  pthread_mutex_unlock(&store->lock);
  return is_writable;
}

void store_probe(struct store *store) {
  if (!is_in_trouble(store)) {
    return;
  }
  struct text error = {0};
  struct transaction writing = store_write(store, &error);
  make_free_pages(&writing, PROBE_PAGES);
  if (commit(store, &writing)) {
    set_trouble(store, "");
    log_message(LOG_WARNING, "store", "the store can be written to again");
  }
  text_free(&error);
}
