#include "plot/plot_layers.h"

#include <math.h>

#include "plot/plot_goal.h"
#include "plot/plot_learning.h"
#include "plot/plot_line.h"
#include "plot/plot_world.h"

#define MAX_BODIES 60
#define BODY_SPACING 1.15  // between outlines along the path, in body lengths
#define LINK_SPACING 0.6   // the same for a robot that stays in one place

static const double *state_at(const mabrrt_trajectory *path, size_t index) {
  return path->states + index * path->state_size;
}

// ---- The body -----------------------------------------------------------------------------------

// 0 for a point.
static double longest_part(const struct scene_primitives *primitives) {
  double length = 0;
  for (size_t i = 0; i < primitives->part_count; i++) {
    for (size_t j = 0; j < primitives->parts[i].count; j++) {
      struct bounding_box box = primitive_own_bounds(&primitives->parts[i].items[j]);
      length = fmax(length, fmax(box.max[0] - box.min[0], box.max[1] - box.min[1]));
    }
  }
  return length;
}

// The tip also moves when the robot turns on the spot.
static double tip_travel(const struct picture *picture, size_t edge) {
  struct point from = view_tip(&picture->view, state_at(picture->path, edge));
  struct point to = view_tip(&picture->view, state_at(picture->path, edge + 1));
  return hypot(to.x - from.x, to.y - from.y);
}

// Outlines at the start, at the end, and at even distances between them.
static void draw_bodies(const struct picture *picture, const struct canvas *canvas) {
  text_add(canvas->out, "<g id='body' " BODY_STYLE ">\n");
  plot_body(&picture->view, canvas, picture->view.info.start, START_BODY_STYLE);
  double body_length = longest_part(picture->view.primitives);
  size_t edges = picture->path && body_length > 0 ? picture->path->edge_count : 0;
  double total = 0;
  for (size_t i = 0; i < edges; i++) {
    total += tip_travel(picture, i);
  }
  double wanted =
      body_length * (picture->view.reference.kind == REFERENCE_TIP ? LINK_SPACING : BODY_SPACING);
  double spacing = total / fmin(ceil(total / wanted), MAX_BODIES);
  double covered = 0, next = spacing;
  for (size_t i = 0; i < edges; i++) {
    covered += tip_travel(picture, i);
    if (covered >= next || i + 1 == edges) {
      plot_body(&picture->view, canvas, state_at(picture->path, i + 1), "");
      next += spacing;
    }
  }
  text_add(canvas->out, "</g>\n");
}

// ---- The path -----------------------------------------------------------------------------------

void plot_path(const struct picture *picture, const struct camera *camera, const char *attribute) {
  const mabrrt_trajectory *path = picture->path;
  if (!path) {
    return;
  }
  bool is_solution = picture->report->best != NULL;
  text_printf(camera->canvas.out, "<g %s='%s'>\n", attribute,
              is_solution ? "path" : "nearest-miss");
  struct view view = picture->view;
  for (; view.tip < placement_tip_count(view.problem->model); view.tip++) {
    plot_line(&view, camera, path->states, path->edge_count + 1, PATH_HALO_STYLE);
    plot_line(&view, camera, path->states, path->edge_count + 1,
              is_solution ? PATH_STYLE : MISS_STYLE);
  }
  text_add(camera->canvas.out, "</g>\n");
}

// ---- The whole ----------------------------------------------------------------------------------

void plot_layers(const struct picture *picture, const struct canvas *canvas) {
  const struct view *view = &picture->view;
  const struct report *report = picture->report;
  struct camera camera = camera_above(canvas);
  plot_rewards(view, canvas);
  plot_regions(report, &camera, "id");
  plot_families(report, view, &camera, "id");
  if (report->clusters && plot_family_count(report) == 0) {
    plot_clusters(report->clusters, view, canvas);
  }
  plot_obstacles(view, canvas);
  plot_goal(view, canvas);
  draw_bodies(picture, canvas);
  plot_path(picture, &camera, "id");
  svg_dot(canvas, view_place(view, view->info.start), 6, "id='start' " START_STYLE);
}
