// The boat, with a fault that a test switches on by writing "PLACE FAULT WHEN" into the file
// switch/fault beside it. If WHEN is "search", it strikes only on a planning thread. Only a model
// whose current is FAULTY_CURRENT has it; but a constructor has no model.
#define mabrrt_plugin_entry boat_entry
#include "../../plugins/boat.c"  // NOLINT(bugprone-suspicious-include)
#undef mabrrt_plugin_entry

#include <dlfcn.h>
#include <unistd.h>

#define FAULTY_CURRENT 0.5

static char fault_file[4096], struck_file[4096];

static int overflow(int depth) {  // NOLINT(misc-no-recursion)
  volatile char frame[512] = {(char)depth};
  return depth < 0 ? 0 : overflow(depth + 1) + frame[0];
}

static void strike(const char *fault) {
  fclose(fopen(struck_file, "w"));
  if (strcmp(fault, "delay") == 0) {
    usleep(1500000);
    return;
  }
  if (strcmp(fault, "pointer") == 0) {
    *(volatile int *)(size_t)getpid() = 1;  // NOLINT(performance-no-int-to-ptr)
  } else if (strcmp(fault, "stack") == 0) {
    overflow(0);
  } else if (strcmp(fault, "abort") == 0) {
    abort();
  } else if (strcmp(fault, "exit") == 0) {
    exit(0);
  }
  for (;;) {
    pause();
  }
}

static void pass(const char *here, const boat *model) {
  FILE *file = model && model->current != FAULTY_CURRENT ? NULL : fopen(fault_file, "r");
  if (!file) {
    return;
  }
  char place[32], fault[32], when[32];
  const bool is_set = fscanf(file, "%31s %31s %31s", place, fault, when) == 3;
  fclose(file);
  if (is_set && strcmp(place, here) == 0 && (strcmp(when, "search") != 0 || gettid() != getpid())) {
    strike(fault);
  }
}

__attribute__((constructor)) static void load(void) {
  Dl_info self;
  dladdr(fault_file, &self);
  const int folder = (int)(strrchr(self.dli_fname, '/') - self.dli_fname);
  snprintf(fault_file, sizeof fault_file, "%.*s/switch/fault", folder, self.dli_fname);
  snprintf(struck_file, sizeof struck_file, "%.*s/switch/struck", folder, self.dli_fname);
  pass("constructor", NULL);
}

static bool faulty_create(const mabrrt_plugin_request *request, mabrrt_plugin_model *out,
                          mabrrt_error *error) {
  const bool is_made = create(request, out, error);
  pass("create", out->model);
  return is_made;
}

static void faulty_destroy(void *model) {
  pass("destroy", model);
  free(model);
}

static void *create_worker(const void *model) {
  pass("create_worker", model);
  return (void *)model;
}

static void destroy_worker(void *worker) {
  pass("destroy_worker", worker);
}

static void faulty_step(void *worker, mabrrt_batch from, mabrrt_batch held, mabrrt_batch to,
                        size_t count) {
  pass("step", worker);
  step(worker, from, held, to, count);
}

static void faulty_validate(void *worker, mabrrt_batch state, size_t count, bool *afloat) {
  pass("validate", worker);
  validate(worker, state, count, afloat);
}

static void faulty_cost(void *worker, mabrrt_batch state, const double *control, size_t count,
                        double *rates) {
  pass("cost", worker);
  cost(worker, state, control, count, rates);
}

const mabrrt_plugin mabrrt_plugin_entry = {
    .version = MABRRT_PLUGIN_VERSION,
    .description = "A boat that fails on request",
    .create = faulty_create,
    .destroy = faulty_destroy,
    .create_worker = create_worker,
    .destroy_worker = destroy_worker,
    .step = faulty_step,
    .validate = faulty_validate,
    .cost = faulty_cost,
};
