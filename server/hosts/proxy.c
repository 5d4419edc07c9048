#include "hosts/proxy.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/allowance.h"
#include "hosts/call.h"

#define MOST_STEP_SECONDS 4.0  // as the library takes it

// No client sees it.
#define WAS_STOPPED "the request was stopped"

struct proxy {
  mabrrt_plugin entry;  // first, so that a binding's entry leads to the rest
  struct hosts *hosts;
  const char *folder, *name;
  const char *failure;  // to load; or NULL
};

// Constant once a first host has made it.
struct proxy_model {
  const struct proxy *proxy;
  struct wire order;  // that has a host make it
  struct digest digest;

  struct wire reply;  // that `made` points into
  mabrrt_plugin_model made;
};

// It has a host from the first call on that its transcript, if any, does not answer.
struct proxy_worker {
  struct proxy_model *model;
  struct host *host;
  struct text failure;
  struct wire *transcript;
};

// The transcript for the worker that the library is about to make on this thread.
static _Thread_local struct wire *posing;

static bool ask(struct host *host, struct wire *order, struct wire *reply) {
  return host_send(host, order) && host_receive(host, reply);
}

// ---- Setting a host up --------------------------------------------------------------------------

// False if the host has failed.
static bool load(struct host *host, const struct proxy *proxy, struct wire *wire,
                 struct entry_reply *reply) {
  struct wire order = order_begin(ORDER_LOAD);
  wire_load_order(
      &order, &(struct load_order){proxy->folder, proxy->name, hosts_settings(proxy->hosts)->pool});
  if (!ask(host, &order, wire)) {
    return false;
  }
  wire_entry_reply(wire, reply);
  return host_vouch(host, wire, true);
}

// Likewise.
static bool load_and_create(struct host *host, const struct proxy_model *model, struct wire *wire,
                            struct model_reply *reply) {
  struct entry_reply loaded;
  if (load(host, model->proxy, wire, &loaded) && loaded.refusal) {
    host_fail(host, "other", "no longer loads");
    text_printf(&host->failure, ": %s", loaded.refusal);
  }
  wire_free(wire);

  struct wire order = {0};
  text_append(&order.bytes, model->order.bytes.bytes, model->order.bytes.length);
  if (!ask(host, &order, wire)) {
    return false;
  }
  wire_model_reply(wire, reply);
  reply->refusal.message[sizeof reply->refusal.message - 1] = '\0';
  host->model = reply->is_made ? model : NULL;
  return host_vouch(host, wire, true);
}

static bool have_same_names(const mabrrt_variable *a, const mabrrt_variable *b, size_t count) {
  bool are_same = a && b;
  for (size_t i = 0; are_same && i < count; i++) {
    are_same = a[i].name && b[i].name && strcmp(a[i].name, b[i].name) == 0;
  }
  return are_same;
}

// Its files may have been edited since the first host read them.
static void create_again(struct host *host, const struct proxy_model *model) {
  struct wire wire = {0};
  struct model_reply reply;
  const mabrrt_plugin_model *first = &model->made, *now = &reply.model;
  if (load_and_create(host, model, &wire, &reply)) {
    if (!reply.is_made) {
      host_fail(host, "other", "refuses a model that it made before");
      text_printf(&host->failure, ": %s", reply.refusal.message);
    } else if (now->state_count != first->state_count ||
               now->control_count != first->control_count || now->step != first->step ||
               !have_same_names(now->states, first->states, now->state_count) ||
               !have_same_names(now->controls, first->controls, now->control_count)) {
      host_fail(host, "other", "now makes another model of this problem; post the problem again");
    }
  }
  wire_free(&wire);
}

static struct host *take_host(const struct proxy_model *model, struct text *error) {
  const struct proxy *proxy = model->proxy;
  if (proxy->failure) {
    text_add(error, proxy->failure);
    return NULL;
  }
  return hosts_has_hung(proxy->hosts, model->digest, error)
             ? NULL
             : hosts_take(proxy->hosts, proxy->name, model, error);
}

struct host *proxy_take_host(struct proxy_model *model, const atomic_bool *is_overdue,
                             struct text *error) {
  struct host *host = take_host(model, error);
  if (!host) {
    return NULL;
  }
  const double step_seconds = fmin(fmax(model->made.step_seconds, 0), MOST_STEP_SECONDS);
  host->patience.for_steps = SLOWNESS * MOST_CALL_STATES * step_seconds;
  host->patience.is_overdue = is_overdue;
  if (!host->model) {
    create_again(host, model);
  }
  if (host->failure.length > 0) {
    text_add(error, host->failure.bytes);
    proxy_give_back(model, host);
    return NULL;
  }
  return host;
}

void proxy_give_back(struct proxy_model *model, struct host *host) {
  if (host->has_hung) {
    hosts_note_hang(model->proxy->hosts, model->digest, host->failure.bytes);
  }
  hosts_give_back(model->proxy->hosts, host);
}

// ---- Models -------------------------------------------------------------------------------------

static struct digest digest_of_request(const char *plugin, const mabrrt_plugin_request *request) {
  struct text form = {0};
  text_printf(&form, "%s %a", request->variant ? request->variant : "", request->step);
  for (size_t i = 0; i < request->parameter_count; i++) {
    const mabrrt_parameter *parameter = &request->parameters[i];
    text_printf(&form, " %s %zu ", parameter->name, parameter->value.count);
    text_append(&form, (const char *)parameter->value.values,
                parameter->value.count * sizeof(double));
  }
  const struct digest digest = digest_of(plugin, form.bytes, form.length);
  text_free(&form);
  return digest;
}

static void destroy(void *context) {
  struct proxy_model *model = context;
  hosts_forget(model->proxy->hosts, model);
  wire_free(&model->order);
  wire_free(&model->reply);
  free(model);
}

static bool create(const mabrrt_plugin_request *request, mabrrt_plugin_model *out,
                   mabrrt_error *error) {
  struct plugin_binding *binding = plugins_binding_of(request->folder);
  struct proxy_model *model = memory_zeroed(1, sizeof *model);
  model->proxy = (const struct proxy *)binding->entry;
  model->order = order_begin(ORDER_CREATE);
  mabrrt_plugin_request copy = *request;
  wire_request(&model->order, &copy);
  model->digest = digest_of_request(model->proxy->name, request);

  struct text failure = {0};
  struct model_reply reply = {0};
  struct host *host = take_host(model, &failure);
  if (host && !load_and_create(host, model, &model->reply, &reply)) {
    text_add(&failure, host->failure.bytes);
  }
  if (host) {
    proxy_give_back(model, host);
  }
  const bool is_made = reply.is_made && failure.length == 0;
  if (is_made) {
    *out = model->made = reply.model;
    out->model = binding->model = model;
  } else if (failure.length > 0) {
    snprintf(error->message, sizeof error->message, "%s", failure.bytes);
  } else {
    *error = reply.refusal;
  }
  if (!is_made) {
    destroy(model);
  }
  text_free(&failure);
  return is_made;
}

// ---- Workers ------------------------------------------------------------------------------------

static void *create_worker(const void *model) {
  struct proxy_worker *worker = memory_zeroed(1, sizeof *worker);
  *worker = (struct proxy_worker){.model = (struct proxy_model *)model, .transcript = posing};
  return worker;
}

static void destroy_worker(void *context) {
  struct proxy_worker *worker = context;
  if (worker->host) {
    proxy_give_back(worker->model, worker->host);
  }
  text_free(&worker->failure);
  free(worker);
}

static const char *failure_of(void *context) {
  const struct proxy_worker *worker = context;
  return worker->failure.length > 0 ? worker->failure.bytes : NULL;
}

static void send_call(struct host *host, struct plugin_call *call) {
  struct wire order = order_begin(call->kind), reply = {0};
  WIRE(&order, call->count);
  wire_rows(&order, call->states);
  wire_rows(&order, call->controls);
  if (ask(host, &order, &reply)) {
    const char *complaint = NULL;
    wire_string(&reply, &complaint);
    if (complaint) {
      host_fail(host, "other", "failed");
      text_printf(&host->failure, ": %s", complaint);
    }
    wire_rows(&reply, call->results);
    double seconds;
    WIRE(&reply, seconds);
    allowance_count_elsewhere(seconds);
    host_vouch(host, &reply, true);
  }
  wire_free(&reply);
}

// Returns whether the call has its results.
static bool make_call(struct proxy_worker *worker, struct plugin_call call) {
  if (failure_of(worker)) {
    return false;
  }
  if (worker->transcript && transcript_answer(worker->transcript, call)) {
    return true;
  }
  if (!allowance_permits(0)) {
    text_add(&worker->failure, WAS_STOPPED);
    return false;
  }
  if (worker->host || (worker->host = proxy_take_host(worker->model, NULL, &worker->failure))) {
    send_call(worker->host, &call);
    text_append(&worker->failure, worker->host->failure.bytes, worker->host->failure.length);
  }
  return !failure_of(worker);
}

// After a failure these three give what is harmless, so that the library gets as far as asking.

static void step(void *context, mabrrt_batch states, mabrrt_batch controls, mabrrt_batch next,
                 size_t count) {
  struct proxy_worker *worker = context;
  const mabrrt_plugin_model *made = &worker->model->made;
  if (!make_call(worker, call_of_step(made, states, controls, next, count))) {
    for (size_t i = 0; i < made->state_count; i++) {
      memmove(next.values + i * next.stride, states.values + i * states.stride,
              count * sizeof(double));
    }
  }
}

static void validate(void *context, mabrrt_batch states, size_t count, bool *valid) {
  struct proxy_worker *worker = context;
  const bool is_answered =
      make_call(worker, call_of_validate(&worker->model->made, states, count, valid));
  for (size_t n = 0; n < count; n++) {
    valid[n] = !is_answered || ((const unsigned char *)valid)[n] != 0;
  }
}

static void cost(void *context, mabrrt_batch states, const double *control, size_t count,
                 double *rates) {
  struct proxy_worker *worker = context;
  if (!make_call(worker, call_of_cost(&worker->model->made, states, control, count, rates))) {
    for (size_t n = 0; n < count; n++) {
      rates[n] = 1;
    }
  }
}

// ---- Posing problems ----------------------------------------------------------------------------

struct wire proxy_begin_problem(enum order kind, struct host *host, const struct text *scene_json,
                                const struct text *query_json) {
  struct wire order = order_begin(kind);
  wire_problem_order(&order, &(struct problem_order){
                                 host->has_scene ? (struct text){0} : *scene_json, *query_json});
  host->has_scene = true;
  return order;
}

static mabrrt_problem *pose(struct proxy_model *model, const struct text *scene_json,
                            size_t scene_bytes, const struct text *query_json,
                            const mabrrt_scene *scene, const mabrrt_query *query,
                            mabrrt_error *error) {
  struct text failure = {0};
  struct wire transcript = {0};
  struct host *host = proxy_take_host(model, NULL, &failure);
  if (host) {
    // A host builds a scene of its own, which takes about twice what it keeps.
    if (host->has_scene || allowance_permits(2 * scene_bytes)) {
      struct wire order = proxy_begin_problem(ORDER_POSE, host, scene_json, query_json);
      ask(host, &order, &transcript);
      text_append(&failure, host->failure.bytes, host->failure.length);
    } else {
      text_add(&failure, WAS_STOPPED);
    }
    proxy_give_back(model, host);
  }
  mabrrt_problem *problem = NULL;
  if (failure.length > 0) {
    *error = (mabrrt_error){.kind = MABRRT_ERROR_INVALID, .field = "/system"};
    snprintf(error->message, sizeof error->message, "%s", failure.bytes);
  } else {
    posing = &transcript;
    problem = mabrrt_scene_pose(scene, query, error);
    posing = NULL;
  }
  wire_free(&transcript);
  text_free(&failure);
  return problem;
}

// ---- Loading ------------------------------------------------------------------------------------

// A host loads the plug-in only to tell what it is.
static const mabrrt_plugin *open_proxy(struct plugins *plugins, const char *name, void *hosts,
                                       struct text *error) {
  struct host *host = hosts_take(hosts, name, NULL, error);
  if (!host) {
    return NULL;
  }
  struct proxy *proxy = arena_zeroed(&plugins->arena, 1, sizeof *proxy);
  *proxy = (struct proxy){.hosts = hosts, .folder = plugins->folder, .name = name};
  struct wire wire = {0};
  struct entry_reply reply;
  if (!load(host, proxy, &wire, &reply)) {
    proxy->failure = arena_string(&plugins->arena, host->failure.bytes);
    reply = (struct entry_reply){.entry.description = proxy->failure};
  }
  hosts_give_back(hosts, host);

  const char *description = reply.entry.description;
  proxy->entry = (mabrrt_plugin){
      .version = MABRRT_PLUGIN_VERSION,
      .description = description ? arena_string(&plugins->arena, description) : NULL,
      .create = create,
      .destroy = destroy,
      .create_worker = create_worker,
      .destroy_worker = destroy_worker,
      .step = step,
      .validate = validate,
      .cost = reply.entry.cost ? cost : NULL,
      .failure = failure_of};
  memcpy(proxy->entry.reserved, reply.entry.reserved, sizeof reply.entry.reserved);
  const bool is_refused = reply.refusal != NULL;
  if (is_refused) {
    text_add(error, reply.refusal);
  }
  wire_free(&wire);
  return is_refused ? NULL : &proxy->entry;
}

bool proxy_load_all(struct plugins *plugins, const char *folder, struct hosts *hosts,
                    struct text *error) {
  plugins->pose = pose;
  return plugins_load_with(plugins, folder, open_proxy, hosts, error);
}
