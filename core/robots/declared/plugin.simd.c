// A system whose dynamics are in a plug-in.
#include "robots/declared/plugin.h"
#include "simd/lanes.h"

static void advance(const robot *r, batch from, batch controls, batch to, size_t count) {
  for (size_t done = 0; done < count; done += PLUGIN_MOST_STATES) {
    plugin_of(r)->step(r->instance, plugin_batch(batch_from(from, done)),
                       plugin_batch(batch_from(controls, done)), plugin_batch(batch_from(to, done)),
                       min_size(count - done, PLUGIN_MOST_STATES));
  }
  for (size_t i = 0; i < r->state_size; i++) {
    for (size_t n = 0; n < count && r->metric.is_angle[i]; n++) {
      batch_row(to, i)[n] = wrap_angle(batch_row(to, i)[n]);
    }
  }
}

static void constrain(const robot *r, batch states, batch violation) {
  _Static_assert(LANES <= PLUGIN_MOST_STATES, "a register is one call");
  bool valid[LANES] = {0};
  plugin_of(r)->validate(r->instance, plugin_batch(states), LANES, valid);
  for (size_t n = 0; n < LANES; n++) {
    violation.values[n] = valid[n] ? 0 : INFINITY;
  }
}

const system_type LANES_NAME(plugin) = {
    .info = {.name = "plugin", .description = "Dynamics from one of the operator's plug-ins"},
    .takes_any_parameters = true,
    .configure = plugin_configure,
    .release = plugin_release,
    .open = plugin_open,
    .close = plugin_close,
    .suggest_timing = plugin_suggest_timing,
    .advance = advance,
    .constrain = constrain,
};
