// A problem in our own format, read and validated: a scene, and a query on it. The query is all the
// rest of the document, namely its name, description, start, goal, patch and warnings.
// docs/problems.md describes the format.
#ifndef SERVER_IMPORT_PROBLEM_H
#define SERVER_IMPORT_PROBLEM_H

#include "import/scene_cache.h"
#include "import/world_patch.h"

// Constant once it is read, and shared by counting references.
struct problem {
  struct scene *scene;
  const char *name, *description;  // NULL if not given
  mabrrt_query query;
  struct world_patch patch;
  struct text query_json;  // see `query_part_of`
  mabrrt_problem *model;
  struct warnings warnings;  // its scene's, and those of the conversion that made its document

  struct arena arena;  // the labels, and the numbers of the query and the patch
  atomic_int references;
};

// Builds the scene only if the cache lacks it. Returns NULL after adding to the document's faults,
// which must be empty.
struct problem *problem_read(struct field document, struct scene_cache *scenes, uint64_t owner);

// The same for a query on a scene, to which it takes a reference of its own.
struct problem *problem_pose(struct scene *scene, json_t *query, struct faults *faults);

// The same from the `query_json` of an earlier one. Returns NULL after adding the reason to
// `error`.
struct problem *problem_pose_again(struct scene *scene, const struct text *query_json,
                                   struct text *error);

struct problem *problem_retain(struct problem *problem);
void problem_release(struct problem *problem);  // accepts NULL

// A copy of the document, which the caller may change.
json_t *problem_to_json(const struct problem *problem);

// The same from the two parts of a problem that need not be built.
json_t *problem_join(const struct text *scene_json, const struct text *query_json);

// Adds the document to `out`, without parsing the scene. Its warnings, which the first release
// would refuse, are left out.
void problem_print(struct text *out, const struct problem *problem);

// The document for a client: whole numbers are integers, and null members are left out.
json_t *problem_document_to_reply(json_t *document);
json_t *problem_to_reply(const struct problem *problem);

// Its line in a list of stored problems.
json_t *problem_summary_to_json(const struct problem *problem, const char *id);

// Its one goal, or each of `any`. NULL past the last.
const mabrrt_goal_spec *problem_goal(const struct problem *problem, size_t index);

bool problem_has_manipulator(const struct problem *problem);

// Whether its step is measured from its dynamics, its start and its goal, so that no client knows
// it.
bool problem_measures_step(const struct problem *problem);

// The error that counts as 1 under "payload_error". NULL under any other cost.
json_t *problem_e_max_to_json(const struct problem *problem);

// Roughly the memory that it holds besides its scene.
size_t problem_query_bytes(const struct problem *problem);

#endif
