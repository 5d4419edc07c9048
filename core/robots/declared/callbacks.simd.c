// A system whose dynamics are the user's simulator.
#include "robots/declared/callbacks.h"
#include "robots/declared/constraints.h"

const system_type LANES_NAME(callbacks) = {
    .info = {.name = "simulator", .description = "Dynamics from a function in your own program"},
    .takes_any_parameters = true,
    .configure = callbacks_configure,
    .release = callbacks_release,
    .open = callbacks_open,
    .close = callbacks_close,
    .advance = callbacks_advance,
    .constrain = LANES_NAME(constrain_by_formulas),
    .allow = callbacks_allow,
};
