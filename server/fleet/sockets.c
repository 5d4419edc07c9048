#include "fleet/sockets.h"

#include <errno.h>
#include <math.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include "common/clock.h"

#define CONNECT_SECONDS 2.0  // for each of a host's addresses
#define SOCKET_FLAGS (SOCK_NONBLOCK | SOCK_CLOEXEC)

// Returns the socket, or closes it and returns -1.
static int keep_if(bool is_sound, int socket) {
  if (is_sound) {
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  } else if (socket >= 0) {
    close(socket);
  }
  return is_sound ? socket : -1;
}

static int dial_address(const struct addrinfo *address) {
  int attempt = socket(address->ai_family, SOCK_STREAM | SOCKET_FLAGS, 0), error = -1;
  if (attempt >= 0 &&
      (connect(attempt, address->ai_addr, address->ai_addrlen) == 0 || errno == EINPROGRESS) &&
      socket_await(attempt, POLLOUT, -1, clock_now() + CONNECT_SECONDS)) {
    getsockopt(attempt, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
  }
  return keep_if(error == 0, attempt);
}

int socket_dial(const struct server_url *server) {
  struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *addresses;
  if (getaddrinfo(server->host, server->port, &hints, &addresses) != 0) {
    return -1;
  }
  int connected = -1;
  for (const struct addrinfo *each = addresses; each && connected < 0; each = each->ai_next) {
    connected = dial_address(each);
  }
  freeaddrinfo(addresses);
  return connected;
}

int socket_listen_on_loopback(int *port) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
  socklen_t size = sizeof address;
  const int listener = socket(AF_INET, SOCK_STREAM | SOCKET_FLAGS, 0);
  const bool is_listening =
      listener >= 0 && bind(listener, (struct sockaddr *)&address, size) == 0 &&
      listen(listener, 1) == 0 && getsockname(listener, (struct sockaddr *)&address, &size) == 0;
  *port = ntohs(address.sin_port);
  return keep_if(is_listening, listener);
}

int socket_accept(int listener) {
  const int client = accept4(listener, NULL, NULL, SOCKET_FLAGS);
  return keep_if(client >= 0, client);
}

bool socket_await(int socket, short events, int stop, double deadline) {
  struct pollfd waits[] = {{socket, events, 0}, {stop, POLLIN, 0}};
  const double left = deadline - clock_now();
  return left > 0 && poll(waits, 2, (int)ceil(1000 * left)) > 0 && !waits[1].revents;
}
