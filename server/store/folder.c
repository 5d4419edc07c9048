// The lock is the kernel's, so it goes when its process does, however that ends. The file that it
// is on is empty unless the last daemon crashed.
#include "store/folder.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/memory.h"

#define PATIENCE_SECONDS 0.5

// A failure shows when the lock's file is opened; this returns the first cause, or 0.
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
static int take_lock(int file, enum folder_patience patience) {
  double deadline = patience == FOLDER_WAIT ? clock_now() + PATIENCE_SECONDS : 0;
  while (flock(file, LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK || clock_now() > deadline) {
      return errno;
    }
    clock_sleep(0.01);
  }
  return 0;
}

enum folder_outcome folder_claim(struct folder *folder, const char *path,
                                 enum folder_patience patience, struct text *error) {
  int cause = make_folders(path);
  struct text name = {0};
  text_printf(&name, "%s/lock", path);
  int lock = open(name.bytes, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
  int failure = lock >= 0 ? take_lock(lock, patience) : cause ? cause : errno;
  text_free(&name);

  if (!failure) {
    *folder = (struct folder){.lock = lock, .saw_crash = lseek(lock, 0, SEEK_END) > 0};
    text_add(&folder->path, path);
    return FOLDER_CLAIMED;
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
static volatile sig_atomic_t watched_lock = -1;

static void stop_watching(void) {
  for (size_t i = 0; i < COUNT_OF(crash_signals); i++) {
    sigaction(crash_signals[i], &earlier_actions[i], NULL);
  }
  watched_lock = -1;
}

static void leave_mark(int signal) {
  static const char mark[] = "crashed\n";
  ssize_t written = pwrite(watched_lock, mark, sizeof mark - 1, 0);
  (void)written;
  stop_watching();
  raise(signal);
}

void folder_watch_for_crash(const struct folder *folder) {
  if (ftruncate(folder->lock, 0) == 0) {
    watched_lock = folder->lock;
    for (size_t i = 0; i < COUNT_OF(crash_signals); i++) {
      sigaction(crash_signals[i], &(struct sigaction){.sa_handler = leave_mark},
                &earlier_actions[i]);
    }
  }
}

void folder_release(struct folder *folder) {
  if (watched_lock == folder->lock) {
    stop_watching();
  }
  close(folder->lock);
  text_free(&folder->path);
}
