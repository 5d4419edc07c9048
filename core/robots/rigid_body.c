#include "robots/rigid_body.h"

#include "geometry/outline.h"
#include "geometry/transform.h"
#include "maths/elementary.h"
#include "support/error.h"

#include <stdlib.h>

bool rigid_body_begin(robot *r, size_t heading, size_t pitch, size_t roll, mabrrt_error *error) {
  rigid_body_destroy(r->body);
  if (!(r->body = calloc(1, sizeof *r->body))) {
    return error_no_resources(error, "memory");
  }
  *r->body = (rigid_body){.heading = heading, .pitch = pitch, .roll = roll};
  r->model_bytes += sizeof *r->body;
  r->part_count = 0;
  for (size_t i = 0; i < r->state_size; i++) {
    r->lipschitz[i] = 0;
  }
  return true;
}

void rigid_body_destroy(rigid_body *body) {
  for (size_t i = 0; body && i < MABRRT_MAX_BODY_PARTS; i++) {
    part_polygon_destroy(body->polygons[i]);
  }
  free(body);
}

size_t robot_heading(const robot *r) {
  if (r->body) {
    return r->body->heading;
  }
  // A built-in robot in the plane is turned by its first angle. In space it has a quaternion.
  for (size_t i = 0; r->position_size == 2 && i < r->state_size; i++) {
    if (r->metric.is_angle[i]) {
      return i;
    }
  }
  return NO_COMPONENT;
}

// ---- Parts --------------------------------------------------------------------------------------

static bool require_room(const robot *r, size_t count, mabrrt_error *error) {
  return r->part_count + count <= MABRRT_MAX_BODY_PARTS ||
         error_invalid(error, "", "makes a body of %zu convex parts; the most is %d",
                       r->part_count + count, MABRRT_MAX_BODY_PARTS);
}

// No point of the part is farther than `reach` from any axis that the body turns about.
static void append_part(robot *r, body_part part, part_pose pose, double reach) {
  r->body->part_poses[r->part_count] = pose;
  r->parts[r->part_count++] = part;
  const size_t angles[] = {r->body->heading, r->body->pitch, r->body->roll};
  for (size_t i = 0; i < COUNT_OF(angles); i++) {
    if (angles[i] != NO_COMPONENT) {
      r->lipschitz[angles[i]] = greater(r->lipschitz[angles[i]], reach);
    }
  }
}

static double length_of(const double *vector) {
  return hypotenuse(hypotenuse(vector[0], vector[1]), vector[2]);
}

static bool add_box(robot *r, mabrrt_vector size, part_pose pose, mabrrt_error *error) {
  if (!require_count(size, r->position_size, "/size", error)) {
    return false;
  }
  body_part part = {.type = MABRRT_SHAPE_BOX};
  for (size_t i = 0; i < size.count; i++) {
    if (!require_positive(size.values[i], "", error)) {
      return error_within(error, "/size/%zu", i);
    }
    part.half[i] = size.values[i] / 2;
  }
  append_part(r, part, pose, length_of(pose.center) + length_of(part.half));
  return true;
}

static bool add_sphere(robot *r, double radius, part_pose pose, mabrrt_error *error) {
  append_part(r, (body_part){MABRRT_SHAPE_SPHERE, .radius = radius}, pose, length_of(pose.center));
  return require_positive(radius, "/radius", error);
}

// ---- Polygons -----------------------------------------------------------------------------------

static part_pose moved_to(part_pose pose, const double point[2]) {
  for (size_t i = 0; i < 2; i++) {
    pose.center[i] += point[0] * pose.axes[0][i] + point[1] * pose.axes[1][i];
  }
  return pose;
}

static bool is_upright_rectangle(mabrrt_vector vertices) {
  bool is = vertices.count == 8;
  for (size_t i = 0; is && i < 8; i += 2) {
    const double *here = vertices.values + i, *next = vertices.values + (i + 2) % 8;
    is = here[0] == next[0] || here[1] == next[1];
  }
  return is;
}

// Most footprints are rectangles, and a box is much quicker to test.
static bool add_convex_piece(robot *r, mabrrt_vector vertices, part_pose pose,
                             mabrrt_error *error) {
  const double *v = vertices.values;
  double reach = 0;
  for (size_t i = 0; i < vertices.count; i += 2) {
    reach = greater(reach, length_of(moved_to(pose, v + i).center));
  }
  body_part part = {MABRRT_SHAPE_BOX, .half = {fabs(v[4] - v[0]) / 2, fabs(v[5] - v[1]) / 2}};
  double center[2] = {(v[0] + v[4]) / 2, (v[1] + v[5]) / 2};
  if (!is_upright_rectangle(vertices)) {
    part_polygon *polygon = part_polygon_create(vertices, &part, center);
    if (!(r->body->polygons[r->part_count] = polygon)) {
      return error_no_resources(error, "memory");
    }
    r->model_bytes += sizeof *polygon + shape_bytes(&polygon->shape);
  }
  append_part(r, part, moved_to(pose, center), reach);
  return true;
}

// Error paths are relative to the vertices.
static bool add_polygon(robot *r, mabrrt_vector vertices, part_pose pose, mabrrt_error *error) {
  outline o;
  bool is_added = outline_read(&o, vertices, error) && require_room(r, o.piece_count, error);
  for (size_t i = 0; is_added && i < o.piece_count; i++) {
    double numbers[2 * MABRRT_MAX_POLYGON_VERTICES];
    is_added = add_convex_piece(r, outline_piece(&o, i, numbers), pose, error);
  }
  return is_added;
}

bool rigid_body_add(robot *r, const mabrrt_shape *spec, mabrrt_error *error) {
  const size_t dimensions = r->position_size;
  static const double origin[MABRRT_MAX_DIMENSIONS] = {0};
  const mabrrt_vector center =
      spec->center.count ? spec->center : (mabrrt_vector){origin, dimensions};
  part_pose pose = {0};
  if (!require_room(r, 1, error) || !require_vector(center, dimensions, "/center", error) ||
      !orientation_axes(pose.axes, spec->orientation, dimensions, error)) {
    return false;
  }
  copy_numbers(pose.center, center.values, dimensions);
  if (spec->type == MABRRT_SHAPE_BOX) {
    return add_box(r, spec->size, pose, error);
  }
  if (spec->type == MABRRT_SHAPE_SPHERE) {
    return add_sphere(r, spec->radius, pose, error);
  }
  if (spec->type == MABRRT_SHAPE_POLYGON && dimensions == 2) {
    return add_polygon(r, spec->vertices, pose, error) || error_within(error, "/vertices");
  }
  return error_invalid(error, "/type", "a body is made of boxes and spheres, and in 2-D polygons");
}

bool rigid_body_from_footprint(robot *r, mabrrt_vector vertices, mabrrt_error *error) {
  if (r->position_size != 2) {
    return error_invalid(error, "", "needs a robot with a position in the plane%s",
                         r->declared ? ": name its two states in body.position" : "");
  }
  if (!r->body && r->part_count > 1) {
    return error_invalid(error, "", "is one rigid outline, and this robot has parts that swing");
  }
  return rigid_body_begin(r, robot_heading(r), NO_COMPONENT, NO_COMPONENT, error) &&
         add_polygon(r, vertices, (part_pose){.axes = {{1, 0}, {0, 1}}}, error);
}
