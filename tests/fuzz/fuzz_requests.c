// The input is a list of requests in JSON. They go over loopback to a whole daemon, which runs in
// this process with its store in memory. Each is an object of:
//
//   path, body          It is a POST if it has a body.
//   delete              true for a DELETE
//   Accept, Prefer...   the headers in `header_names`
//   gzip, flip, cut     The body is compressed in this many members, of which this byte is
//                       inverted, and so many are dropped from the end.
//
// $job, $problem and $execution stand for the id of the last that was made. Each job has ended
// before the next request, and all is deleted after the last. MABRRT_LOG_LEVEL=info shows the
// statuses.
#include "libfuzzer.h"
#include "simulator.h"

#include <arpa/inet.h>
#include <assert.h>
#include <errno.h>
#include <jansson.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#define ZLIB_CONST
#include <zlib.h>

#include "base/memory.h"
#include "base/text.h"

enum {
  MAX_REQUESTS = 24,
  MAX_MEMBERS = 8,
  GZIP_WINDOW_BITS = 16 + MAX_WBITS,
};

static const char *const header_names[] = {"Accept",          "Content-Encoding", "Prefer",
                                           "Idempotency-Key", "Last-Event-ID",    "Origin"};

// ---- The daemon ---------------------------------------------------------------------------------

// The `main` of mabrrtd, which mk/fuzz.mk renames.
int daemon_main(int argument_count, char **arguments);

static struct sockaddr_in address = {.sin_family = AF_INET};

static void *run_daemon(void *unused) {
  const struct simulator_pipes pipes = simulator_start();
  struct text command = {0};
  text_printf(&command,
              "mabrrtd --listen 127.0.0.1:0 --data none --threads 1 --max-seconds 0.3 "
              "--max-memory-mb 16 --simulator-calls %d --simulator-replies %d",
              pipes.calls, pipes.replies);
  char *words[32] = {0};
  int count = 0;
  for (char *rest = command.bytes; rest;) {
    words[count++] = strsep(&rest, " ");
  }
  _exit(daemon_main(count, words));
  return unused;
}

// The daemon prints its port to standard output, which libFuzzer does not use.
int LLVMFuzzerInitialize(int *argc, char ***argv) {
  (void)argc, (void)argv;
  setenv("MABRRT_LOG_LEVEL", "error", false);
  int output[2];
  pthread_t thread;
  bool has_started = pipe(output) == 0 && dup2(output[1], STDOUT_FILENO) >= 0 &&
                     pthread_create(&thread, NULL, run_daemon, NULL) == 0;
  char line[64] = {0};
  has_started = has_started && read(output[0], line, sizeof line - 1) > 0;
  assert(has_started);
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  address.sin_port = htons((uint16_t)strtoul(strrchr(line, ':') + 1, NULL, 10));
  return 0;
}

// ---- One exchange -------------------------------------------------------------------------------

// Every reply is the daemon's own, is no failure of its, and is JSON if it says so.
static void assert_reply_is_sound(const struct text *reply) {
  assert(reply->length > 0 && text_starts_with(reply->bytes, "HTTP/1.1 "));
  const long status = strtol(reply->bytes + strlen("HTTP/1.1 "), NULL, 10);
  assert(status >= 200 && (status < 500 || status == 503));
  const char *body = strstr(reply->bytes, "\r\n\r\n") + 4, *type = strstr(reply->bytes, "json\r\n");
  if (status >= 400 || (type && type < body)) {
    json_t *json = json_loads(body, JSON_DECODE_INT_AS_REAL | JSON_ALLOW_NUL, NULL);
    assert(json && (status < 400 || json_string_length(json_object_get(json, "detail")) > 0));
    json_decref(json);
  }
}

// `headers` are whole lines. The caller frees the reply.
static struct text exchange(const char *method, const char *path, const char *headers,
                            const struct text *body) {
  struct text request = {0}, reply = {0};
  text_printf(&request, "%s %s HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n", method, path);
  text_printf(&request, "Content-Length: %zu\r\n%s\r\n", body->length, headers);
  text_append(&request, body->bytes, body->length);

  const int connection = socket(AF_INET, SOCK_STREAM, 0);
  const bool is_sent =
      connect(connection, (struct sockaddr *)&address, sizeof address) == 0 &&
      send(connection, request.bytes, request.length, MSG_NOSIGNAL) == (ssize_t)request.length;
  assert(is_sent);
  char piece[1 << 14];
  for (ssize_t length; (length = TEMP_FAILURE_RETRY(read(connection, piece, sizeof piece))) > 0;) {
    text_append(&reply, piece, (size_t)length);
  }
  close(connection);
  text_free(&request);
  assert_reply_is_sound(&reply);
  return reply;
}

static void call(const char *method, const char *path, const char *headers) {
  struct text reply = exchange(method, path, headers, &(struct text){0});
  text_free(&reply);
}

// ---- From the input to a request ----------------------------------------------------------------

// The paths of what the requests have made so far.
struct made {
  char paths[MAX_REQUESTS][160];
  size_t count;
};

// The id in the last path that ends in "/KINDs/ID", if `text` starts with "$KIND"; otherwise NULL.
static const char *id_for(const struct made *made, const char *text, size_t *name_length) {
  *name_length = *text == '$' ? strspn(text + 1, "abcdefghijklmnopqrstuvwxyz") : 0;
  for (size_t i = *name_length > 0 ? made->count : 0; i-- > 0;) {
    const char *slash = strrchr(made->paths[i], '/');
    if ((size_t)(slash - made->paths[i]) > *name_length &&
        strncmp(slash - 1 - *name_length, text + 1, *name_length) == 0) {
      return slash + 1;
    }
  }
  return NULL;
}

static void add_with_ids(struct text *out, const char *text, const struct made *made) {
  for (size_t name_length; *text; text++) {
    const char *id = id_for(made, text, &name_length);
    text_append(out, id ? id : text, id ? strlen(id) : 1);
    text += id ? name_length : 0;
  }
}

static size_t count_in(json_t *request, const char *key, size_t most) {
  const double number = json_number_value(json_object_get(request, key));
  return number >= 0 && number <= (double)most ? (size_t)number : most;
}

static void add_gzip_member(struct text *out, const char *bytes, size_t length) {
  z_stream stream = {.next_in = (const Bytef *)bytes, .avail_in = (uInt)length};
  deflateInit2(&stream, 1, Z_DEFLATED, GZIP_WINDOW_BITS, 1, Z_DEFAULT_STRATEGY);
  for (int status = Z_OK; status == Z_OK;) {
    Bytef piece[4096];
    stream.next_out = piece;
    stream.avail_out = sizeof piece;
    status = deflate(&stream, Z_FINISH);
    text_append(out, (const char *)piece, sizeof piece - stream.avail_out);
  }
  deflateEnd(&stream);
}

static struct text body_of(json_t *request, const struct made *made) {
  struct text plain = {0}, packed = {0};
  char *json = json_dumps(json_object_get(request, "body"), JSON_COMPACT);
  add_with_ids(&plain, json ? json : "", made);
  free(json);
  const size_t members = count_in(request, "gzip", MAX_MEMBERS);
  if (members == 0 || plain.length == 0) {
    return plain;
  }
  for (size_t i = 0; i < members; i++) {
    const size_t start = i * plain.length / members, end = (i + 1) * plain.length / members;
    add_gzip_member(&packed, plain.bytes + start, end - start);
  }
  text_free(&plain);
  const size_t flip = count_in(request, "flip", packed.length);
  if (flip > 0 && flip < packed.length) {
    packed.bytes[flip] = (char)~packed.bytes[flip];
  }
  packed.length -= count_in(request, "cut", packed.length);
  return packed;
}

// NULL if it is absent, or would break the framing of HTTP, which is not ours to read.
static const char *line_in(json_t *request, const char *key, char least) {
  const char *text = json_string_value(json_object_get(request, key));
  for (const char *each = text; each && *each; each++) {
    if ((unsigned char)*each < (unsigned char)least || each - text > 1000) {
      return NULL;
    }
  }
  return text;
}

static void note_what_was_made(const struct text *reply, struct made *made) {
  const char *location = strstr(reply->bytes, "\r\nLocation: ");
  if (location && location < strstr(reply->bytes, "\r\n\r\n")) {
    char *path = made->paths[made->count++];
    location += strlen("\r\nLocation: ");
    snprintf(path, sizeof made->paths[0], "%.*s", (int)strcspn(location, "\r"), location);
    if (text_starts_with(path, "/v1/jobs/")) {
      call("GET", path, "Prefer: wait=600\r\n");
    }
  }
}

static void send_request(json_t *request, struct made *made) {
  const char *template = line_in(request, "path", '!');
  if (!template || *template != '/') {
    return;
  }
  struct text path = {0}, headers = {0}, body = body_of(request, made);
  add_with_ids(&path, template, made);
  for (size_t i = 0; i < COUNT_OF(header_names); i++) {
    const char *value = line_in(request, header_names[i], ' ');
    if (value) {
      text_printf(&headers, "%s: %s\r\n", header_names[i], value);
    }
  }
  const char *method = json_object_get(request, "body")                   ? "POST"
                       : json_is_true(json_object_get(request, "delete")) ? "DELETE"
                                                                          : "GET";
  struct text reply = exchange(method, path.bytes, headers.length ? headers.bytes : "", &body);
  note_what_was_made(&reply, made);
  text_free(&reply);
  text_free(&path);
  text_free(&headers);
  text_free(&body);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  json_t *requests = json_loadb((const char *)data, size, 0, NULL);
  struct made made = {0};
  for (size_t i = 0; i < json_array_size(requests) && i < MAX_REQUESTS; i++) {
    send_request(json_array_get(requests, i), &made);
  }
  while (made.count > 0) {
    call("DELETE", made.paths[--made.count], "");
  }
  json_decref(requests);
  return 0;
}
