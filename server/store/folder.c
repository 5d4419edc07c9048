// The lock is the kernel's, so it goes when its process does, however that ends. It is on the
// folder itself, so that no removal of a file lets a second daemon in.
//
// While a daemon runs, the file "crash" has the number of processes that the kernel had killed for
// want of memory before its start. A crash writes a word there, and a clean stop empties it.
#include "store/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/memory.h"
#include "common/clock.h"

#define TIMEOUT_SECONDS 0.5

// A failure shows when the folder is opened; this returns the first cause, or 0.
static int make_folders(const char *path) {
  int failure = 0;
  char *copy = memory_copy_string(path);
  for (size_t end = 1; end <= strlen(path); end++) {
    if (path[end] == '/' || path[end] == '\0') {
      copy[end] = '\0';
      if (mkdir(copy, S_IRWXU) != 0 && errno != EEXIST && !failure) {
        failure = errno;
      }
      copy[end] = path[end];
    }
  }
  free(copy);
  return failure;
}

// Returns why it could not, or 0.
static int take_lock(int file, enum folder_wait wait) {
  double deadline = wait == FOLDER_WAIT ? clock_now() + TIMEOUT_SECONDS : 0;
  while (flock(file, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK || clock_now() > deadline) {
      return errno;
    }
    clock_sleep(0.01);
  }
  return 0;
}

// On the whole machine, since a container's own count goes with the container.
static long long count_memory_kills(void) {
  static const char name[] = "\noom_kill ";
  struct text counts = {0}, error = {0};
  const char *line = file_read("/proc/vmstat", &counts, &error) && counts.bytes
                         ? strstr(counts.bytes, name)
                         : NULL;
  const long long count = line ? strtoll(line + strlen(name), NULL, 10) : 0;
  text_free(&counts);
  text_free(&error);
  return count;
}

static enum folder_ending read_ending(int mark) {
  char text[32] = "", *end;
  if (pread(mark, text, sizeof text - 1, 0) <= 0) {
    return FOLDER_STOPPED;
  }
  const long long earlier_kills = strtoll(text, &end, 10);
  return end == text || count_memory_kills() > earlier_kills ? FOLDER_CRASHED : FOLDER_KILLED;
}

enum folder_outcome folder_claim(struct folder *folder, const char *path, enum folder_wait wait,
                                 struct text *error) {
  int cause = make_folders(path);
  int lock = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  int failure = lock >= 0 ? take_lock(lock, wait) : cause ? cause : errno;
  if (!failure) {
    int mark = openat(lock, "crash", O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (mark >= 0) {
      *folder = (struct folder){.lock = lock, .crash_mark = mark, .last_ending = read_ending(mark)};
      text_add(&folder->path, path);
      return FOLDER_CLAIMED;
    }
    failure = errno;
  }
  if (lock >= 0) {
    close(lock);
  }
  if (failure == EWOULDBLOCK) {
    text_printf(error, "another daemon is using the folder %s; give each its own --data", path);
    return FOLDER_IN_USE;
  }
  text_printf(error, "cannot use the folder %s: %s", path, strerror(failure));
  return FOLDER_UNUSABLE;
}

// ---- Crashes ------------------------------------------------------------------------------------

static const int crash_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
static struct sigaction earlier_actions[COUNT_OF(crash_signals)];
static volatile sig_atomic_t watched_mark = -1;

static void stop_watching(void) {
  for (size_t i = 0; i < COUNT_OF(crash_signals); i++) {
    sigaction(crash_signals[i], &earlier_actions[i], NULL);
  }
  watched_mark = -1;
}

// On a full disk the ending goes unnoticed.
static bool write_mark(const char *mark) {
  return pwrite(watched_mark, mark, strlen(mark), 0) > 0;
}

static void leave_mark(int signal) {
  write_mark("crashed\n");
  stop_watching();
  raise(signal);
}

void folder_watch_for_crash(const struct folder *folder) {
  if (ftruncate(folder->crash_mark, 0) == 0) {
    watched_mark = folder->crash_mark;
    char mark[32];
    snprintf(mark, sizeof mark, "%lld\n", count_memory_kills());
    write_mark(mark);
    for (size_t i = 0; i < COUNT_OF(crash_signals); i++) {
      sigaction(crash_signals[i], &(struct sigaction){.sa_handler = leave_mark},
                &earlier_actions[i]);
    }
  }
}

void folder_release(struct folder *folder) {
  if (watched_mark == folder->crash_mark) {
    stop_watching();
    const int failure = ftruncate(folder->crash_mark, 0);
    (void)failure;  // the next daemon takes it for a kill
  }
  close(folder->crash_mark);
  close(folder->lock);
  text_free(&folder->path);
}
