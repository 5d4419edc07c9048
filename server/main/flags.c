#include "main/flags.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/cpus.h"
#include "base/suggest.h"
#include "formats/names.h"

enum {
  MAX_THREADS = 1024,
  MAX_MEMORY_MB = 1 << 20,
  MAX_SECONDS = 1000000000,
};

// ---- Values. Each reader returns NULL, or what the value should have been. ----------------------

static bool read_count(const char *value, int max, int *count) {
  double number;
  if (!text_to_number(value, &number) || number < 1 || number > max || number != floor(number)) {
    return false;
  }
  *count = (int)number;
  return true;
}

static const char *read_switch(const char *value, bool *is_on) {
  *is_on = name_index(value, NAMES("1", "true", "yes", "on")) >= 0;
  bool is_off = name_index(value, NAMES("0", "false", "no", "off")) >= 0;
  return *is_on || is_off ? NULL : "true or false";
}

static const char *read_listen(const char *value, struct flags *flags) {
  return listener_parse_address(value, &flags->listen)
             ? NULL
             : "HOST:PORT, such as 127.0.0.1:8080 or [::1]:8080";
}

static const char *read_no_auth(const char *value, struct flags *flags) {
  return read_switch(value, &flags->no_auth);
}

static const char *read_threads(const char *value, struct flags *flags) {
  return read_count(value, MAX_THREADS, &flags->pool.threads) ? NULL
                                                              : "a whole number from 1 to 1024";
}

static const char *read_simd(const char *value, struct flags *flags) {
  int index = name_index(value, simd_names);
  if (index < 0) {
    return "auto, scalar, avx2, avx512 or neon";
  }
  flags->pool.simd = (mabrrt_simd)index;
  return NULL;
}

static const char *read_data(const char *value, struct flags *flags) {
  (void)flags;
  return strcmp(value, "none") == 0 ? NULL : "none (this version keeps jobs in memory only)";
}

static const char *read_plugins(const char *value, struct flags *flags) {
  flags->plugin_folder = value;
  return *value ? NULL : "a folder";
}

static const char *read_max_seconds(const char *value, struct flags *flags) {
  double *seconds = &flags->job_limits.seconds;
  bool is_sound = text_to_number(value, seconds) && *seconds > 0 && *seconds <= MAX_SECONDS;
  return is_sound ? NULL : "a number above 0 and at most 1e9";
}

static const char *read_max_memory(const char *value, struct flags *flags) {
  return read_count(value, MAX_MEMORY_MB, &flags->job_limits.memory_mb)
             ? NULL
             : "a whole number from 1 to 1048576";
}

static const char *read_help(const char *value, struct flags *flags) {
  return read_switch(value, &flags->wants_help);
}

static const char *read_version(const char *value, struct flags *flags) {
  return read_switch(value, &flags->wants_version);
}

// ---- The table ----------------------------------------------------------------------------------

static const struct flag {
  const char *name;
  const char *value_name;  // NULL for a switch
  const char *variable;    // NULL for none
  const char *fallback;    // NULL for none
  const char *(*read)(const char *value, struct flags *flags);
  const char *help;
} table[] = {
    {"--listen", "HOST:PORT", "MABRRT_LISTEN", "127.0.0.1:8080", read_listen,
     "Where to serve; port 0 picks a free one"},
    {"--no-auth", NULL, "MABRRT_NO_AUTH", NULL, read_no_auth,
     "Allow an address other than loopback, open to all"},
    {"--threads", "N", "MABRRT_THREADS", NULL, read_threads,
     "Planning threads (default: the usable CPUs)"},
    {"--simd", "SET", "MABRRT_SIMD", "auto", read_simd, "auto, scalar, avx2, avx512 or neon"},
    {"--data", "none", "MABRRT_DATA", "none", read_data, "Keep jobs in memory only"},
    {"--plugins", "DIR", "MABRRT_PLUGINS", NULL, read_plugins,
     "Load each DIR/NAME.so as a plug-in"},
    {"--max-seconds", "S", "MABRRT_MAX_SECONDS", "600", read_max_seconds,
     "End any job after this long"},
    {"--max-memory-mb", "N", "MABRRT_MAX_MEMORY_MB", "1024", read_max_memory,
     "The most memory_mb that a job may ask for"},
    {"--help", NULL, NULL, NULL, read_help, "Print this and exit"},
    {"--version", NULL, NULL, NULL, read_version, "Print the version and exit"},
};

void flags_print_help(void) {
  puts("Usage: mabrrtd [FLAG]...\nServe kinodynamic motion planning over HTTP.\n");
  for (const struct flag *flag = table; flag < table + COUNT_OF(table); flag++) {
    char usage[32];
    snprintf(usage, sizeof usage, "%s %s", flag->name, flag->value_name ? flag->value_name : "");
    printf("  %-20s%s", usage, flag->help);
    if (flag->fallback) {
      printf(" (default: %s)", flag->fallback);
    }
    putchar('\n');
  }
  puts("\nEach setting is also an environment variable, such as MABRRT_MAX_SECONDS=60 or\n"
       "MABRRT_NO_AUTH=1. The flag wins.");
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

// Fills in the value of each flag that is given, as "--name value" or "--name=value".
static bool split_arguments(int count, char **arguments, const char **values, struct text *error) {
  for (int i = 1; i < count; i++) {
    int index = find_flag(arguments[i], error);
    if (index < 0) {
      return false;
    }
    const struct flag *flag = &table[index];
    const char *equals = strchr(arguments[i], '=');
    if (equals) {
      values[index] = equals + 1;
    } else if (!flag->value_name) {
      values[index] = "true";
    } else if (i + 1 < count) {
      values[index] = arguments[++i];
    } else {
      text_printf(error, "%s needs a value: %s %s", flag->name, flag->name, flag->value_name);
      return false;
    }
  }
  return true;
}

bool flags_read(int argument_count, char **arguments, struct flags *flags, struct text *error) {
  int cpus = cpus_usable();
  *flags = (struct flags){.pool.threads = cpus < MAX_THREADS ? cpus : MAX_THREADS};
  const char *values[COUNT_OF(table)] = {0};
  if (!split_arguments(argument_count, arguments, values, error)) {
    return false;
  }

  for (size_t i = 0; i < COUNT_OF(table); i++) {
    const struct flag *flag = &table[i];
    const char *value = values[i];
    if (!value) {
      const char *variable = flag->variable ? getenv(flag->variable) : NULL;
      value = variable && *variable ? variable : flag->fallback;
    }
    const char *expected = value ? flag->read(value, flags) : NULL;
    if (expected) {
      text_printf(error, "%s must be %s, not \"%s\"", values[i] ? flag->name : flag->variable,
                  expected, value);
      return false;
    }
  }
  return true;
}
