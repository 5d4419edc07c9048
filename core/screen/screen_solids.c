#include "screen/screen_solids.h"

// A corner's gap can sag in proportion to its travel, where a sphere's sags with the square. So a
// solid's gap g counts as g^2 / (this many of the least radius), and is looked at more closely.
static const double CORNER_RADII = 0.25;

// Of the screen's extra clearance: dents that it may fill. A start and a goal have room for two.
static const double DENT_SHARE = 0.3;

double screen_solid_gap(const screen_rules *rules, screened_pair pair, transform frame,
                        double horizon, instruction_set isa, work_meter *w) {
  const manipulator_model *m = rules->manipulator;
  const link_solid *solids = m->sphere_model.solids.items, *own = &solids[pair.solid];
  const screen_obstacle *o = pair.obstacle;
  const double padding = !o           ? rules->self_padding
                         : o->is_wall ? rules->wall_padding
                                      : rules->padding + m->chain.links[own->link].padding;
  for (size_t axis = 0; axis < 3 && (o || solids[pair.other_solid].body == 0); axis++) {
    frame.origin[axis] += rules->model->origin[axis];
  }
  const shape_pair shapes = {&own->shape, o ? o->shape : &solids[pair.other_solid].shape,
                             .frame = frame};
  const double scale = CORNER_RADII * rules->model->least_radius;
  const double limit = padding + sqrt(horizon * scale);
  const double gap =
      KERNEL(shapes_rough_gap, isa, &shapes, padding, limit, DENT_SHARE * rules->wall_padding, w) -
      padding;
  return gap > 0 ? gap * gap / scale : -1;
}
