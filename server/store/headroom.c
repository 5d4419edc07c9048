#include "store/headroom.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "store/store.h"

#define LOG_NAME STORE_FILE_NAME "-wal"
#define RESERVE_NAME "reserve"

// A deletion writes only the pages that pointed to what it frees: about 100 KiB for a job.
#define LOG_ROOM ((off_t)2 * 1024 * 1024)

#define CHECKPOINT_PAGES 1000  // SQLite's own default

// From https://sqlite.org/fileformat2.html#walformat, with SQLite's default size of a page.
#define LOG_HEADER_BYTES 32
#define LOG_FRAME_BYTES (24 + 4096)

static off_t size_of(int file) {
  struct stat facts;
  return fstat(file, &facts) == 0 ? facts.st_size : 0;
}

// Returns why it could not, or 0.
static int grow(int file, off_t size) {
  const off_t present = size_of(file);
  return size > present ? posix_fallocate(file, present, size - present) : 0;
}

// ---- Writing ------------------------------------------------------------------------------------

static int after_commit(void *headroom, sqlite3 *handle, const char *database, int log_pages) {
  ((struct headroom *)headroom)->log_pages = log_pages;
  if (log_pages >= CHECKPOINT_PAGES) {
    sqlite3_wal_checkpoint(handle, database);
  }
  return SQLITE_OK;
}

void headroom_clear_log(struct headroom *headroom, struct sql_connection *writer) {
  if (grow(headroom->log, (off_t)headroom->log_pages * LOG_FRAME_BYTES + LOG_ROOM) != 0 &&
      headroom->log_pages > 0 &&
      sqlite3_wal_checkpoint_v2(writer->handle, "main", SQLITE_CHECKPOINT_RESTART, NULL, NULL) ==
          SQLITE_OK) {
    headroom->log_pages = 0;
  }
}

void headroom_grow_file(struct headroom *headroom, struct transaction *writing) {
  const off_t present = size_of(headroom->file);
  const off_t needed = sql_run(writing, "PRAGMA page_count", SQL_NO_VALUES) *
                       sql_run(writing, "PRAGMA page_size", SQL_NO_VALUES);
  const int cause = grow(headroom->file, needed);
  if (cause) {
    int outcome = ftruncate(headroom->file, present);  // since it may have got a part
    (void)outcome;
    sql_note_failure(writing, cause == ENOSPC ? SQL_DISK_IS_FULL : strerror(cause));
  }
}

// ---- From one daemon to the next ----------------------------------------------------------------

// SQLite takes a log with no header for an empty one, whatever follows.
static bool blank(int log) {
  static const char zeros[LOG_HEADER_BYTES];
  char header[LOG_HEADER_BYTES];
  return pread(log, header, sizeof header, 0) == sizeof header &&
         (memcmp(header, zeros, sizeof zeros) == 0 ||
          (pwrite(log, zeros, sizeof zeros, 0) == sizeof zeros && fdatasync(log) == 0));
}

// A reserve that has a second name is still a log, because its daemon was killed as it closed.
struct headroom headroom_reclaim(int folder) {
  struct stat file, facts;
  const int reserve = openat(folder, RESERVE_NAME, O_RDWR | O_CLOEXEC | O_NOFOLLOW);
  if (reserve >= 0) {
    if (fstatat(folder, STORE_FILE_NAME, &file, 0) == 0 && file.st_size > 0 &&
        fstat(reserve, &facts) == 0 && facts.st_nlink == 1 && blank(reserve)) {
      int outcome = linkat(folder, RESERVE_NAME, folder, LOG_NAME, 0);  // unless there is a log
      (void)outcome;
    }
    close(reserve);
  }
  return (struct headroom){.folder = folder, .file = -1, .log = -1};
}

bool headroom_attach(struct headroom *headroom, struct sql_connection *writer, struct text *error) {
  if (!sql_script(writer, "PRAGMA user_version", error)) {  // a first read makes the log
    return false;
  }
  unlinkat(headroom->folder, RESERVE_NAME, 0);
  if ((headroom->file = openat(headroom->folder, STORE_FILE_NAME, O_RDWR | O_CLOEXEC)) < 0 ||
      (headroom->log = openat(headroom->folder, LOG_NAME, O_RDWR | O_CLOEXEC)) < 0) {
    text_add(error, strerror(errno));
    return false;
  }
  sqlite3_wal_hook(writer->handle, after_commit, headroom);
  sqlite3_wal_checkpoint_v2(writer->handle, "main", SQLITE_CHECKPOINT_PASSIVE, &headroom->log_pages,
                            NULL);
  headroom->log_pages = headroom->log_pages > 0 ? headroom->log_pages : 0;
  headroom_clear_log(headroom, writer);
  return true;
}

// Closing any descriptor of the file gives up SQLite's locks on it, so ours is closed last.
void headroom_close(struct headroom *headroom, struct sql_connection *writer) {
  const int folder = headroom->folder, log = headroom->log;
  const bool has_reserve = log >= 0 && linkat(folder, LOG_NAME, folder, RESERVE_NAME, 0) == 0;
  sql_close(writer);

  // The log stays if it could not be copied, or if another program has the file open.
  struct stat facts;
  if (has_reserve && !(faccessat(folder, LOG_NAME, F_OK, 0) != 0 && fstat(log, &facts) == 0 &&
                       facts.st_nlink == 1 && blank(log) &&
                       (facts.st_size <= LOG_ROOM || ftruncate(log, LOG_ROOM) == 0))) {
    unlinkat(folder, RESERVE_NAME, 0);
  }
  if (log >= 0) {
    close(log);
  }
  if (headroom->file >= 0) {
    close(headroom->file);
  }
}
