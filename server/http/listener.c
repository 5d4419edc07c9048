#include "http/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

bool listener_parse_address(const char *string, struct listen_address *address) {
  const char *colon = strrchr(string, ':');
  if (!colon || colon[1] == '\0' || colon[1 + strspn(colon + 1, "0123456789")] != '\0') {
    return false;
  }
  size_t length = (size_t)(colon - string);
  if (string[0] == '[' && colon[-1] == ']') {
    string++;
    length -= 2;
  } else if (memchr(string, ':', length)) {
    return false;
  }
  long port = strtol(colon + 1, NULL, 10);
  if (length == 0 || length >= sizeof address->host || port > UINT16_MAX) {
    return false;
  }
  snprintf(address->host, sizeof address->host, "%.*s", (int)length, string);
  address->port = (int)port;
  return true;
}

static bool is_loopback(const struct addrinfo *place) {
  if (place->ai_family == AF_INET6) {
    return IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)place->ai_addr)->sin6_addr);
  }
  uint32_t address = ntohl(((const struct sockaddr_in *)place->ai_addr)->sin_addr.s_addr);
  return address >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

// A name such as localhost may have both kinds of address. More clients reach IPv4.
static const struct addrinfo *choose(const struct addrinfo *places) {
  for (const struct addrinfo *place = places; place; place = place->ai_next) {
    if (place->ai_family == AF_INET) {
      return place;
    }
  }
  return places;
}

static int listen_at(const struct addrinfo *place, struct text *error) {
  int listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  int yes = 1;
  if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
      bind(listener, place->ai_addr, place->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0) {
    return listener;
  }
  text_add(error, strerror(errno));
  if (listener >= 0) {
    close(listener);
  }
  return -1;
}

void listener_write_address(struct text *out, struct listener listener) {
  struct sockaddr_storage bound = {0};
  socklen_t size = sizeof bound;
  char host[NI_MAXHOST] = "", port[NI_MAXSERV] = "";
  getsockname(listener.socket, (struct sockaddr *)&bound, &size);
  getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
              NI_NUMERICHOST | NI_NUMERICSERV);
  text_printf(out, bound.ss_family == AF_INET6 ? "[%s]:%s" : "%s:%s", host, port);
}

struct listener listener_open(const struct listen_address *address, bool may_be_public,
                              struct text *error) {
  struct listener listener = {.socket = -1};
  char port[16];
  snprintf(port, sizeof port, "%d", address->port);
  struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
  struct addrinfo *places;
  int failure = getaddrinfo(address->host, port, &hints, &places);
  if (failure) {
    text_add(error, gai_strerror(failure));
    return listener;
  }

  const struct addrinfo *place = choose(places);
  listener.is_public = !is_loopback(place);
  if (may_be_public || !listener.is_public) {
    listener.socket = listen_at(place, error);
  } else {
    text_add(error, "it is not a loopback address; add --token-file FILE, or --no-auth to serve "
                    "everyone who can reach it");
  }
  freeaddrinfo(places);
  return listener;
}
