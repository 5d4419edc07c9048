#include "http/upload.h"

#include <stdlib.h>

#include "base/allowance.h"
#include "http/reply.h"
#include "syntax/document.h"

static size_t max_bytes(const struct request *request) {
  return request->service->limits.body_bytes;
}

static size_t max_dropped_bytes(const struct request *request) {
  return max_bytes(request) + 72 * MEBIBYTE;
}

static void reply_too_large(struct request *request) {
  reply_error(request, MHD_HTTP_CONTENT_TOO_LARGE, "the body is larger than %zu MiB",
              max_bytes(request) / MEBIBYTE);
}

bool upload_begin(struct request *request) {
  const char *header = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
  unsigned long long length = header ? strtoull(header, NULL, 10) : 0;
  if (!request->status && length > max_bytes(request)) {
    reply_too_large(request);
  }
  request->upload.is_dropped = request->status != 0;

  // A client that has not asked first is already sending, and may miss an early reply.
  bool has_asked = request_header(request, MHD_HTTP_HEADER_EXPECT) != NULL;
  return !request->status || (!has_asked && length <= max_dropped_bytes(request));
}

void upload_free(struct request *request) {
  text_free(&request->upload.bytes);
  request_hold(request, request->reply_bytes);
}

bool upload_add(struct request *request, const char *bytes, size_t length) {
  size_t received = request->upload.received += length;
  if (request->upload.is_dropped || received > max_bytes(request) ||
      !request_hold(request, received)) {
    request->upload.is_dropped = true;
    upload_free(request);
  } else {
    text_append(&request->upload.bytes, bytes, length);
  }
  return received <= max_dropped_bytes(request);
}

json_t *upload_parse(struct request *request) {
  if (request->upload.received > max_bytes(request)) {
    reply_too_large(request);
    return NULL;
  }
  if (request->upload.is_dropped) {
    reply_busy(request, "the daemon is moving too many large bodies");
    return NULL;
  }

  struct syntax_error error = {0};
  const struct text *bytes = &request->upload.bytes;
  if (!allowance_permits(syntax_bytes_to_parse(bytes))) {
    return NULL;
  }
  json_t *document = document_parse_terminated(bytes->bytes, bytes->length, &error);
  if (!document) {
    reply_syntax_error(request, &error);
  } else if (!field_object(field_of_body(document, &request->faults), NULL)) {
    reply_faults(request);
    json_decref(document);
    return NULL;
  }
  return document;
}
