#include "http/access.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/digest.h"
#include "http/reply.h"

// The item of `list` that is `word` in any case, or NULL. It ends at a comma.
static const char *find_listed(const char *list, const char *word) {
  while (list && *list) {
    size_t length = strcspn(list, ",");
    if (length == strlen(word) && strncasecmp(list, word, length) == 0) {
      return list;
    }
    list += length + (list[length] == ',');
  }
  return NULL;
}

// ---- Host and Origin ----------------------------------------------------------------------------

// No stranger can point one of these anywhere.
static bool is_fixed_name(const char *name) {
  unsigned char address[sizeof(struct in6_addr)];
  const char *last_dot = strrchr(name, '.');
  return inet_pton(AF_INET, name, address) == 1 || inet_pton(AF_INET6, name, address) == 1 ||
         strcasecmp(last_dot ? last_dot + 1 : name, "localhost") == 0;
}

// A page can change the first of these in some browsers, but cannot send a POST without the second.
static bool is_from_browser(const struct request *request) {
  const char *agent = request_header(request, MHD_HTTP_HEADER_USER_AGENT);
  return (agent && text_starts_with(agent, "Mozilla/")) ||
         request_header(request, MHD_HTTP_HEADER_ORIGIN) ||
         request_header(request, MHD_HTTP_HEADER_REFERER) ||
         request_header(request, "Sec-Fetch-Site");
}

static bool has_known_host(const struct request *request) {
  const struct access *access = &request->service->access;
  const char *host = request_header(request, MHD_HTTP_HEADER_HOST);
  if (!host) {
    return true;  // every browser sends one
  }
  bool has_brackets = *host == '[';
  char name[256];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(host + has_brackets, has_brackets ? "]" : ":"),
           host + has_brackets);
  if (is_fixed_name(name) || strcasecmp(name, access->own_host) == 0 ||
      find_listed(access->hosts, name)) {
    return true;
  }
  // A public daemon has names that we cannot know. A page gains nothing by them if it needs a
  // token.
  return access->is_public && !access->hosts && (access->tokens || !is_from_browser(request));
}

static bool has_known_origin(struct request *request) {
  const char *origin = request_header(request, MHD_HTTP_HEADER_ORIGIN);
  if (!origin) {
    return true;
  }
  request->origin = find_listed(request->service->access.origins, origin);
  const char *host = request_header(request, MHD_HTTP_HEADER_HOST);
  const char *scheme_end = strstr(origin, "://");
  return request->origin || (host && scheme_end && strcasecmp(scheme_end + 3, host) == 0);
}

static void reply_preflight(struct request *request) {
  reply_no_content(request);
  reply_header(request, "Access-Control-Allow-Methods", "GET, POST, DELETE");
  reply_header(
      request, "Access-Control-Allow-Headers",
      "Authorization, Content-Encoding, Content-Type, Idempotency-Key, Last-Event-ID, Prefer");
  reply_header(request, "Access-Control-Allow-Private-Network", "true");
  reply_header(request, "Access-Control-Max-Age", "600");
}

void access_add_headers(struct request *request) {
  if (request->service->access.origins) {
    reply_header(request, MHD_HTTP_HEADER_VARY, "Origin");
  }
  if (request->origin) {
    reply_header(request, MHD_HTTP_HEADER_ACCESS_CONTROL_ALLOW_ORIGIN, "%.*s",
                 (int)strcspn(request->origin, ","), request->origin);
    reply_header(request, "Access-Control-Expose-Headers",
                 "Idempotent-Replayed, Location, Preference-Applied, Retry-After");
  }
}

// ---- Tokens -------------------------------------------------------------------------------------

static bool identify_by_token(struct request *request) {
  static const char scheme[] = "Bearer ";
  const char *header = request_header(request, MHD_HTTP_HEADER_AUTHORIZATION);
  if (!header || strncasecmp(header, scheme, strlen(scheme)) != 0) {
    reply_error(request, MHD_HTTP_UNAUTHORIZED,
                "this daemon needs a token; send the header \"Authorization: Bearer TOKEN\"");
    reply_header(request, MHD_HTTP_HEADER_WWW_AUTHENTICATE, "Bearer realm=\"mabrrt\"");
    return false;
  }
  const char *token = header + strlen(scheme);
  if (!tokens_identify(request->service->access.tokens, token + strspn(token, " "),
                       &request->client.owner, request->client_name)) {
    reply_error(request, MHD_HTTP_UNAUTHORIZED, "this daemon does not know that token");
    reply_header(request, MHD_HTTP_HEADER_WWW_AUTHENTICATE,
                 "Bearer realm=\"mabrrt\", error=\"invalid_token\"");
    return false;
  }
  request->client.share = request->client.owner;
  return true;
}

static void identify_by_address(struct request *request) {
  char address[INET6_ADDRSTRLEN];
  request_address(request, address);
  request->client.share = digest_number(digest_of("address", address, strlen(address)));
}

bool access_admit(struct request *request, bool needs_token) {
  if (!has_known_host(request)) {
    reply_error(request, MHD_HTTP_FORBIDDEN,
                "this daemon does not answer to the name in the Host header; use its address, or "
                "have the operator list the name in --allow-host");
  } else if (!has_known_origin(request)) {
    reply_error(request, MHD_HTTP_FORBIDDEN,
                "pages from that Origin may not use this daemon, unless the operator lists it in "
                "--allow-origin");
  } else if (request->origin && strcmp(request->method, MHD_HTTP_METHOD_OPTIONS) == 0) {
    reply_preflight(request);
  } else if (needs_token && request->service->access.tokens) {
    return identify_by_token(request);
  } else {
    identify_by_address(request);
    return true;
  }
  return false;
}
