// The web page. Its files hold no secret, so they need no token; the page asks for one itself.
#include "http/handlers.h"

#include "assets/web_page.h"
#include "http/accept.h"
#include "http/reply.h"

// The page may load and call only this daemon, and no string can become markup or script in it.
#define CONTENT_POLICY                                                                             \
  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "                \
  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "              \
  "require-trusted-types-for 'script'; trusted-types 'none'"

static void reply_file(struct request *request, const char *name) {
  struct web_file file;
  if (!web_page_find(name, &file)) {
    reply_error(request, MHD_HTTP_NOT_FOUND, "the page has no such file");
    return;
  }
  struct text body = {0};
  text_add(&body, file.text);
  reply_text(request, MHD_HTTP_OK, file.content_type, &body);
  reply_header(request, "Content-Security-Policy", CONTENT_POLICY);
  reply_header(request, MHD_HTTP_HEADER_CACHE_CONTROL, "no-cache");  // never mix two versions
}

void handle_root(struct request *request) {
  if (accept_prefers_to_json(request, "text/html", false)) {
    reply_file(request, "index.html");
  } else {
    handle_index(request);
  }
  reply_header(request, MHD_HTTP_HEADER_VARY, MHD_HTTP_HEADER_ACCEPT);
}

void handle_page_file(struct request *request) {
  reply_file(request, request->name);
}
