// Which spheres of a manipulator must not touch each other, or the obstacles. Pairs that the user
// disables, and pairs that the joints can never bring together, are left out once, on loading.
#ifndef ROBOTS_MANIPULATOR_COLLISION_FILTER_H
#define ROBOTS_MANIPULATOR_COLLISION_FILTER_H

#include "robots/manipulator/sphere_model.h"

// The pairs of spheres, one of an earlier group and one of a later, that could meet and must not.
typedef struct {
  uint16_t earlier, later;
  uint8_t rows;      // bit k is set if any bit for that sphere of the earlier is
  uint64_t members;  // bit GROUP_SIZE x k + i is for sphere k of the earlier and i of the later
  double reach;      // with their bounds' centres farther apart than this, they do not touch
} group_pair;

// The same for an earlier rigid body and a later one.
typedef struct {
  uint32_t earlier;
  uint32_t ancestor;    // the last that carries both: the earlier, unless they are on two branches
  uint32_t first, end;  // their pairs of sphere groups
  double reach;
} body_pair;

typedef struct {
  double padding, self_padding;
  double self_touch;  // bounds farther apart than this hold no spheres that are too near
  uint8_t disabled[MABRRT_MAX_LINKS][MABRRT_MAX_LINKS / 8];  // a bit for each pair of links
  bool exempt[MABRRT_MAX_LINKS];                             // from every obstacle

  // For a link that is exempt from some, a bit for each obstacle that there could be.
  uint8_t *exempt_from[MABRRT_MAX_LINKS];
  bool has_exemptions;

  // The world's walls hold for every link, exempt or not, but for those that start beyond them.
  size_t first_wall;
  uint8_t beyond_walls[MABRRT_MAX_LINKS];  // a bit for each wall

  group_pair *group_pairs;
  body_pair body_pairs[MAX_RIGID_BODIES * MAX_RIGID_BODIES / 2];
  size_t first_body_pair[MAX_RIGID_BODIES + 1];  // of each later rigid body
  size_t bytes;
} collision_filter;

// Takes a zeroed filter. Error paths are relative to the system. Free it even if this fails.
bool collision_filter_init(collision_filter *filter, const kinematic_chain *chain,
                           const sphere_model *model, const mabrrt_arm_spec *spec,
                           mabrrt_error *error);

// Makes a shallow copy of a filter its own, with more self-padding and `count` more obstacles
// before the walls. A link may touch each if it may touch the obstacle in `like`, which may be none
// that exists. Returns false if there is no memory. Free the filter even then.
bool collision_filter_derive(collision_filter *copy, const kinematic_chain *chain,
                             const sphere_model *model, double self_padding, const size_t *like,
                             size_t count);
void collision_filter_free(collision_filter *filter);

// Lets a link touch an obstacle in a shallow copy of `original`. Returns false if there is no
// memory. The second frees what the first has made.
bool collision_filter_exempt_copy(collision_filter *copy, const collision_filter *original,
                                  size_t link, size_t obstacle);
void collision_filter_free_copy(collision_filter *copy, const collision_filter *original);

// Lets the links that may touch one obstacle touch another too.
void collision_filter_copy_exemptions(collision_filter *filter, size_t from, size_t to);

static inline bool collision_filter_disables(const collision_filter *filter, size_t link,
                                             size_t other) {
  return filter->disabled[link][other / 8] >> other % 8 & 1;
}

static inline bool collision_filter_allows(const collision_filter *filter, size_t link,
                                           size_t obstacle) {
  if (obstacle >= filter->first_wall) {
    return filter->beyond_walls[link] >> (obstacle - filter->first_wall) & 1;
  }
  const uint8_t *bits = filter->exempt_from[link];
  return filter->exempt[link] || (bits && (bits[obstacle / 8] >> obstacle % 8 & 1));
}

// A bit for each of a sphere group's spheres that must not touch an obstacle.
static inline uint64_t collision_filter_exposed(const collision_filter *filter,
                                                const sphere_model *m, const sphere_group *group,
                                                size_t obstacle) {
  uint64_t members = (UINT64_C(1) << group->count) - 1;
  for (size_t i = 0; (filter->has_exemptions || obstacle >= filter->first_wall) && i < group->count;
       i++) {
    members ^=
        (uint64_t)collision_filter_allows(filter, m->spheres[group->first + i].link, obstacle) << i;
  }
  return members;
}

#endif
