// A robot whose derivatives the user types. formulas/equations.c compiles them.
#include "formulas/equations.h"
#include "lanes/parts.h"

static void advance(const robot *r, batch from, batch controls, batch to, size_t count) {
  const equations_model *model = r->model;
  LANES_NAME(interpret)(&model->step, &(program_input){from, controls, r->step}, to, count);
}

static void constrain(const robot *r, batch states, batch excess) {
  const equations_model *model = r->model;
  const program_input input = {.states = states, .controls = states};  // it reads no control
  LANES_NAME(interpret)(&model->constraints.excess, &input, excess, LANES);
}

const system_type LANES_NAME(equations) = {
    .info = {.name = "equations", .description = "Your own robot, with its derivatives as text"},
    .takes_any_parameters = true,
    .configure = equations_configure,
    .release = equations_release,
    .advance = advance,
    .place = LANES_NAME(place_declared),
    .constrain = constrain,
};
