#include "fleet/server_url.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DEFAULT_PORT "4222"

// False if it does not fit.
static bool copy_span(char *out, size_t size, const char *begin, const char *end) {
  return (size_t)snprintf(out, size, "%.*s", (int)(end - begin), begin) < size;
}

static bool is_port(const char *text) {
  const long number = strtol(text, NULL, 10);
  return text[strspn(text, "0123456789")] == '\0' && number > 0 && number <= UINT16_MAX;
}

bool server_url_read(const char *text, struct server_url *url) {
  *url = (struct server_url){.is_tls = strcasestr(text, "tls://") != NULL, .port = DEFAULT_PORT};
  const char *scheme_end = strstr(text, "://"), *login = scheme_end ? scheme_end + 3 : text;
  const char *at = strrchr(login, '@'), *host = at ? at + 1 : login;
  const char *end = host + strcspn(host, "/"), *colon = memrchr(host, ':', (size_t)(end - host));
  const char *host_end = colon && end[-1] != ']' ? colon : end;
  const bool has_brackets = *host == '[' && host_end[-1] == ']';
  const bool fits =
      copy_span(url->login, sizeof url->login, login, host) &&
      copy_span(url->host, sizeof url->host, host + has_brackets, host_end - has_brackets) &&
      (end - host_end <= 1 || copy_span(url->port, sizeof url->port, host_end + 1, end));
  if (!*url->host) {
    snprintf(url->host, sizeof url->host, "localhost");
  }
  memcpy(url->certified_name, url->host, sizeof url->host);
  return fits && is_port(url->port);
}

// Servers mostly tell of each other by address, while their certificates have the cluster's name.
bool server_url_read_peer(const char *text, const struct server_url *known,
                          struct server_url *url) {
  const bool is_read = server_url_read(text, url);
  if (host_is_address(url->host) && !host_is_address(known->certified_name)) {
    memcpy(url->certified_name, known->certified_name, sizeof url->certified_name);
  }
  return is_read;
}

void server_url_write(struct text *out, const struct server_url *url) {
  const bool is_ipv6 = strchr(url->host, ':');
  text_printf(out, "nats://%s%s%s%s:%s", url->login, is_ipv6 ? "[" : "", url->host,
              is_ipv6 ? "]" : "", url->port);
}

bool host_is_address(const char *host) {
  struct in6_addr address;
  return inet_pton(AF_INET, host, &address) == 1 || inet_pton(AF_INET6, host, &address) == 1;
}
