#include "robots/manipulator/link_solids.h"

#include "geometry/mesh_cover.h"
#include "geometry/patches.h"
#include "geometry/signed_distance.h"
#include "support/error.h"

#include <stdlib.h>

// Fewer leave more to the exact test, and more slow every test of the link.
#define MESH_SPHERES 16

typedef struct {
  const mabrrt_shape *shapes;
  size_t count;
} shape_list;

static shape_list shapes_of(const mabrrt_arm_spec *spec, size_t link) {
  if (link < spec->link_count) {
    return (shape_list){spec->links[link].shapes, spec->links[link].shape_count};
  }
  const mabrrt_attachment *attachment = &spec->attachments[link - spec->link_count];
  return (shape_list){attachment->shapes, attachment->shape_count};
}

// Error paths are relative to the shape.
static bool read_shape(link_solid *solid, mabrrt_shape spec, size_t *faces, mabrrt_error *error) {
  shape *s = &solid->shape;
  if (spec.type == MABRRT_SHAPE_MESH) {
    mesh m;
    return mesh_read(&m, &spec, faces, error) &&
           (patches_create(&m, 1, s, solid->numbers) || error_no_resources(error, "memory"));
  }
  static const double origin[3] = {0};
  spec.center = spec.center.count > 0 ? spec.center : (mabrrt_vector){origin, 3};
  if (!shape_init(s, &spec, 3, solid->numbers, error)) {
    return false;
  }
  s->radius = spec.radius;  // the model's slack allows for rounding
  return true;
}

static void move_to_body(link_solid *solid, const chain_link *link) {
  shape *s = &solid->shape;
  const transform frame = transform_compose(link->frame, shape_frame(s));
  s->rotated = true;
  for (size_t axis = 0; axis < 3; axis++) {
    s->center[axis] = frame.origin[axis];
    copy_numbers(s->axes[axis], frame.axes[axis], 3);
  }
  solid->radius = solid_is_sphere(solid) ? s->radius : sqrt(dot3(s->half, s->half));
  solid->body = link->body;
}

static bool add_link(link_solids *solids, const kinematic_chain *chain, const mabrrt_arm_spec *spec,
                     size_t link, size_t *faces, mabrrt_error *error) {
  const shape_list list = shapes_of(spec, link);
  for (size_t i = 0; i < list.count; i++) {
    link_solid *solid = &solids->items[solids->count++];
    *solid = (link_solid){.link = link};
    if (!read_shape(solid, list.shapes[i], faces, error)) {
      if (link >= spec->link_count) {
        return error_within(error, "/attachments/%zu/shapes/%zu", link - spec->link_count, i);
      }
      error_about(error, "link", chain->link_names[link]);
      return error_within(error, "/links/%zu/shapes/%zu", link, i);
    }
    move_to_body(solid, &chain->links[link]);
    solids->bytes += sizeof *solid + shape_bytes(&solid->shape);
  }
  return true;
}

bool link_solids_init(link_solids *solids, const kinematic_chain *chain,
                      const mabrrt_arm_spec *spec, mabrrt_error *error) {
  size_t count = 0, faces = 0;
  for (size_t link = 0; link < chain->link_count; link++) {
    count += shapes_of(spec, link).count;
  }
  if (count > MABRRT_MAX_ARM_SPHERES) {
    return error_invalid(error, "/links", "an arm may have %d collision shapes, not %zu",
                         MABRRT_MAX_ARM_SPHERES, count);
  }
  solids->items = malloc((count + 1) * sizeof *solids->items);
  if (!solids->items) {
    return error_no_resources(error, "memory");
  }
  for (size_t body = 0; body < chain->body_count; body++) {
    for (size_t link = 0; link < chain->link_count; link++) {
      if (chain->links[link].body == body && !add_link(solids, chain, spec, link, &faces, error)) {
        return false;
      }
    }
  }
  return true;
}

void link_solids_free(link_solids *solids) {
  for (size_t i = 0; i < solids->count; i++) {
    shape_free(&solids->items[i].shape);
  }
  free(solids->items);
}

// ---- Covers -------------------------------------------------------------------------------------

// In the shape's own frame.
static size_t cover(const shape *s, size_t most, bounding_sphere balls[MAX_COVER]) {
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_CYLINDER:
    return cover_shape(s, most, balls);
  case MABRRT_SHAPE_MESH:
    return cover_mesh(s, min_size(most, MESH_SPHERES), balls);
  case MABRRT_SHAPE_SPHERE:
  case MABRRT_SHAPE_POLYGON:  // was refused
    break;
  }
  balls[0] = (bounding_sphere){.radius = s->radius};
  return 1;
}

static double depth_in(const shape *s, const double *point) {
  const double distance = distance_to_shape(s, 3, point);
  return s->tree && patch_crossings(s, point) == ODD_CROSSINGS_ON_ALL_AXES ? distance : -distance;
}

bool link_solids_cover(const link_solids *solids, link_sphere spheres[MABRRT_MAX_ARM_SPHERES],
                       size_t *count) {
  size_t others = 0;
  for (size_t i = 0; i < solids->count; i++) {
    others += !solid_is_sphere(&solids->items[i]);
  }
  const size_t share = 1 + (MABRRT_MAX_ARM_SPHERES - solids->count) / max_size(others, 1);

  *count = 0;
  for (uint32_t i = 0; i < solids->count; i++) {
    const link_solid *solid = &solids->items[i];
    const transform frame = shape_frame(&solid->shape);
    bounding_sphere balls[MAX_COVER];
    const size_t own = cover(&solid->shape, share, balls);
    if (own == 0) {
      return false;
    }
    for (size_t n = 0; n < own; n++) {
      link_sphere *s = &spheres[(*count)++];
      *s = (link_sphere){.radius = balls[n].radius, (uint32_t)solid->link, i};
      transform_point(&frame, balls[n].center, s->center);
      s->inner_radius = solid_is_sphere(solid) ? s->radius : depth_in(&solid->shape, s->center);
    }
  }
  return true;
}
