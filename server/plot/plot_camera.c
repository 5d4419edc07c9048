#include "plot/plot_camera.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/memory.h"

#define EDGE_ON 1e-6  // a face that is turned less than this towards the viewer does not show

// In pixels. These keep the file small when a world has thousands of little things.
#define LEAST_CURVE_PIECE 1.5  // shorter pieces of a curve's silhouette are joined
#define LEAST_SHADED_SIZE 12   // a smaller mesh is drawn in one colour
#define LEAST_FACE_SIZE 3      // and so is one whose faces are smaller than this, on average
#define LEAST_DOT 1.5          // across a cloud's point

#define SHADES 16  // from a colour to white

#define EVEN_LIGHT 0.25  // how far towards white a primitive is that is drawn in one colour

struct camera camera_from(double azimuth, double elevation) {
  double east = cos(azimuth), north = sin(azimuth), level = cos(elevation), up = sin(elevation);
  return (struct camera){.axes = {
                             {-north, east, 0},
                             {-up * east, -up * north, level},
                             {level * east, level * north, up},
                         }};
}

struct camera camera_above(const struct canvas *canvas) {
  return (struct camera){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, .canvas = *canvas};
}

static double along(const struct camera *camera, size_t axis, const double vector[3]) {
  const double *direction = camera->axes[axis];
  return direction[0] * vector[0] + direction[1] * vector[1] + direction[2] * vector[2];
}

struct point camera_project(const struct camera *camera, const double place[3]) {
  return (struct point){along(camera, 0, place), along(camera, 1, place)};
}

double camera_nearness(const struct camera *camera, const double place[3]) {
  return along(camera, 2, place);
}

// ---- A mesh in view -----------------------------------------------------------------------------

struct face {
  size_t index;
  const size_t *corners;
  size_t corner_count;
  double nearness;  // of its corners, on average
  double light;     // how far towards white it is
};

struct projection {
  const struct canvas *canvas;
  const struct mesh *mesh;
  struct point *places;  // of the vertices
  struct face *faces;    // those that are turned towards the viewer
  size_t face_count;
};

// The light comes from above the viewer's left shoulder. Faces of one shade can share an element.
static double light_on(const struct camera *camera, const double normal[3]) {
  const double light = 0.2 - 0.2 * along(camera, 0, normal) + 0.4 * along(camera, 1, normal) +
                       0.2 * along(camera, 2, normal);
  return fmax(round(SHADES * light), 0) / SHADES;
}

static struct projection project(const struct camera *camera, const struct primitive *primitive) {
  const struct mesh *mesh = primitive->mesh;
  double(*vertices)[3] = primitive_vertices(primitive),
  (*normals)[3] = primitive_normals(primitive);
  struct projection seen = {.canvas = &camera->canvas,
                            .mesh = mesh,
                            .places = memory_zeroed(mesh->vertex_count, sizeof *seen.places),
                            .faces = memory_zeroed(mesh->face_count, sizeof *seen.faces)};
  for (size_t i = 0; i < mesh->vertex_count; i++) {
    seen.places[i] = camera_project(camera, vertices[i]);
  }
  for (size_t i = 0; i < mesh->face_count; i++) {
    if (camera_nearness(camera, normals[i]) > EDGE_ON) {
      struct face face = {.index = i,
                          .corners = mesh->corners + mesh->face_starts[i],
                          .corner_count = mesh->face_starts[i + 1] - mesh->face_starts[i],
                          .light = light_on(camera, normals[i])};
      for (size_t j = 0; j < face.corner_count; j++) {
        face.nearness +=
            camera_nearness(camera, vertices[face.corners[j]]) / (double)face.corner_count;
      }
      seen.faces[seen.face_count++] = face;
    }
  }
  free(vertices);
  free(normals);
  return seen;
}

static void projection_free(struct projection *seen) {
  free(seen->places);
  free(seen->faces);
}

static double pixels_between(const struct projection *seen, size_t first, size_t second) {
  struct point a = seen->places[first], b = seen->places[second];
  return hypot(a.x - b.x, a.y - b.y) * seen->canvas->scale.x;
}

// ---- Silhouettes --------------------------------------------------------------------------------
//
// Two visible faces run along their common edge in opposite directions. When all such pairs are
// cancelled, the edges that remain form loops, which wind around each point as often as faces cover
// it. SVG fills whatever is wound around, so this holds for concave meshes and those with holes.

// The edges that leave each vertex are a linked list. Edges are numbered from 1, and 0 ends a list.
struct edge_lists {
  size_t *first;  // for each vertex
  struct edge {
    size_t to, next;
  } * edges;
  size_t count;
};

static void add_or_cancel(struct edge_lists *lists, size_t from, size_t to) {
  for (size_t *link = &lists->first[to]; *link; link = &lists->edges[*link].next) {
    if (lists->edges[*link].to == from) {
      *link = lists->edges[*link].next;
      return;
    }
  }
  lists->edges[++lists->count] = (struct edge){to, lists->first[from]};
  lists->first[from] = lists->count;
}

// Returns where it leads.
static size_t take_edge(struct edge_lists *lists, size_t from) {
  struct edge edge = lists->edges[lists->first[from]];
  lists->first[from] = edge.next;
  return edge.to;
}

// As many edges enter a vertex as leave it, so the walk ends at `start`.
static void write_loop(const struct projection *seen, struct edge_lists *lists, size_t start) {
  bool is_curved = seen->mesh->outlined_count < seen->mesh->face_count;
  size_t written = start;
  svg_path_to(seen->canvas, 'M', seen->places[start]);
  for (size_t at = take_edge(lists, start), next; at != start; at = next) {
    next = take_edge(lists, at);
    if (!is_curved || fmax(pixels_between(seen, written, at), pixels_between(seen, at, next)) >=
                          LEAST_CURVE_PIECE) {
      svg_path_to(seen->canvas, 'L', seen->places[at]);
      written = at;
    }
  }
  text_add(seen->canvas->out, written == start ? "h1v1Z" : "Z");  // a speck still shows
}

static void write_silhouette(const struct projection *seen) {
  const struct mesh *mesh = seen->mesh;
  struct edge_lists lists = {
      .first = memory_zeroed(mesh->vertex_count, sizeof *lists.first),
      .edges = memory_zeroed(mesh->face_starts[mesh->face_count] + 1, sizeof *lists.edges)};
  for (const struct face *face = seen->faces; face < seen->faces + seen->face_count; face++) {
    for (size_t i = 0; i < face->corner_count; i++) {
      add_or_cancel(&lists, face->corners[i], face->corners[(i + 1) % face->corner_count]);
    }
  }
  for (size_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
    while (lists.first[vertex]) {
      write_loop(seen, &lists, vertex);
    }
  }
  free(lists.first);
  free(lists.edges);
}

void camera_draw_silhouette(const struct camera *camera, const struct primitive *primitive,
                            const char *attributes) {
  const struct canvas *canvas = &camera->canvas;
  if (!primitive->mesh) {
    svg_dot(canvas, camera_project(camera, primitive->pose.position),
            primitive->scale[0] * canvas->scale.x, attributes);
    return;
  }
  struct projection seen = project(camera, primitive);
  text_add(canvas->out, "<path d='");
  write_silhouette(&seen);
  text_printf(canvas->out, "' %s/>\n", attributes);
  projection_free(&seen);
}

// ---- Clouds -------------------------------------------------------------------------------------

// A line of no length with round ends is the shortest way to write a dot.
void camera_draw_cloud(const struct camera *camera, const struct drawn_cloud *cloud, double far,
                       double near) {
  const struct canvas *canvas = &camera->canvas;
  bool has_begun = false;
  for (size_t i = 0; i < cloud->count; i++) {
    const double nearness = camera_nearness(camera, cloud->points[i]);
    if (nearness < far || nearness >= near) {
      continue;
    }
    if (!has_begun) {
      text_printf(canvas->out, "<path class='cloud' stroke-linecap='round' stroke-width='%.1f' d='",
                  fmin(fmax(2 * cloud->radius * canvas->scale.x, LEAST_DOT), canvas->width * 4));
      has_begun = true;
    }
    svg_path_to(canvas, 'M', camera_project(camera, cloud->points[i]));
    text_add(canvas->out, "h0");
  }
  text_add(canvas->out, has_begun ? "'/>\n" : "");
}

// ---- Shading ------------------------------------------------------------------------------------

static int farthest_first(const void *a, const void *b) {
  const struct face *first = a, *second = b;
  if (first->nearness != second->nearness) {
    return first->nearness < second->nearness ? -1 : 1;
  }
  return (first->index > second->index) - (first->index < second->index);
}

static void write_face(const struct projection *seen, const struct face *face) {
  for (size_t i = 0; i < face->corner_count; i++) {
    svg_path_to(seen->canvas, i ? 'L' : 'M', seen->places[face->corners[i]]);
  }
  text_add(seen->canvas->out, "Z");
}

static void draw_shaded_mesh(struct projection *seen, unsigned color, double opacity) {
  struct text *out = seen->canvas->out;
  const struct face *end = seen->faces + seen->face_count;

  // The faces. A stroke of each one's own colour closes the seams between them.
  qsort(seen->faces, seen->face_count, sizeof *seen->faces, farthest_first);
  text_printf(out, "<g opacity='%g'>\n", opacity);
  for (const struct face *face = seen->faces; face < end; face++) {
    if (face == seen->faces || face->light != face[-1].light) {
      unsigned lit = svg_blend(color, 0xFFFFFF, face->light);
      text_printf(out, "<path fill='#%06x' stroke='#%06x' d='", lit, lit);
    }
    write_face(seen, face);
    text_add(out, face + 1 == end || face->light != face[1].light ? "'/>\n" : "");
  }

  // The edges.
  text_add(out, "</g>\n<path fill='none' d='");
  for (const struct face *face = seen->faces; face < end; face++) {
    if (face->index < seen->mesh->outlined_count) {
      write_face(seen, face);
    }
  }
  if (seen->mesh->outlined_count < seen->mesh->face_count) {
    write_silhouette(seen);
  }
  text_add(out, "'/>\n");
}

static bool is_worth_shading(const struct camera *camera, const struct primitive *primitive) {
  struct bounding_box box = primitive_own_bounds(primitive);
  const double size =
      camera->canvas.scale.x *
      fmax(fmax(box.max[0] - box.min[0], box.max[1] - box.min[1]), box.max[2] - box.min[2]);
  return size >=
         fmax(LEAST_SHADED_SIZE, LEAST_FACE_SIZE * sqrt((double)primitive->mesh->face_count));
}

void camera_draw_shaded(const struct camera *camera, const struct primitive *primitive,
                        unsigned color, double opacity) {
  if (primitive->mesh && is_worth_shading(camera, primitive)) {
    struct projection seen = project(camera, primitive);
    draw_shaded_mesh(&seen, color, opacity);
    projection_free(&seen);
    return;
  }
  char style[64];
  snprintf(style, sizeof style, "fill='#%06x' fill-opacity='%g'",
           svg_blend(color, 0xFFFFFF, EVEN_LIGHT), opacity);
  camera_draw_silhouette(camera, primitive, style);
}
