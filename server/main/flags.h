// The command line, and the environment variables that stand in for it.
#ifndef SERVER_MAIN_FLAGS_H
#define SERVER_MAIN_FLAGS_H

#include "formats/settings.h"
#include "http/listener.h"

struct flags {
  struct listen_address listen;
  bool no_auth;
  mabrrt_pool_settings pool;
  struct job_limits job_limits;
  const char *plugin_folder;  // NULL for none
  bool wants_help, wants_version;
};

// A flag wins over its variable. Returns false after adding the reason to `error`.
bool flags_read(int argument_count, char **arguments, struct flags *flags, struct text *error);

void flags_print_help(void);

#endif
