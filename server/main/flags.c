#include "main/flags.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/suggest.h"
#include "http/service.h"
#include "monitor/log.h"
#include "syntax/enum_names.h"
#include "syntax/field.h"

enum flag_kind {
  SWITCH,   // a bool
  ACTION,   // the same, with no variable
  PATH,     // a string
  COUNT,    // a size_t from `least` to `most`
  AMOUNT,   // a double above 0, and at most `most`
  CHOICE,   // an int, written as a name
  ADDRESS,  // a listen_address
  ORIGINS,  // a string with commas, to which each use of the flag adds
  HOSTS,    // the same
};

static const char *const role_names[] = {
    [ROLE_ALL] = "all", [ROLE_API] = "api", [ROLE_WORKER] = "worker", NULL};

// Its variable is MABRRT_ and its name in capitals.
#define FLAG(name, member) name, offsetof(struct flags, member)

static const struct flag {
  const char *name;
  size_t offset;
  enum flag_kind kind;
  const char *value_name;  // NULL for none
  const char *fallback;    // NULL for none
  const char *help;
  double least, most;
  const char *const *choices;
} table[] = {
    {FLAG("--listen", listen), ADDRESS, "HOST:PORT", "127.0.0.1:8080",
     .help = "Where to serve; port 0 picks a free one"},
    {FLAG("--token-file", token_file), PATH, "FILE",
     .help = "Ask for one of the bearer tokens in FILE"},
    {FLAG("--no-auth", no_auth), SWITCH,
     .help = "Allow an address other than loopback, open to all"},
    {FLAG("--tls-cert", tls_cert), PATH, "FILE", .help = "Serve HTTPS with this certificate chain"},
    {FLAG("--tls-key", tls_key), PATH, "FILE", .help = "The certificate's key"},
    {FLAG("--allow-origin", allow_origin), ORIGINS, "LIST",
     .help = "Sites whose pages may use the daemon"},
    {FLAG("--allow-host", allow_host), HOSTS, "LIST", .help = "Names by which it is reached"},

    {FLAG("--threads", threads), COUNT, "N", .help = "Planning threads (default: the usable CPUs)",
     .least = 1, .most = 1024},
    {FLAG("--memory-mb", memory_mb), COUNT, "N",
     .help = "Keep within this (default: the container's limit)", .least = 64, .most = 1e9},
    {FLAG("--simd", simd), CHOICE, "SET", "auto", "auto, scalar, avx2, avx512 or neon",
     .choices = simd_names},
    {FLAG("--plugins", plugins), PATH, "DIR", .help = "Load each DIR/NAME.so as a plug-in"},
    {FLAG("--plugin-seconds", plugin_seconds), AMOUNT, "S", "30",
     "End a plug-in whose call takes this long", .most = 1e9},
    {FLAG("--simulator-calls", simulator_calls), COUNT, "N",
     .help = "An inherited pipe to its parent's simulators", .least = 3, .most = 1e9},
    {FLAG("--simulator-replies", simulator_replies), COUNT, "N", .help = "The pipe from them",
     .least = 3, .most = 1e9},

    {FLAG("--data", data), PATH, "DIR|none",
     .help = "Where jobs are kept (default: $XDG_STATE_HOME/mabrrt)"},
    {FLAG("--keep-jobs", keep_jobs), COUNT, "N",
     .help = "Ended jobs for each token (default: 10000; in memory 1000)", .least = 1, .most = 1e9},
    {FLAG("--keep-days", keep_days), AMOUNT, "D", "30", "Forget a job this long after its end",
     .most = 1e6},
    {FLAG("--keep-mb", keep_mb), COUNT, "N", "10240", "Forget ended jobs when they take more room",
     .least = 1, .most = 1e9},

    {FLAG("--nats", nats), PATH, "URL", .help = "Join the fleet on these NATS servers (a LIST)"},
    {FLAG("--role", role), CHOICE, "ROLE", "all", "all, api or worker", .choices = role_names},
    {FLAG("--nats-creds", nats_creds), PATH, "FILE",
     .help = "A .creds file, USER:PASSWORD or a token"},
    {FLAG("--nats-ca", nats_ca), PATH, "FILE", .help = "Use TLS to NATS, and trust this authority"},
    {FLAG("--nats-cert", nats_cert), PATH, "FILE", .help = "Our own certificate, for NATS"},
    {FLAG("--nats-key", nats_key), PATH, "FILE", .help = "That certificate's key"},
    {FLAG("--nats-replicas", nats_replicas), COUNT, "N", "1", "Copies of the work queue",
     .least = 1, .most = 5},

    {FLAG("--max-seconds", max_seconds), AMOUNT, "S", "600", "End any job after this long",
     .most = 1e9},
    {FLAG("--max-memory-mb", max_memory_mb), COUNT, "N",
     .help = "The most memory_mb of a job (default: 1024, or what fits)", .least = 1,
     .most = 1048576},
    {FLAG("--max-request-seconds", max_request_seconds), AMOUNT, "S", "20",
     "Work on one request, planning apart", .most = 1e9},
    {FLAG("--max-body-mb", max_body_mb), COUNT, "N", "24", "The largest body", .least = 1,
     .most = 128},
    {FLAG("--max-values", max_values), COUNT, "N", "1000000", "Values in a body, aliases expanded",
     .least = 100, .most = 1e8},
    {FLAG("--max-depth", max_depth), COUNT, "N", "32", "Levels of nesting", .least = 8,
     .most = 256},
    {FLAG("--max-dimensions", max_dimensions), COUNT, "N", "32", "Of a state", .least = 1,
     .most = MABRRT_MAX_DIMENSIONS},
    {FLAG("--max-obstacles", max_obstacles), COUNT, "N", "100000", "In a world", .least = 0,
     .most = MABRRT_MAX_SHAPES},
    {FLAG("--max-queue", max_queue), COUNT, "N", "1000", "Queued and running jobs", .least = 1,
     .most = 100000},
    {FLAG("--max-problems", max_problems), COUNT, "N", "1000", "Stored problems", .least = 1,
     .most = 100000},
    {FLAG("--max-experience-mb", max_experience_mb), COUNT, "N",
     .help = "For what problems learn (default: 256, or what fits)", .least = 1, .most = 1048576},
    {FLAG("--max-connections", max_connections), COUNT, "N", "2048", "Open connections",
     .least = 16, .most = 100000},
    {FLAG("--max-streams", max_streams), COUNT, "N",
     .help = "Streams and waits (default: 3/4 of the connections)", .least = 1, .most = 100000},
    {FLAG("--idle-seconds", idle_seconds), COUNT, "S", "60", "Close a connection that is this late",
     .least = 1, .most = 86400},
    {FLAG("--stuck-seconds", stuck_seconds), AMOUNT, "S", "120",
     "Fail the probes when a thread is stuck this long", .least = 0.01, .most = 1e6},
    {FLAG("--grace-seconds", grace_seconds), AMOUNT, "S", "2", "For open requests, when stopping",
     .most = 3600},
    {FLAG("--stop-on-eof", stop_on_eof), SWITCH, .help = "Stop when standard input ends"},

    {FLAG("--log-level", log_level), CHOICE, "LEVEL", "info", "info, warning or error",
     .choices = log_level_names},
    {FLAG("--help", help), ACTION, .help = "Print this and exit"},
    {FLAG("--version", version), ACTION, .help = "Print the version and exit"},
};

void flags_print_help(void) {
  puts("Usage: mabrrtd [FLAG]...\nServe kinodynamic motion planning over HTTP.\n");
  for (const struct flag *flag = table; flag < table + COUNT_OF(table); flag++) {
    char usage[32];
    snprintf(usage, sizeof usage, "%s %s", flag->name, flag->value_name ? flag->value_name : "");
    printf("  %-25s%s", usage, flag->help);
    if (flag->fallback) {
      printf(" (default: %s)", flag->fallback);
    }
    putchar('\n');
  }
  puts("\nA LIST has commas between its items. Each setting is also an environment variable, such\n"
       "as MABRRT_MAX_SECONDS=60 or MABRRT_NO_AUTH=1. The flag wins.");
}

// ---- Values -------------------------------------------------------------------------------------

// An origin is SCHEME://HOST[:PORT] as a browser sends it, so it has no path and is in lower case.
static bool read_item(char *item, enum flag_kind kind) {
  size_t length = strlen(item);
  if (kind == ORIGINS && item[length - 1] == '/') {
    item[length - 1] = '\0';
  }
  for (char *letter = item; *letter; letter++) {
    *letter = (char)tolower((unsigned char)*letter);
  }
  const char *scheme_end = strstr(item, "://");
  if (kind == ORIGINS) {
    return scheme_end && scheme_end[3] && !strpbrk(scheme_end + 3, "/*");
  }
  return !strpbrk(item, ":/*");
}

static bool read_list(const char *value, enum flag_kind kind, struct arena *arena,
                      const char **list) {
  struct text joined = {0};
  text_add(&joined, *list ? *list : "");
  char *copy = memory_copy_string(value), *rest;
  bool is_sound = true;
  for (char *item = strtok_r(copy, ", ", &rest); item; item = strtok_r(NULL, ", ", &rest)) {
    is_sound &= read_item(item, kind);
    text_printf(&joined, "%s%s", joined.length ? "," : "", item);
  }
  *list = joined.length ? arena_string(arena, joined.bytes) : NULL;
  free(copy);
  text_free(&joined);
  return is_sound;
}

static bool read_value(const struct flag *flag, const char *value, struct flags *flags) {
  void *member = (char *)flags + flag->offset;
  double number = 0;
  bool is_in_range =
      text_to_number(value, &number) && number >= flag->least && number <= flag->most;
  switch (flag->kind) {
  case SWITCH:
  case ACTION:
    *(bool *)member = name_index(value, NAMES("1", "true", "yes", "on")) >= 0;
    return *(bool *)member || name_index(value, NAMES("0", "false", "no", "off")) >= 0;
  case PATH:
    *(const char **)member = value;
    return *value;
  case COUNT:
    *(size_t *)member = is_in_range ? (size_t)number : 0;
    return is_in_range && number == floor(number);
  case AMOUNT:
    *(double *)member = number;
    return is_in_range && number > 0;
  case CHOICE:
    return (*(int *)member = name_index(value, flag->choices)) >= 0;
  case ADDRESS:
    return listener_parse_address(value, member);
  case ORIGINS:
  case HOSTS:
    return read_list(value, flag->kind, &flags->arena, member);
  }
  return false;
}

static void describe_value(struct text *out, const struct flag *flag) {
  static const char *const phrases[] = {
      [SWITCH] = "true or false",
      [ACTION] = "true or false",
      [PATH] = "a path",
      [ADDRESS] = "HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080",
      [ORIGINS] = "origins with no path or wildcard, such as https://lab.example:8443",
      [HOSTS] = "names with no port or wildcard, such as planner.lab.example",
  };
  if (flag->kind == COUNT) {
    text_printf(out, "a whole number from %.0f to %.0f", flag->least, flag->most);
  } else if (flag->kind == AMOUNT) {
    text_printf(out, "a number above 0 and at most %.0f", flag->most);
  } else {
    text_add(out, flag->kind == CHOICE ? flag->help : phrases[flag->kind]);
  }
}

// `source` names where the value came from.
static bool set(const struct flag *flag, const char *source, const char *value, struct flags *flags,
                struct text *error) {
  if (read_value(flag, value, flags)) {
    return true;
  }
  text_printf(error, "%s must be ", source);
  describe_value(error, flag);
  text_printf(error, ", not \"%s\"", value);
  return false;
}

// ---- Reading ------------------------------------------------------------------------------------

// The position in the table of the flag that `argument` starts with, or -1.
static int find_flag(const char *argument, struct text *error) {
  const char *names[COUNT_OF(table) + 1] = {0};
  for (size_t i = 0; i < COUNT_OF(table); i++) {
    names[i] = table[i].name;
  }
  char name[64];
  snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
  int index = name_index(strcmp(name, "-h") == 0 ? "--help" : name, names);
  if (index < 0) {
    suggest_name(error, "flag", name, names);
  }
  return index;
}

// Each is "--name value" or "--name=value".
static bool read_arguments(int count, char **arguments, struct flags *flags, bool *is_given,
                           struct text *error) {
  for (int i = 1; i < count; i++) {
    int index = find_flag(arguments[i], error);
    if (index < 0) {
      return false;
    }
    const struct flag *flag = &table[index];
    const char *equals = strchr(arguments[i], '=');
    if (!equals && flag->value_name && i + 1 == count) {
      text_printf(error, "%s needs a value: %s %s", flag->name, flag->name, flag->value_name);
      return false;
    }
    const char *value = equals ? equals + 1 : flag->value_name ? arguments[++i] : "true";
    if (!set(flag, flag->name, value, flags, error)) {
      return false;
    }
    is_given[index] = true;
  }
  return true;
}

static const char *variable_of(const struct flag *flag, struct arena *arena) {
  char name[64];
  snprintf(name, sizeof name, FLAGS_VARIABLE_PREFIX "%s", flag->name + strlen("--"));
  for (char *letter = name; *letter; letter++) {
    *letter = (char)(*letter == '-' ? '_' : toupper((unsigned char)*letter));
  }
  return arena_string(arena, name);
}

const char *const *flags_variables(struct arena *arena) {
  const char **names = arena_zeroed(arena, COUNT_OF(table) + 1, sizeof *names);
  size_t count = 0;
  for (const struct flag *flag = table; flag < table + COUNT_OF(table); flag++) {
    if (flag->kind != ACTION) {
      names[count++] = variable_of(flag, arena);
    }
  }
  return names;
}

static bool read_variable(const struct flag *flag, struct flags *flags, struct text *error) {
  const char *name = variable_of(flag, &flags->arena);
  const char *value = flag->kind == ACTION ? NULL : getenv(name);
  value = value && *value ? value : flag->fallback;
  return !value || set(flag, name, value, flags, error);
}

bool flags_read(int argument_count, char **arguments, struct flags *flags, struct text *error) {
  *flags = (struct flags){0};
  bool is_given[COUNT_OF(table)] = {0};
  bool is_sound = read_arguments(argument_count, arguments, flags, is_given, error);
  for (size_t i = 0; is_sound && i < COUNT_OF(table); i++) {
    is_sound = is_given[i] || read_variable(&table[i], flags, error);
  }
  if (is_sound && !flags->tls_cert != !flags->tls_key) {
    text_add(error, "--tls-cert and --tls-key go together");
  } else if (is_sound && !flags->nats_cert != !flags->nats_key) {
    text_add(error, "--nats-cert and --nats-key go together");
  } else if (is_sound && flags->role != ROLE_ALL && !flags->nats) {
    text_printf(error, "--role %s needs --nats", role_names[flags->role]);
  } else if (is_sound && flags->token_file && flags->no_auth) {
    text_add(error, "--token-file and --no-auth contradict each other; give one");
  }
  return error->length == 0;
}

void flags_free(struct flags *flags) {
  arena_free(&flags->arena);
}
