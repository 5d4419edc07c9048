// Making a request's reply. The server sends it when the handler returns.
#ifndef SERVER_HTTP_REPLY_H
#define SERVER_HTTP_REPLY_H

#include "http/request.h"
#include "syntax/syntax.h"

// Each takes over its last argument.
void reply_response(struct request *request, unsigned status, const char *content_type,
                    struct MHD_Response *response);
void reply_text(struct request *request, unsigned status, const char *content_type,
                struct text *body);
void reply_json(struct request *request, unsigned status, json_t *body);
void reply_json_text(struct request *request, unsigned status, struct text *body);

// {the last segment of `path`: items, "next": the URL of the next page, or null}. Takes over
// `items`.
void reply_page(struct request *request, const char *path, json_t *items, size_t limit,
                uint64_t next_cursor);

void reply_no_content(struct request *request);

// Adds a header to the reply that was made. Its value must not come from a client.
void reply_header(struct request *request, const char *name, const char *format, ...)
    PRINTF_LIKE(3, 4);

// ---- Errors (RFC 9457) --------------------------------------------------------------------------

void reply_error(struct request *request, unsigned status, const char *format, ...)
    PRINTF_LIKE(3, 4);

// 503, with `Retry-After`.
void reply_busy(struct request *request, const char *detail);

// Takes over `error`. Unless that is empty, replies 503 with it and returns true.
bool reply_store_failure(struct request *request, struct text *error);

// 400 with the line and column, or 413.
void reply_syntax_error(struct request *request, const struct syntax_error *error);

// If the request has faults, replies 422 with them and returns true.
bool reply_faults(struct request *request);

// Those, or else 200 with the JSON, which it takes over.
void reply_json_or_faults(struct request *request, json_t *json);

#endif
