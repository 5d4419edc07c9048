// The warnings of a problem or a job: gathering them, and their JSON.
#ifndef SERVER_SYNTAX_WARNINGS_H
#define SERVER_SYNTAX_WARNINGS_H

#include <jansson.h>

#include "mabrrt.h"

// At most MABRRT_MAX_WARNINGS, and one for each code and field. A zeroed list is empty.
struct warnings {
  mabrrt_warning *items;
  size_t count;
};

struct warnings warnings_of_array(const mabrrt_warning *items, size_t count);
struct warnings warnings_of_problem(const mabrrt_problem *problem);
struct warnings warnings_duplicate(const struct warnings *warnings);
void warnings_free(struct warnings *warnings);

// It replaces one that has its code and field.
void warnings_put(struct warnings *warnings, const mabrrt_warning *warning);

void warnings_put_all(struct warnings *warnings, const struct warnings *more);

// Adds a search's warnings to those of its job. Most stay for good, but "inaccurate_step" is about
// one trajectory: it comes and goes with the search's only if that search `has_our_trajectory`.
void warnings_merge(struct warnings *warnings, const struct warnings *news,
                    bool has_our_trajectory);

json_t *warnings_to_json(const struct warnings *warnings);

// From what we wrote ourselves. Anything else reads as none.
struct warnings warnings_from_json(json_t *list);

#endif
