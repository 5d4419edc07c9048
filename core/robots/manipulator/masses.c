#include "robots/manipulator/masses.h"

#include "support/error.h"

#include <string.h>

// In metres. Even a flat shape is this thick, so that it has a share of the mass.
static const double LEAST_SIDE = 1e-6;

// `frame` is at the centre of mass c, in the body's. The inertia is turned into the body's axes,
// R I R', and moved to its origin by the parallel axis theorem, which adds m (|c|^2 identity - c
// c').
static void add_mass(body_mass *sum, transform frame, double mass, const double own[3][3]) {
  const double *center = frame.origin;
  sum->mass += mass;
  for (size_t i = 0; i < 3; i++) {
    sum->moment[i] += mass * center[i];
    for (size_t k = 0; k < 3; k++) {
      sum->inertia[i][k] += mass * ((i == k) * dot3(center, center) - center[i] * center[k]);
      for (size_t n = 0; n < 9; n++) {
        sum->inertia[i][k] += frame.axes[n / 3][i] * own[n / 3][n % 3] * frame.axes[n % 3][k];
      }
    }
  }
}

bool masses_add_link(kinematic_chain *chain, const chain_link *link, const mabrrt_link *spec,
                     mabrrt_error *error) {
  transform frame;
  if (!transform_read(&frame, &spec->mass_frame, error)) {
    return error_within(error, "/mass_frame");
  }
  if (!require_range(spec->mass, 0, LARGEST_NUMBER, "/mass", error) ||
      !require_vector((mabrrt_vector){spec->inertia, 6}, 6, "/inertia", error)) {
    return false;
  }
  const double *given = spec->inertia;
  const double own[3][3] = {{given[0], given[1], given[2]},
                            {given[1], given[3], given[4]},
                            {given[2], given[4], given[5]}};
  add_mass(&chain->masses[link->body], transform_compose(link->frame, frame), spec->mass, own);
  return true;
}

// ---- What the links carry -----------------------------------------------------------------------

typedef struct {
  transform frame;  // at its centre, in the link's
  double volume;
  double spread[3];  // the mean square of each coordinate within it
} solid;

static void make_box(solid *s, const double *size) {
  s->volume = 1;
  for (size_t axis = 0; axis < 3; axis++) {
    s->volume *= greater(size[axis], LEAST_SIDE);
    s->spread[axis] = size[axis] * size[axis] / 12;
  }
}

// A mesh need not be closed, so the box around it stands in.
static void make_box_around(solid *s, mabrrt_vector vertices) {
  double size[3], middle[3];
  for (size_t axis = 0; axis < 3; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = axis; i < vertices.count; i += 3) {
      low = lesser(low, vertices.values[i]);
      high = greater(high, vertices.values[i]);
    }
    size[axis] = high - low;
    middle[axis] = (low + high) / 2;
  }
  transform_point(&s->frame, middle, s->frame.origin);
  make_box(s, size);
}

static solid solid_of(const mabrrt_shape *shape) {
  solid s = {.frame = TRANSFORM_IDENTITY};
  orientation_axes(s.frame.axes, shape->orientation, 3, NULL);
  copy_numbers(s.frame.origin, shape->center.values, min_size(shape->center.count, 3));
  const double radius = greater(shape->radius, LEAST_SIDE), squared = radius * radius;
  if (shape->type == MABRRT_SHAPE_BOX) {
    make_box(&s, shape->size.values);
  } else if (shape->type == MABRRT_SHAPE_SPHERE) {
    s.volume = 4 * M_PI / 3 * squared * radius;
    s.spread[0] = s.spread[1] = s.spread[2] = squared / 5;
  } else if (shape->type == MABRRT_SHAPE_CYLINDER) {
    s.volume = M_PI * squared * greater(shape->height, LEAST_SIDE);
    s.spread[0] = s.spread[1] = squared / 4;
    s.spread[2] = shape->height * shape->height / 12;
  } else {
    make_box_around(&s, shape->vertices);
  }
  return s;
}

static void add_solid(body_mass *sum, const chain_link *link, const solid *s, double mass) {
  double inertia[3][3] = {0};
  for (size_t axis = 0; axis < 3; axis++) {
    inertia[axis][axis] = mass * (s->spread[(axis + 1) % 3] + s->spread[(axis + 2) % 3]);
  }
  add_mass(sum, transform_compose(link->frame, s->frame), mass, (const double(*)[3])inertia);
}

// With no shapes, it is a point at its link's origin.
static void add_attachment(body_mass *sum, const chain_link *link, const mabrrt_attachment *spec) {
  double volume = 0;
  for (size_t i = 0; i < spec->shape_count; i++) {
    volume += solid_of(&spec->shapes[i]).volume;
  }
  for (size_t i = 0; i < spec->shape_count; i++) {
    const solid s = solid_of(&spec->shapes[i]);
    add_solid(sum, link, &s, spec->mass * s.volume / volume);
  }
  if (spec->shape_count == 0) {
    add_solid(sum, link, &(solid){.frame = TRANSFORM_IDENTITY}, spec->mass);
  }
}

void masses_add_load(kinematic_chain *chain, const mabrrt_arm_spec *spec) {
  memcpy(chain->loaded_masses, chain->masses, sizeof chain->masses);
  for (size_t i = 0; i < spec->attachment_count; i++) {
    const chain_link *link = &chain->links[spec->link_count + i];
    if (spec->attachments[i].mass > 0) {
      add_attachment(&chain->loaded_masses[link->body], link, &spec->attachments[i]);
    }
  }
}
