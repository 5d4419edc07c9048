// A full disk for a daemon that preloads this, with no need of root. While the file $FULL_DISK_FLAG
// exists, nothing in $FULL_DISK_FOLDER can grow. So room that the daemon gives back is gone at
// once, as if another program had taken it.
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool lacks_room(int file, off_t end) {
  const char *folder = getenv("FULL_DISK_FOLDER"), *flag = getenv("FULL_DISK_FLAG");
  char link[64], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  struct stat facts;
  return folder && flag && access(flag, F_OK) == 0 && readlink(link, path, sizeof path - 1) > 0 &&
         strncmp(path, folder, strlen(folder)) == 0 && fstat(file, &facts) == 0 &&
         end > facts.st_size;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
ssize_t pwrite64(int file, const void *bytes, size_t length, off64_t offset) {
  if (lacks_room(file, offset + (off_t)length)) {
    errno = ENOSPC;
    return -1;
  }
  return syscall(SYS_pwrite64, file, bytes, length, offset);
}

ssize_t pwrite(int file, const void *bytes, size_t length, off_t offset) {
  return pwrite64(file, bytes, length, offset);
}

int posix_fallocate64(int file, off64_t offset, off64_t length) {
  struct stat facts;
  if (lacks_room(file, offset + length)) {
    return ENOSPC;
  }
  const bool is_longer = fstat(file, &facts) == 0 && facts.st_size >= offset + length;
  return is_longer || ftruncate(file, offset + length) == 0 ? 0 : errno;
}

int posix_fallocate(int file, off_t offset, off_t length) {
  return posix_fallocate64(file, offset, length);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
