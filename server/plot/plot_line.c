#include "plot/plot_line.h"

#define MAX_POINTS 5000  // several for each pixel of a frame's side

static struct point seen_at(const struct view *view, const struct camera *camera,
                            const double *state) {
  double point[3];
  if (view->tip > 0) {
    placement_nth_tip(view->problem->model, state, view->tip, point);
  } else {
    placement_point(view->problem->model, state, point);
  }
  return camera_project(camera, point);
}

// Across an angle's seam, the line leaves by one side of the frame and comes back by the other.
static void draw_segment(const struct view *view, const struct canvas *canvas, struct point from,
                         struct point to) {
  struct point beyond = view_beside(view, to, from);
  if (beyond.x != to.x || beyond.y != to.y) {
    svg_path_to(canvas, 'L', beyond);
    svg_path_to(canvas, 'M', view_beside(view, from, to));
  }
  svg_path_to(canvas, 'L', to);
}

void plot_line(const struct view *view, const struct camera *camera, const double *states,
               size_t count, const char *attributes) {
  const struct canvas *canvas = &camera->canvas;
  size_t last = count - 1, stride = last / MAX_POINTS + 1;
  struct point from = seen_at(view, camera, states);
  text_printf(canvas->out, "<path %s d='", attributes);
  svg_path_to(canvas, 'M', from);
  for (size_t i = stride; i < last + stride; i += stride) {
    struct point to = seen_at(view, camera, states + (i < last ? i : last) * view->info.state_size);
    draw_segment(view, canvas, from, to);
    from = to;
  }
  text_add(canvas->out, "'/>\n");
}
