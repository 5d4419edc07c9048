#include "http/request.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/clock.h"
#include "syntax/json_syntax.h"

enum {
  MAX_WAIT_SECONDS = 600,
  DEFAULT_PAGE_SIZE = 100,
  MAX_PAGE_SIZE = 1000,
  UNCOUNTED_BYTES = 32 * 1024,  // so that small requests are served when large ones are not
};

struct request *request_create(struct service *service, struct MHD_Connection *connection) {
  struct request *request = memory_zeroed(1, sizeof *request);
  request->service = service;
  request->connection = connection;
  request->began = clock_now();
  request->query = field_of_query(json_object(), &request->faults);
  request->body = field_of_body(NULL, &request->faults);
  atomic_fetch_add(&service->open_requests, 1);
  return request;
}

void request_destroy(struct request *request) {
  struct service *service = request->service;
  quota_give_back(&service->transit, request->client, request->transit_bytes);
  quota_give_back(&service->wait_slots, request->client, request->has_wait_slot);
  if (request->response) {
    MHD_destroy_response(request->response);
  }
  json_decref(request->body.value);
  text_free(&request->upload.bytes);
  json_decref(request->query.value);
  faults_free(&request->faults);
  job_release(request->job);
  learner_release(request->learner);
  free(request);
  atomic_fetch_sub(&service->open_requests, 1);
}

void request_defer(struct request *request, enum task_size size, request_handler *task) {
  request->size = size;
  request->task = task;
}

void request_rewind(struct request *request) {
  if (request->response) {
    MHD_destroy_response(request->response);
  }
  faults_free(&request->faults);
  job_release(request->job);
  learner_release(request->learner);
  request->response = NULL;
  request->status = 0;
  request->reply_bytes = 0;
  request->faults.out_of_resources = false;
  request->job = NULL;
  request->learner = NULL;
  request->task = request->resume = NULL;
  request_hold(request, request->upload.bytes.length);
}

void request_address(const struct request *request, char address[INET6_ADDRSTRLEN]) {
  const struct sockaddr *peer =
      MHD_get_connection_info(request->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
  const void *bits = &((const struct sockaddr_in *)peer)->sin_addr;
  if (peer->sa_family == AF_INET6) {
    bits = &((const struct sockaddr_in6 *)peer)->sin6_addr;
  }
  address[0] = '\0';
  inet_ntop(peer->sa_family, bits, address, INET6_ADDRSTRLEN);
}

// ---- Headers ------------------------------------------------------------------------------------

const char *request_header(const struct request *request, const char *name) {
  return MHD_lookup_connection_value(request->connection, MHD_HEADER_KIND, name);
}

struct list_search {
  const char *header, *word;
  const char *rest;
};

static enum MHD_Result search_list(void *context, enum MHD_ValueKind kind, const char *header,
                                   const char *list) {
  (void)kind;
  struct list_search *search = context;
  if (!list || strcasecmp(header, search->header) != 0) {
    return MHD_YES;
  }
  for (const char *item = list; *item; item += strcspn(item, ",")) {
    item += strspn(item, ", \t");
    size_t length = strcspn(item, ",;= \t");
    if (length == strlen(search->word) && strncasecmp(item, search->word, length) == 0) {
      search->rest = item + length;
      return MHD_NO;
    }
  }
  return MHD_YES;
}

// Looks in a header that is a list, on one line or several, for an item that starts with `word`.
// Returns what follows the word, or NULL.
static const char *find_in_list(const struct request *request, const char *header,
                                const char *word) {
  struct list_search search = {.header = header, .word = word};
  MHD_get_connection_values(request->connection, MHD_HEADER_KIND, search_list, &search);
  return search.rest;
}

int request_preferred_wait(const struct request *request) {
  const char *rest = find_in_list(request, "Prefer", "wait");
  double seconds = rest ? strtod(rest + strspn(rest, "=\" \t"), NULL) : 0;
  return seconds > 0 ? (int)fmin(ceil(seconds), MAX_WAIT_SECONDS) : 0;
}

bool request_prefers(const struct request *request, const char *word) {
  return find_in_list(request, "Prefer", word) != NULL;
}

// ---- The query ----------------------------------------------------------------------------------

static enum MHD_Result add_option(void *context, enum MHD_ValueKind kind, const char *key,
                                  const char *value) {
  (void)kind;
  struct field query = ((struct request *)context)->query;
  if (!*key && !value) {
    return MHD_YES;  // a stray "&"
  }
  struct text name = {0};
  text_add_mended(&name, key);
  if (field_has(query, name.bytes)) {
    field_fault(field_member(query, name.bytes), "is given twice");
  }
  value = value ? value : "";
  double number;
  bool is_number = text_to_number(value, &number) && isfinite(number);
  json_put(query.value, name.bytes, is_number ? json_real(number) : json_from_text(value));
  text_free(&name);
  return MHD_YES;
}

void request_read_query(struct request *request, const char *const *known) {
  MHD_get_connection_values(request->connection, MHD_GET_ARGUMENT_KIND, add_option, request);
  field_object(request->query, known);
}

struct page request_page(const struct request *request) {
  int64_t limit = DEFAULT_PAGE_SIZE, cursor = 0;
  field_integer(field_member(request->query, "limit"), 1, MAX_PAGE_SIZE, &limit);
  field_integer(field_member(request->query, "cursor"), 1, FIELD_MAX_INTEGER, &cursor);
  return (struct page){request->client.owner, (size_t)limit, (uint64_t)cursor};
}

// ---- Quotas -------------------------------------------------------------------------------------

bool request_hold(struct request *request, size_t bytes) {
  struct quota *transit = &request->service->transit;
  size_t counted = bytes > UNCOUNTED_BYTES ? bytes : 0;
  if (counted <= request->transit_bytes) {
    quota_give_back(transit, request->client, request->transit_bytes - counted);
  } else if (!quota_take(transit, request->client, counted - request->transit_bytes)) {
    return false;
  }
  request->transit_bytes = counted;
  return true;
}

bool request_take_wait_slot(struct request *request) {
  request->has_wait_slot =
      request->has_wait_slot || quota_take(&request->service->wait_slots, request->client, 1);
  return request->has_wait_slot;
}
