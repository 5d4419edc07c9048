// The operator's plug-ins. They are listed once, at start-up; a request can only pick one by its
// name.
#ifndef SERVER_BASE_PLUGINS_H
#define SERVER_BASE_PLUGINS_H

#include "base/digest.h"
#include "base/memory.h"
#include "base/parent.h"
#include "base/text.h"
#include "mabrrt_plugin.h"

// In the daemon, each entry is a proxy for a plug-in that runs elsewhere (hosts/proxy.h).
struct proxy_model;

// `mabrrt_scene_pose` for a scene that has such a model. The two texts say the same as JSON.
typedef mabrrt_problem *proxy_poser(struct proxy_model *model, const struct text *scene_json,
                                    size_t scene_bytes, const struct text *query_json,
                                    const mabrrt_scene *scene, const mabrrt_query *query,
                                    mabrrt_error *error);

// Zeroed, it holds none.
struct plugins {
  const char *folder;
  size_t count;
  const char **names;             // in order, and ending in NULL
  const mabrrt_plugin **entries;  // as compiled: an older version's ends early, so copy none
  proxy_poser *pose;              // NULL unless they are proxies

  struct parent *parent;  // whose simulators a request may pick too; NULL for none

  struct arena arena;
};

// Loads FOLDER/NAME.so into this process. Returns NULL after adding the reason to `error`.
const mabrrt_plugin *plugins_open(const char *folder, const char *name, struct text *error);

// Does that for each in the folder. Returns false after adding the reason to `error`.
bool plugins_load(struct plugins *plugins, const char *folder, struct text *error);

// The same with something else in their place.
typedef const mabrrt_plugin *plugin_opener(struct plugins *plugins, const char *name, void *context,
                                           struct text *error);
bool plugins_load_with(struct plugins *plugins, const char *folder, plugin_opener *open,
                       void *context, struct text *error);

// Ties a scene that is being built to its plug-in. A proxy's `create` gets no context but the
// request, so it finds this by the request's `folder`.
struct plugin_binding {
  const mabrrt_plugin *entry;
  struct proxy_model *model;  // once a proxy has made it
  char folder[];
};

// Puts a plug-in into the spec, with a binding in `arena`.
void plugins_bind(const struct plugins *plugins, size_t index, struct arena *arena,
                  mabrrt_system_spec *spec);
struct plugin_binding *plugins_binding_of(const char *folder);

// Changes when a file is written, added or removed directly in the folder.
struct digest plugins_folder_digest(const struct plugins *plugins);

// The code stays loaded: a simulator may have left threads or exit handlers in it.
void plugins_free(struct plugins *plugins);

#endif
