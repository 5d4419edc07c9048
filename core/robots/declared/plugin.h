// Making a robot of a plug-in. The functions with no comment are those of a `system_type`.
#ifndef ROBOTS_DECLARED_PLUGIN_H
#define ROBOTS_DECLARED_PLUGIN_H

#include "mabrrt_plugin.h"
#include "robots/robot.h"

// In one call of a plug-in, as mabrrt_plugin.h promises.
#define PLUGIN_MOST_STATES 128

bool plugin_configure(robot *r, const system_input *input, mabrrt_error *error);
void plugin_release(robot *r);
bool plugin_open(robot *r);
void plugin_close(robot *r);
timing plugin_suggest_timing(const robot *r, const timing_input *input);

// Of any open robot: NULL unless it is a plug-in whose worker has failed.
const char *plugin_failure(const robot *r);

// Of a robot that is one. Its `instance` is the plug-in's worker.
const mabrrt_plugin *plugin_of(const robot *r);

static inline mabrrt_batch plugin_batch(batch b) {
  return (mabrrt_batch){b.values, b.stride};
}

#endif
