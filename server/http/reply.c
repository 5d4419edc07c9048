#include "http/reply.h"

#include <inttypes.h>

#include "syntax/json_syntax.h"

void reply_response(struct request *request, unsigned status, const char *content_type,
                    struct MHD_Response *response) {
  request->status = status;
  request->response = response;
  if (content_type) {
    reply_header(request, MHD_HTTP_HEADER_CONTENT_TYPE, "%s", content_type);
    reply_header(request, "X-Content-Type-Options", "nosniff");
  }
}

static void reply_unchecked(struct request *request, unsigned status, const char *content_type,
                            struct text *body) {
  struct MHD_Response *response =
      MHD_create_response_from_buffer(body->length, body->bytes, MHD_RESPMEM_MUST_FREE);
  request->reply_bytes = body->length;
  if (!response) {
    text_free(body);
  }
  *body = (struct text){0};
  reply_response(request, status, content_type, response);
}

void reply_text(struct request *request, unsigned status, const char *content_type,
                struct text *body) {
  if (request_hold(request, body->length)) {
    reply_unchecked(request, status, content_type, body);
  } else {
    text_free(body);
    reply_busy(request, "the daemon is moving too many large replies");
  }
}

void reply_json_text(struct request *request, unsigned status, struct text *body) {
  text_add(body, "\n");
  reply_text(request, status, "application/json", body);
}

void reply_json(struct request *request, unsigned status, json_t *body) {
  struct text text = {0};
  json_syntax_print_new(&text, body);
  reply_json_text(request, status, &text);
}

void reply_page(struct request *request, const char *path, json_t *items, size_t limit,
                uint64_t next_cursor) {
  json_t *next = next_cursor
                     ? json_sprintf("%s?limit=%zu&cursor=%" PRIu64, path, limit, next_cursor)
                     : json_null();
  reply_json(request, MHD_HTTP_OK,
             json_pack("{soso}", strrchr(path, '/') + 1, items, "next", next));
}

void reply_no_content(struct request *request) {
  reply_unchecked(request, MHD_HTTP_NO_CONTENT, NULL, &(struct text){0});
}

void reply_header(struct request *request, const char *name, const char *format, ...) {
  struct text value = {0};
  va_list arguments;
  va_start(arguments, format);
  text_vprintf(&value, format, arguments);
  va_end(arguments);
  if (request->response) {
    MHD_add_response_header(request->response, name, value.bytes);
  }
  text_free(&value);
}

// ---- Errors -------------------------------------------------------------------------------------

// Takes over `extensions`, an object of further members, which may be NULL.
static void reply_details(struct request *request, unsigned status, struct text *detail,
                          json_t *extensions) {
  json_t *json = json_object();
  json_put(json, "type", json_string("about:blank"));
  json_put(json, "title", json_string(MHD_get_reason_phrase_for(status)));
  json_put(json, "status", json_integer(status));
  json_put(json, "detail", json_from_text(detail->bytes));
  json_object_update_new(json, extensions);
  text_free(detail);

  struct text body = {0};
  json_syntax_print_new(&body, json);
  text_add(&body, "\n");
  reply_unchecked(request, status, "application/problem+json", &body);
}

void reply_error(struct request *request, unsigned status, const char *format, ...) {
  struct text detail = {0};
  va_list arguments;
  va_start(arguments, format);
  text_vprintf(&detail, format, arguments);
  va_end(arguments);
  reply_details(request, status, &detail, NULL);
}

void reply_json_or_faults(struct request *request, json_t *json) {
  if (reply_faults(request)) {
    json_decref(json);
  } else {
    reply_json(request, MHD_HTTP_OK, json);
  }
}

void reply_busy(struct request *request, const char *detail) {
  reply_error(request, MHD_HTTP_SERVICE_UNAVAILABLE, "%s", detail);
  reply_header(request, MHD_HTTP_HEADER_RETRY_AFTER, "1");
}

bool reply_store_failure(struct request *request, struct text *error) {
  bool has_failed = error->length > 0;
  if (has_failed) {
    reply_error(request, MHD_HTTP_SERVICE_UNAVAILABLE, "the store has failed: %s", error->bytes);
    reply_header(request, MHD_HTTP_HEADER_RETRY_AFTER, "5");
  }
  text_free(error);
  return has_failed;
}

void reply_syntax_error(struct request *request, const struct syntax_error *error) {
  struct syntax_place place = error->place;
  struct text detail = {0};
  text_printf(&detail, "line %zu, column %zu: %s", place.line, place.column, error->message);
  reply_details(request, error->too_large ? MHD_HTTP_CONTENT_TOO_LARGE : MHD_HTTP_BAD_REQUEST,
                &detail,
                json_pack("{soso}", "line", json_from_count(place.line), "column",
                          json_from_count(place.column)));
}

static json_t *fault_to_json(const struct request_fault *fault) {
  json_t *json = json_object();
  json_put(json, "pointer", json_from_text(fault->pointer));
  json_put(json, "parameter", fault->parameter ? json_from_text(fault->parameter) : NULL);
  json_put(json, "line", fault->place.line ? json_from_count(fault->place.line) : NULL);
  json_put(json, "column", fault->place.column ? json_from_count(fault->place.column) : NULL);
  json_put(json, "detail", json_from_text(fault->detail));
  return json;
}

bool reply_faults(struct request *request) {
  const struct faults *faults = &request->faults;
  if (faults->count == 0) {
    return false;
  }
  if (faults->out_of_resources) {
    reply_busy(request, "the machine has no memory or threads to spare");
    return true;
  }

  const struct request_fault *first = &faults->listed[0];
  const char *place = first->parameter ? first->parameter : first->pointer;
  struct text detail = {0};
  text_printf(&detail, "%s: %s", first->parameter || *place ? place : "the body", first->detail);
  if (faults->count > 1) {
    text_printf(&detail, " (and %zu more)", faults->count - 1);
  }
  json_t *errors = json_array();
  for (size_t i = 0; i < faults->count; i++) {
    json_array_append_new(errors, fault_to_json(&faults->listed[i]));
  }
  reply_details(request, MHD_HTTP_UNPROCESSABLE_CONTENT, &detail,
                json_pack("{so}", "errors", errors));
  return true;
}
