#include "main/variables.h"

#include <fnmatch.h>
#include <stdio.h>

#include "base/suggest.h"
#include "common/spelling.h"
#include "main/flags.h"
#include "monitor/log.h"

#define MAX_TYPOS 3

extern char **environ;

// Patterns for the variables that others set, beside a daemon.
static const char *const of_others[] = {
    // The clients, and the tests.
    "MABRRT_URL", "MABRRT_TOKEN", "MABRRT_CA_FILE", "MABRRT_TEST_*", "MABRRT_PROPERTY_CASES",
    "MABRRT_RECORD_BITS",
    // Kubernetes, for each service whose name starts with "mabrrt".
    "*_SERVICE_HOST", "*_SERVICE_PORT", "*_SERVICE_PORT_*", "*_PORT_[0-9]*_*", NULL};

// Kubernetes also sets MABRRT_PORT=tcp://..., whereas MABRRT_PORT=80 is somebody's mistake.
static bool is_of_others(const char *name, const char *entry) {
  for (const char *const *pattern = of_others; *pattern; pattern++) {
    if (fnmatch(*pattern, name, 0) == 0) {
      return true;
    }
  }
  return fnmatch("*_PORT=*p://*", entry, 0) == 0;
}

// The prefix is left out of the comparison, since it would make any two names look alike.
static void warn(const char *name, const char *const *known) {
  const size_t prefix = strlen(FLAGS_VARIABLE_PREFIX);
  suggestion meant = {.typed = name + prefix, .prefers_longer = true};
  for (; *known; known++) {
    suggestion_offer(&meant, *known + prefix);
  }
  struct text message = {0};
  text_printf(&message, "the variable %s is unknown, and has no effect", name);
  if (meant.nearest && meant.distance <= MAX_TYPOS) {
    text_printf(&message, SUGGESTION_FORMAT, meant.nearest - prefix);
  }
  log_message(LOG_WARNING, "environment", "%s", message.bytes);
  text_free(&message);
}

void variables_warn_of_unknown(void) {
  struct arena arena = {0};
  const char *const *known = flags_variables(&arena);
  for (char **entry = environ; *entry; entry++) {
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(*entry, "="), *entry);
    if (text_starts_with(name, FLAGS_VARIABLE_PREFIX) && name_index(name, known) < 0 &&
        !is_of_others(name, *entry)) {
      warn(name, known);
    }
  }
  arena_free(&arena);
}
