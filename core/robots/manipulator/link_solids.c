#include "robots/manipulator/link_solids.h"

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

typedef struct {
  link_solids *solids;
  const link_solids *earlier;
  size_t faces;
  mabrrt_error *error;
} solid_reader;

static covered_mesh *share_mesh(const link_solids *from, const mabrrt_shape *spec, size_t most) {
  covered_mesh *found = NULL;
  for (size_t i = 0; from && i < from->count && !found; i++) {
    found = covered_mesh_share(from->items[i].mesh, spec, most);
  }
  return found;
}

static void set_frame(shape *s, const transform *frame) {
  s->rotated = true;
  for (size_t axis = 0; axis < 3; axis++) {
    s->center[axis] = frame->origin[axis];
    copy_numbers(s->axes[axis], frame->axes[axis], 3);
  }
}

static bool read_mesh(solid_reader *r, link_solid *solid, const mabrrt_shape *spec) {
  mesh given;
  if (!mesh_read(&given, spec, &r->faces, r->error)) {
    return false;
  }
  const size_t most = min_size(r->solids->most_spheres, MESH_SPHERES);
  covered_mesh *m = share_mesh(r->solids, spec, most);
  m = m ? m : share_mesh(r->earlier, spec, most);
  solid->mesh = m = m ? m : covered_mesh_create(spec, most);
  if (!m) {
    return error_no_resources(r->error, "memory");
  }
  solid->shape = m->patch;
  solid->shape.center = solid->numbers;
  const transform frame = transform_compose(given.pose, shape_frame(&m->patch));
  set_frame(&solid->shape, &frame);
  r->solids->bytes += m->bytes;
  return true;
}

static bool read_primitive(link_solid *solid, mabrrt_shape spec, mabrrt_error *error) {
  shape *s = &solid->shape;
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
  set_frame(s, &frame);
  solid->radius = solid_is_sphere(solid) ? s->radius : sqrt(dot3(s->half, s->half));
  solid->body = link->body;
}

static bool add_link(solid_reader *r, const kinematic_chain *chain, const mabrrt_arm_spec *spec,
                     size_t link) {
  mabrrt_error *error = r->error;
  const shape_list list = shapes_of(spec, link);
  for (size_t i = 0; i < list.count; i++) {
    link_solid *solid = &r->solids->items[r->solids->count++];
    *solid = (link_solid){.link = link};
    if (!(list.shapes[i].type == MABRRT_SHAPE_MESH
              ? read_mesh(r, solid, &list.shapes[i])
              : read_primitive(solid, list.shapes[i], error))) {
      if (link >= spec->link_count) {
        return error_within(error, "/attachments/%zu/shapes/%zu", link - spec->link_count, i);
      }
      error_about(error, "link", chain->link_names[link]);
      return error_within(error, "/links/%zu/shapes/%zu", link, i);
    }
    move_to_body(solid, &chain->links[link]);
  }
  return true;
}

bool link_solids_init(link_solids *solids, const kinematic_chain *chain,
                      const mabrrt_arm_spec *spec, const link_solids *earlier,
                      mabrrt_error *error) {
  size_t count = 0, others = 0;
  for (size_t link = 0; link < chain->link_count; link++) {
    const shape_list list = shapes_of(spec, link);
    count += list.count;
    for (size_t i = 0; i < list.count; i++) {
      others += list.shapes[i].type != MABRRT_SHAPE_SPHERE;
    }
  }
  if (count > MABRRT_MAX_ARM_SPHERES) {
    return error_invalid(error, "/links", "an arm may have %d collision shapes, not %zu",
                         MABRRT_MAX_ARM_SPHERES, count);
  }
  solids->items = malloc((count + 1) * sizeof *solids->items);
  if (!solids->items) {
    return error_no_resources(error, "memory");
  }
  solids->bytes = count * sizeof *solids->items;
  solids->most_spheres = 1 + (MABRRT_MAX_ARM_SPHERES - count) / max_size(others, 1);
  solid_reader reader = {solids, earlier, .error = error};
  for (size_t body = 0; body < chain->body_count; body++) {
    for (size_t link = 0; link < chain->link_count; link++) {
      if (chain->links[link].body == body && !add_link(&reader, chain, spec, link)) {
        return false;
      }
    }
  }
  return true;
}

void link_solids_free(link_solids *solids) {
  for (size_t i = 0; i < solids->count; i++) {
    covered_mesh_release(solids->items[i].mesh);
  }
  free(solids->items);
}

// ---- Covers -------------------------------------------------------------------------------------

// A ball in the solid's own frame, as a sphere of its link.
static link_sphere sphere_of(const link_solid *solid, bounding_sphere ball, double inner_radius) {
  link_sphere sphere = {
      .radius = ball.radius, .inner_radius = inner_radius, .link = (uint32_t)solid->link};
  const transform frame = shape_frame(&solid->shape);
  transform_point(&frame, ball.center, sphere.center);
  return sphere;
}

static size_t cover(const link_solid *solid, size_t most, link_sphere *spheres) {
  const shape *s = &solid->shape;
  if (solid->mesh) {
    for (size_t n = 0; n < solid->mesh->count; n++) {
      spheres[n] = sphere_of(solid, solid->mesh->balls[n], solid->mesh->depths[n]);
    }
    return solid->mesh->count;
  }
  if (solid_is_sphere(solid)) {
    spheres[0] = sphere_of(solid, (bounding_sphere){.radius = s->radius}, s->radius);
    return 1;
  }
  bounding_sphere balls[MAX_COVER];
  const size_t count = cover_shape(s, most, balls);
  for (size_t n = 0; n < count; n++) {
    spheres[n] = sphere_of(solid, balls[n], 0);
    spheres[n].inner_radius = -distance_to_shape(s, 3, spheres[n].center);
  }
  return count;
}

size_t link_solids_cover(const link_solids *solids, link_sphere spheres[MABRRT_MAX_ARM_SPHERES]) {
  size_t count = 0;
  for (uint32_t i = 0; i < solids->count; i++) {
    for (size_t left = cover(&solids->items[i], solids->most_spheres, spheres + count); left > 0;
         left--) {
      spheres[count++].solid = i;
    }
  }
  return count;
}
