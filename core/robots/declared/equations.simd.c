// A robot whose derivatives the user types. robots/declared/equations.c compiles them.
#include "robots/declared/equations.h"
#include "formulas/program.h"
#include "simd/lanes.h"

static void advance(const robot *r, batch from, batch controls, batch to, size_t count) {
  const equations_model *model = r->model;
  const program *step = r->step_kind == STEP_EULER ? &model->euler : &model->runge_kutta;
  const program_input input = {from, controls, .step = r->step};
  LANES_NAME(interpret)(step, &input, to, count);
}

static void flow(const robot *r, batch from, batch controls, const double *seconds, batch to) {
  const equations_model *model = r->model;
  const program_input input = {from, controls, .own_steps = seconds};
  LANES_NAME(interpret)(&model->runge_kutta, &input, to, LANES);
}

static void derive(const robot *r, batch states, batch controls, batch derivatives) {
  const equations_model *model = r->model;
  const program_input input = {states, .controls = controls};
  LANES_NAME(interpret)(&model->derivatives, &input, derivatives, LANES);
}

const system_type LANES_NAME(equations) = {
    .info = {.name = "equations", .description = "Your own robot, with its derivatives as text"},
    .takes_any_parameters = true,
    .configure = equations_configure,
    .release = equations_release,
    .advance = advance,
    .flow = flow,
    .derive = derive,
    .constrain = LANES_NAME(constrain_by_formulas),
};
