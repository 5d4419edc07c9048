// Another program on the machine, which comes first to the daemon's port for TLS to NATS. A daemon
// that preloads this plays that part itself, since nobody else could be sure to come in time.
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <fcntl.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char words[] = "CONNECT {\"name\":\"mabrrtd stranger\"}\r\nPUB stranger 0\r\n\r\n";

// Only that port has a backlog of 1. The file $STRANGER_FLAG is made once the words are sent.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int listen(int listener, int backlog) {
  const int result = (int)syscall(SYS_listen, listener, backlog);
  const char *flag = getenv("STRANGER_FLAG");
  struct sockaddr_in address;
  socklen_t size = sizeof address;
  if (flag && backlog == 1 && getsockname(listener, (struct sockaddr *)&address, &size) == 0) {
    const int stranger = socket(AF_INET, SOCK_STREAM, 0);  // which stays open
    if (connect(stranger, (struct sockaddr *)&address, size) == 0 &&
        send(stranger, words, sizeof words - 1, 0) > 0) {
      close(creat(flag, 0600));
    }
  }
  return result;
}
