// What the daemon has in place of each plug-in: a *proxy* with the same functions, which has a host
// do each call. To the library it is a plug-in like any other, whose worker fails with its host.
#ifndef SERVER_HOSTS_PROXY_H
#define SERVER_HOSTS_PROXY_H

#include "base/plugins.h"
#include "hosts/hosts.h"

// As `plugins_load`, but none of their code is loaded here. A plug-in that crashes or hangs as it
// loads is listed all the same, and refuses every problem.
bool proxy_load_all(struct plugins *plugins, const char *folder, struct hosts *hosts,
                    struct text *error);

// A host that has made the model, for the caller alone until it gives that back. `is_overdue` is
// for its patience, and may be NULL. Returns NULL after adding the reason to `error`.
struct host *proxy_take_host(struct proxy_model *model, const atomic_bool *is_overdue,
                             struct text *error);
void proxy_give_back(struct proxy_model *model, struct host *host);

// An order that begins with a `problem_order` for this host.
struct wire proxy_begin_problem(enum order kind, struct host *host, const struct text *scene_json,
                                const struct text *query_json);

#endif
