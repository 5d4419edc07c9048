// The page around the scene: heading, axes and legend.
#include "plot/plot.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "import/trajectory.h"
#include "plot/plot_goal.h"
#include "plot/plot_layers.h"
#include "plot/plot_learning.h"
#include "plot/plot_manipulator.h"
#include "plot/plot_world.h"
#include "syntax/enum_names.h"

// In pixels.
enum {
  PAGE_WIDTH = 760,
  MARGIN_LEFT = 64,
  MARGIN_TOP = 72,
  FRAME_SIZE = 664,     // of the frame's longer side
  STATES_HEIGHT = 500,  // of the frame, where the axes have their own scales
  AXIS_HEIGHT = 40,
  LEGEND_MARGIN = 24,  // above and below its middle
  LETTER_WIDTH = 7,    // roughly, in the legend
};

enum {
  MAX_TITLE_CHARACTERS = 56,
  MAX_TICKS = 10,
};

#define SEPARATOR " \u00B7 "

static void place_frame(const struct view *view, struct canvas *canvas) {
  double across = canvas->max.x - canvas->min.x, up = canvas->max.y - canvas->min.y;
  double scale = FRAME_SIZE / fmax(across, up);
  bool has_own_scales = view->reference.kind == REFERENCE_STATE && view->axis_count == 2;
  canvas->scale = has_own_scales ? (struct point){FRAME_SIZE / across, STATES_HEIGHT / up}
                                 : (struct point){scale, scale};
  canvas->width = fmin(across * canvas->scale.x, FRAME_SIZE);
  canvas->height = fmin(up * canvas->scale.y, FRAME_SIZE);
  canvas->left = MARGIN_LEFT + (FRAME_SIZE - canvas->width) / 2;
  canvas->top = MARGIN_TOP;
}

static void write_frame(const struct canvas *canvas, const char *attributes) {
  text_printf(canvas->out, "<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' %s/>", canvas->left,
              canvas->top, canvas->width, canvas->height, attributes);
}

// ---- The heading --------------------------------------------------------------------------------

static void write_heading(struct text *out, const struct report *report) {
  const struct problem *problem = report->problem;
  const char *title = problem->name ? problem->name : problem->scene->spec.system.type;
  text_add(out, "<title>");
  svg_escape(out, title, SIZE_MAX);
  text_printf(out,
              "</title>\n<text x='%d' y='32' font-size='18' font-weight='bold' fill='#1f2430'>",
              MARGIN_LEFT);
  svg_escape(out, title, MAX_TITLE_CHARACTERS);

  text_printf(out, "</text>\n<text x='%d' y='54' font-size='13'>", MARGIN_LEFT);
  if (report->best) {
    text_printf(out, "cost %.4g", report->best->cost);
    if (report->best->risk > 0) {
      text_printf(out, SEPARATOR "risk %.3g", report->best->risk);
    }
    text_printf(out, SEPARATOR "duration %.4g s", report->best->duration);
  } else if (report->progress.stop_reason == MABRRT_STOP_INFEASIBLE) {
    text_add(out, "no solution exists");
  } else if (report->nearest_miss) {
    text_printf(out, "no solution, %.3g from the goal", report->nearest_miss->goal_distance);
  } else {
    text_add(out, "no solution");
  }
  text_printf(
      out, SEPARATOR "%s" SEPARATOR "%" PRIu64 " iterations in %.3g s" SEPARATOR "%s</text>\n",
      algorithm_names[report->settings->planner.algorithm], report->progress.counts.iterations,
      report->progress.seconds, status_names[report->progress.status]);
}

// ---- The axes -----------------------------------------------------------------------------------

// The least of 1, 2 and 5 times a power of ten that keeps ticks well apart.
static double tick_spacing(double scale) {
  double least = FRAME_SIZE / (MAX_TICKS - 1.0) / scale;
  double power = pow(10, floor(log10(least)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

// Fills in the round numbers from `min` to `max`, and returns how many.
static size_t find_ticks(double min, double max, double spacing, double ticks[MAX_TICKS]) {
  double first = ceil(min / spacing - 1e-9), last = floor(max / spacing + 1e-9);
  size_t count = 0;
  for (; count < MAX_TICKS && isfinite(spacing) && first + (double)count <= last; count++) {
    ticks[count] = (first + (double)count) * spacing;
  }
  return count;
}

static void write_x_axis(const struct canvas *canvas, const char *name) {
  double ticks[MAX_TICKS];
  size_t count = find_ticks(canvas->min.x, canvas->max.x, tick_spacing(canvas->scale.x), ticks);
  double bottom = canvas->top + canvas->height;
  text_add(canvas->out, "<g text-anchor='middle'>\n");
  for (size_t i = 0; i < count; i++) {
    double x = svg_pixel(canvas, (struct point){ticks[i], 0}).x;
    text_printf(canvas->out,
                "<path d='M%.1f %.1fv5' stroke='#8a919e'/><text x='%.1f' y='%.1f'>%.7g</text>\n", x,
                bottom, x, bottom + 19, ticks[i]);
  }
  text_printf(canvas->out, "<text x='%.1f' y='%.1f' font-style='italic'>",
              canvas->left + canvas->width / 2, bottom + 37);
  svg_escape(canvas->out, name, MAX_TITLE_CHARACTERS);
  text_add(canvas->out, "</text>\n</g>\n");
}

static void write_y_axis(const struct canvas *canvas, const char *name) {
  double ticks[MAX_TICKS];
  size_t count = find_ticks(canvas->min.y, canvas->max.y, tick_spacing(canvas->scale.y), ticks);
  text_add(canvas->out, "<g text-anchor='end'>\n");
  for (size_t i = 0; i < count; i++) {
    double y = svg_pixel(canvas, (struct point){0, ticks[i]}).y;
    text_printf(canvas->out,
                "<path d='M%.1f %.1fh-5' stroke='#8a919e'/><text x='%.1f' y='%.1f'>%.7g</text>\n",
                canvas->left, y, canvas->left - 9, y + 4, ticks[i]);
  }
  text_printf(canvas->out,
              "<text transform='translate(%.1f %.1f) rotate(-90)' text-anchor='middle' "
              "font-style='italic'>",
              canvas->left - 46, canvas->top + canvas->height / 2);
  svg_escape(canvas->out, name, MAX_TITLE_CHARACTERS);
  text_add(canvas->out, "</text>\n</g>\n");
}

// ---- The legend ---------------------------------------------------------------------------------

struct legend {
  struct text *out;
  double x, y;  // where the next key goes
};

// `symbol` is SVG that fills 20 pixels to the right of the origin.
static void add_key(struct legend *legend, const char *symbol, const char *label) {
  text_printf(legend->out,
              "<g transform='translate(%.1f %.1f)'>%s<text x='26' y='4'>%s</text></g>\n", legend->x,
              legend->y, symbol, label);
  legend->x += 38 + LETTER_WIDTH * (double)strlen(label);
}

static void add_learning_keys(struct legend *legend, const struct report *report) {
  if (plot_family_count(report) > 0) {
    add_key(legend, "<path d='M0 0h20' stroke-width='3' " CLUSTER_STYLE "/>", "routes tried");
  } else if (report->clusters && !problem_has_manipulator(report->problem)) {
    add_key(legend, "<path d='M0 0h20' " CLUSTER_STYLE "/>", "clusters");
  }
  if (plot_region_count(report) > 0) {
    add_key(legend, "<circle cx='12' r='7' " REGION_STYLE "/>", "risk");
  }
}

static void add_reward_key(struct legend *legend) {
  struct text symbol = {0};
  text_printf(&symbol,
              "<linearGradient id='reward-scale'><stop stop-color='#%06x'/>"
              "<stop offset='1' stop-color='#%06x'/></linearGradient>"
              "<rect y='-6' width='20' height='12' fill='url(#reward-scale)' stroke='#8a919e' "
              "stroke-width='0.5'/>",
              plot_reward_color(0), plot_reward_color(1));
  add_key(legend, symbol.bytes, "reward 0 to 1");
  text_free(&symbol);
}

static void write_legend(const struct report *report, struct legend legend) {
  const mabrrt_scene_spec *spec = &report->problem->scene->spec;
  add_key(&legend, "<circle cx='12' r='6' " START_STYLE "/>", "start");
  add_key(&legend, "<circle cx='12' r='6' " GOAL_STYLE "/>", "goal");
  if (report->best) {
    add_key(&legend, "<path d='M0 0h20' " PATH_STYLE "/>", "path");
  } else if (report->nearest_miss) {
    add_key(&legend, "<path d='M0 0h20' " MISS_STYLE "/>", "nearest miss");
  }
  const bool has_obstacles = spec->world.obstacle_count + spec->world.cloud_count +
                                 report->problem->patch.spec.obstacle_count >
                             0;
  if (has_obstacles && problem_has_manipulator(report->problem)) {
    add_key(&legend, "<rect y='-6' width='20' height='12' " MANIPULATOR_OBSTACLE_STYLE "/>",
            "obstacle");
  } else if (has_obstacles || spec->world.grid.rows > 0) {
    add_key(&legend, "<rect y='-6' width='20' height='12' " OBSTACLE_STYLE "/>", "obstacle");
  }
  add_learning_keys(&legend, report);
  if (spec->cost.type && strcmp(spec->cost.type, "reward_field") == 0) {
    add_reward_key(&legend);
  }
}

// ---- The page -----------------------------------------------------------------------------------

static void write_frame_and_axes(const struct picture *picture, const struct canvas *canvas) {
  text_add(canvas->out, "<clipPath id='frame'>");
  write_frame(canvas, "");
  text_add(canvas->out, "</clipPath>\n<g clip-path='url(#frame)' stroke-linejoin='round'>\n");
  plot_layers(picture, canvas);
  text_add(canvas->out, "</g>\n");
  write_frame(canvas, "id='world' fill='none' stroke='#8a919e'");

  write_x_axis(canvas, picture->view.names[0]);
  if (picture->view.axis_count > 1) {
    write_y_axis(canvas, picture->view.names[1]);
  }
}

static void write_page(struct text *out, const struct picture *picture) {
  bool is_manipulator = problem_has_manipulator(picture->report->problem);
  struct canvas canvas = {.out = out,
                          .left = MARGIN_LEFT,
                          .top = MARGIN_TOP,
                          .width = FRAME_SIZE,
                          .height = MANIPULATOR_PLOT_HEIGHT};
  if (!is_manipulator) {
    view_set_bounds(&picture->view, picture->path, &canvas);
    place_frame(&picture->view, &canvas);
  }

  double legend_y = MARGIN_TOP + canvas.height + LEGEND_MARGIN + (is_manipulator ? 0 : AXIS_HEIGHT);
  double page_height = ceil(legend_y + LEGEND_MARGIN);
  text_printf(
      out,
      "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%.0f' viewBox='0 0 %d %.0f' "
      "font-family='Helvetica, Arial, sans-serif' font-size='12' fill='#555d6b'>\n"
      "<rect width='100%%' height='100%%' fill='#fff'/>\n",
      PAGE_WIDTH, page_height, PAGE_WIDTH, page_height);
  write_heading(out, picture->report);
  (is_manipulator ? plot_manipulator : write_frame_and_axes)(picture, &canvas);
  write_legend(picture->report, (struct legend){out, MARGIN_LEFT, legend_y});
  text_add(out, "</svg>\n");
}

size_t plot_bytes(const struct problem *problem) {
  const size_t bytes_per_shape = 1024;
  const mabrrt_scene_spec *spec = &problem->scene->spec;
  return bytes_per_shape * (spec->world.obstacle_count + spec->cost.region_count +
                            problem->patch.spec.obstacle_count);
}

void plot_write(struct text *out, const struct report *report, struct faults *faults) {
  const struct problem *problem = report->problem;
  const mabrrt_trajectory *edges = report->best ? report->best : report->nearest_miss;
  mabrrt_trajectory *steps = edges ? trajectory_to_steps(problem->model, edges, faults) : NULL;
  struct scene_primitives primitives = scene_primitives_create(problem);
  struct picture picture = {
      .report = report,
      .view = view_of(problem, &primitives),
      .path = steps ? steps : edges,  // with too many steps, straight edges will do
  };
  write_page(out, &picture);
  scene_primitives_free(&primitives);
  mabrrt_trajectory_destroy(steps);
}
