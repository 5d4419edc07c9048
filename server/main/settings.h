// From the flags to what the service is told.
#ifndef SERVER_MAIN_SETTINGS_H
#define SERVER_MAIN_SETTINGS_H

#include "http/service.h"
#include "main/flags.h"

// Also asks for the file descriptors that connections need.
struct service_settings settings_from_flags(const struct flags *flags, struct listener listener,
                                            struct tokens *tokens, struct store *store);

#endif
