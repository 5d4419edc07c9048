// The `system`, `world` and `cost` of a problem: all that is large, or slow to build.
#ifndef SERVER_IMPORT_SCENE_H
#define SERVER_IMPORT_SCENE_H

#include <stdatomic.h>

#include "base/digest.h"
#include "base/plugins.h"
#include "import/problem_map.h"
#include "import/thumbnail.h"
#include "syntax/field.h"

#define SCENE_MEMBERS "system", "world", "cost"

struct shape_list {
  const mabrrt_shape *items;
  size_t count;
};

// Constant once it is built, and shared by counting references.
struct scene {
  struct digest digest;  // its name in the cache, in the store and in a fleet
  struct text json;      // an object of the members that were given
  const char *plugin;    // that it needs, or NULL
  bool has_link_meshes;
  mabrrt_scene *model;
  struct proxy_model *proxy_model;  // inside that, if its plug-in is a proxy
  proxy_poser *pose_by_proxy;
  struct warnings warnings;      // of reading it
  struct thresholds thresholds;  // of its grid, for reading patches

  // For plots. The spec lacks formulas, the maps' cells, and the system but for its type and step.
  mabrrt_scene_spec spec;
  struct thumbnail grid, rewards;
  struct shape_list *link_shapes;  // of a manipulator's links, and then of its attachments

  struct arena arena;  // all that the members above point to
  atomic_int references;
};

// A problem's document is the sum of these two objects, which share their values with it. The query
// has all its members in their order, with null for those of the scene, so that
// `json_object_update(query, scene)` gives the document again.
json_t *scene_part_of(json_t *document);
json_t *query_part_of(json_t *document);

// Of a document's scene, whatever the order of its keys and the spelling of its numbers. The same
// scene has another digest for each owner, so nothing that is found by digest is shared between
// owners, and none can tell from a reply's speed or a quota that another has it.
struct digest scene_digest(json_t *document, uint64_t owner);

// Reads the scene of a document. Returns NULL if there is any fault, even an earlier one.
// `earlier` is NULL, or a scene whose robot's meshes it may share.
struct scene *scene_build(struct field document, struct digest digest,
                          const struct plugins *plugins, const struct scene *earlier);

struct scene *scene_retain(struct scene *scene);
void scene_release(struct scene *scene);  // accepts NULL

// Roughly the memory that it holds.
size_t scene_bytes(const struct scene *scene);

#endif
