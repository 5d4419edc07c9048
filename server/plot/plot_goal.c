#include "plot/plot_goal.h"

#include <math.h>

#include "plot/plot_world.h"

#define TURN (2 * M_PI)
#define LEAST_RADIUS 4  // in pixels

// Seen from above. A box is cut off where the canvas ends.
static void draw_region(const struct canvas *canvas, const struct primitive *region,
                        struct point shift) {
  const struct point center = {region->pose.position[0] + shift.x,
                               region->pose.position[1] + shift.y};
  const double *half = region->scale;
  if (!region->mesh) {
    svg_ellipse(canvas, center,
                (struct point){fmax(LEAST_RADIUS, half[0] * canvas->scale.x),
                               fmax(LEAST_RADIUS, half[1] * canvas->scale.y)});
    return;
  }
  struct point min = {fmax(center.x - half[0], canvas->min.x),
                      fmax(center.y - half[1], canvas->min.y)};
  struct point max = {fmin(center.x + half[0], canvas->max.x),
                      fmin(center.y + half[1], canvas->max.y)};
  if (min.x < max.x && min.y < max.y) {
    svg_rectangle(canvas, min, max);
  }
}

void plot_goal(const struct view *view, const struct canvas *canvas) {
  text_add(canvas->out, "<g id='goal' " GOAL_STYLE ">\n");
  const mabrrt_goal_spec *goal;
  for (size_t i = 0; (goal = problem_goal(view->problem, i)); i++) {
    if (goal->state.count > 0) {
      plot_body(view, canvas, goal->state.values, "fill-opacity='0.15' stroke-dasharray='4 4'");
    }
  }

  // A goal that lies on an angle's seam shows at both sides of the frame.
  const struct primitive_list regions = view->primitives->goals;
  int x_turns = view->is_angle[0], y_turns = view->is_angle[1];
  for (size_t i = 0; i < regions.count; i++) {
    for (int x = -x_turns; x <= x_turns; x++) {
      for (int y = -y_turns; y <= y_turns; y++) {
        draw_region(canvas, &regions.items[i], (struct point){x * TURN, y * TURN});
      }
    }
  }
  text_add(canvas->out, "</g>\n");
}
