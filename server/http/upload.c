#include "http/upload.h"

#include <stdlib.h>

#include "formats/document.h"
#include "http/reply.h"

#define MAX_BODY_BYTES (24 * MEBIBYTE)  // a map of 4,000 x 4,000 bytes fits, in base64
#define MAX_DROPPED_BYTES (4 * MAX_BODY_BYTES)

static void reply_too_large(struct request *request) {
  reply_error(request, MHD_HTTP_CONTENT_TOO_LARGE, "the body is larger than %zu MiB",
              MAX_BODY_BYTES / MEBIBYTE);
}

void upload_begin(struct request *request) {
  const char *header = request_header(request, MHD_HTTP_HEADER_CONTENT_LENGTH);
  unsigned long long length = header ? strtoull(header, NULL, 10) : 0;
  request->upload.is_dropped = length > MAX_BODY_BYTES;

  // A client that has not asked first is already sending, and may miss an early reply.
  bool has_asked = request_header(request, MHD_HTTP_HEADER_EXPECT) != NULL;
  if (length > (has_asked ? MAX_BODY_BYTES : MAX_DROPPED_BYTES)) {
    reply_too_large(request);
  }
}

static void free_bytes(struct request *request) {
  text_free(&request->upload.bytes);
  request_hold(request, 0);
}

bool upload_add(struct request *request, const char *bytes, size_t length) {
  size_t received = request->upload.received += length;
  if (request->upload.is_dropped || received > MAX_BODY_BYTES || !request_hold(request, received)) {
    request->upload.is_dropped = true;
    free_bytes(request);
  } else {
    text_append(&request->upload.bytes, bytes, length);
  }
  return received <= MAX_DROPPED_BYTES;
}

json_t *upload_parse(struct request *request) {
  if (request->upload.received > MAX_BODY_BYTES) {
    reply_too_large(request);
    return NULL;
  }
  if (request->upload.is_dropped) {
    reply_busy(request, "the daemon is moving too many large bodies");
    return NULL;
  }

  struct syntax_error error = {0};
  const struct text *bytes = &request->upload.bytes;
  json_t *document = document_parse(bytes->bytes, bytes->length, &error);
  free_bytes(request);
  if (!document) {
    reply_syntax_error(request, &error);
  } else if (!field_object(field_of_body(document, &request->faults), NULL)) {
    reply_faults(request);
    json_decref(document);
    return NULL;
  }
  return document;
}
