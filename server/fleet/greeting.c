#include "fleet/greeting.h"

#include <poll.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/clock.h"
#include "fleet/sockets.h"

#define GREETING_SECONDS 2.0
#define MAX_LINE_BYTES 65536

static bool is_line(const struct text *text) {
  return text->length > 0 && text->bytes[text->length - 1] == '\n';
}

bool greeting_has_ended(const struct text *line) {
  return is_line(line) || line->length >= MAX_LINE_BYTES;
}

json_t *greeting_read(const struct text *line) {
  return is_line(line) && text_starts_with(line->bytes, "INFO ")
             ? json_loads(line->bytes + strlen("INFO "), 0, NULL)
             : NULL;
}

enum welcome greeting_fetch(const struct server_url *server) {
  const int socket = socket_dial(server);
  if (socket < 0) {
    return WELCOME_UNREACHABLE;
  }
  const double deadline = clock_now() + GREETING_SECONDS;
  struct text line = {0};
  char next;
  while (!greeting_has_ended(&line) && socket_await(socket, POLLIN, -1, deadline) &&
         recv(socket, &next, 1, 0) == 1) {
    text_append(&line, &next, 1);
  }
  close(socket);

  json_t *info = greeting_read(&line);
  const bool requires_tls = json_is_true(json_object_get(info, "tls_required"));
  const bool has_spoken = greeting_has_ended(&line);
  json_decref(info);
  text_free(&line);
  return requires_tls ? WELCOME_REQUIRES_TLS : has_spoken ? WELCOME_PLAIN : WELCOME_SILENT;
}
