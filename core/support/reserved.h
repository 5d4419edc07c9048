// Refuses a public struct whose `reserved` room is not zero. A program that was compiled against a
// later mabrrt.h keeps its new fields there, and to ignore them would be to solve another problem.
#ifndef SUPPORT_RESERVED_H
#define SUPPORT_RESERVED_H

#include "mabrrt_plugin.h"

// For one struct, without those that it holds or points to.
#define REQUIRE_KNOWN_FIELDS(pointer, field, error)                                                \
  reserved_check((pointer)->reserved, sizeof(pointer)->reserved, field, error)

bool reserved_check(const uint64_t *room, size_t bytes, const char *field, mabrrt_error *error);

// These go through all that the struct holds or points to.
bool reserved_check_scene(const mabrrt_scene_spec *spec, mabrrt_error *error);
bool reserved_check_world_patch(const mabrrt_world_patch *patch, mabrrt_error *error);
bool reserved_check_query(const mabrrt_query *query, mabrrt_error *error);
bool reserved_check_job_settings(const mabrrt_job_settings *settings, mabrrt_error *error);
bool reserved_check_plugin_model(const mabrrt_plugin_model *model, mabrrt_error *error);

#endif
