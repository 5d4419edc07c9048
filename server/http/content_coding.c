#include "http/content_coding.h"

#include <strings.h>
#define ZLIB_CONST
#include <zlib.h>

#include "base/allowance.h"
#include "base/suggest.h"
#include "http/reply.h"
#include "http/routes.h"

#define GZIP_WINDOW_BITS (16 + MAX_WBITS)

// ---- gzip ---------------------------------------------------------------------------------------

enum inflation {
  INFLATION_DONE,
  INFLATION_TOO_LARGE,
  INFLATION_NO_ROOM,
  INFLATION_BROKEN,
};

// A gzip file may be several members, one after the other (RFC 1952).
static enum inflation inflate_members(struct request *request, z_stream *stream, size_t most_bytes,
                                      struct text *plain) {
  for (;;) {
    Bytef piece[16 * 1024];
    stream->next_out = piece;
    stream->avail_out = sizeof piece;
    const int status = inflate(stream, Z_NO_FLUSH);
    const size_t length = sizeof piece - stream->avail_out;
    if (status != Z_OK && status != Z_STREAM_END) {
      return status == Z_MEM_ERROR ? INFLATION_NO_ROOM : INFLATION_BROKEN;
    }
    if (plain->length + length > most_bytes) {
      return INFLATION_TOO_LARGE;
    }
    if (!allowance_permits(length) ||
        !request_hold(request, request->upload.received + plain->length + length)) {
      return INFLATION_NO_ROOM;
    }
    text_append(plain, (const char *)piece, length);
    if (status == Z_STREAM_END && stream->avail_in == 0) {
      return INFLATION_DONE;
    }
    if (status == Z_STREAM_END) {
      inflateReset(stream);
    }
  }
}

static void replace_body(struct request *request, struct text *plain) {
  text_free(&request->upload.bytes);
  request->upload.bytes = *plain;
  request->upload.received = plain->length;
  request_hold(request, plain->length);
  *plain = (struct text){0};
}

// Compressed bytes have no lines, so the column counts them all.
static void reply_broken(struct request *request, const z_stream *stream) {
  const size_t read = request->upload.received - stream->avail_in;
  struct syntax_error error = {0};
  syntax_fail(&error, (struct syntax_place){1, read ? read : 1},
              "Content-Encoding says gzip, but the body does not decompress: %s",
              stream->msg ? stream->msg : "it ends too soon");
  reply_syntax_error(request, &error);
}

static void gunzip(struct request *request) {
  const size_t limit = request->service->limits.body_bytes;
  z_stream stream = {.next_in = (const Bytef *)request->upload.bytes.bytes,
                     .avail_in = (uInt)request->upload.bytes.length};
  struct text plain = {0};
  const enum inflation outcome = inflateInit2(&stream, GZIP_WINDOW_BITS) == Z_OK
                                     ? inflate_members(request, &stream, limit, &plain)
                                     : INFLATION_NO_ROOM;

  if (outcome == INFLATION_DONE) {
    replace_body(request, &plain);
    request->resume = routes_dispatch;
  } else if (outcome == INFLATION_TOO_LARGE) {
    reply_error(request, MHD_HTTP_CONTENT_TOO_LARGE,
                "the body is larger than %zu MiB once it is decompressed", limit / MEBIBYTE);
  } else if (outcome == INFLATION_NO_ROOM) {
    reply_busy(request, "the daemon is moving too many large bodies");
  } else {
    reply_broken(request, &stream);
  }
  inflateEnd(&stream);
  text_free(&plain);
}

// ---- The header ---------------------------------------------------------------------------------

static bool is_among(const char *coding, const char *const *names) {
  while (*names && strcasecmp(coding, *names) != 0) {
    names++;
  }
  return *names != NULL;
}

void content_coding_decode(struct request *request) {
  const char *coding = request_header(request, MHD_HTTP_HEADER_CONTENT_ENCODING);
  // Some clients put their character set here.
  if (!coding || request->route->needs != NEEDS_BODY || request->upload.bytes.length == 0 ||
      is_among(coding, NAMES("", "identity", "utf-8", "utf8"))) {
    routes_dispatch(request);
  } else if (is_among(coding, NAMES("gzip", "x-gzip"))) {
    request_defer(request, TASK_QUICK, gunzip);
  } else {
    reply_error(request, MHD_HTTP_UNSUPPORTED_MEDIA_TYPE,
                "Content-Encoding must be gzip, or be left out");
    reply_header(request, MHD_HTTP_HEADER_ACCEPT_ENCODING, "gzip");
  }
}
