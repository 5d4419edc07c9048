#include "formats/plot_scene.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "formats/plot_clusters.h"

enum {
  MAX_PATH_POINTS = 5000,
  MAX_BODIES = 60,
};

#define MIN_ASPECT 0.1     // of the view's shorter side to its longer
#define BODY_SPACING 1.15  // between outlines along the path, in body lengths

// ---- Geometry -----------------------------------------------------------------------------------

static const double *state_at(const mabrrt_trajectory *path, size_t index) {
  return path->states + index * path->state_size;
}

static struct point place_at(const mabrrt_trajectory *path, size_t index) {
  return svg_place_of(state_at(path, index), path->state_size);
}

// The rows for x and y; nothing reads the third.
static void set_rotation(double rotation[3][3], mabrrt_vector orientation) {
  double x = 0, y = 0, z = 0, w = 1;
  const double *values = orientation.values;
  if (orientation.count == 1) {
    z = sin(values[0] / 2);
    w = cos(values[0] / 2);
  } else if (orientation.count == 4) {
    double norm = hypot(hypot(values[0], values[1]), hypot(values[2], values[3]));
    x = values[0] / norm;
    y = values[1] / norm;
    z = values[2] / norm;
    w = values[3] / norm;
  }
  const double rows[2][3] = {
      {1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)},
      {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)},
  };
  memcpy(rotation, rows, sizeof rows);
}

// In a world of one dimension, a shape is drawn as a band across the canvas.
static mabrrt_body_part solid_of(const mabrrt_shape *shape, const struct canvas *canvas) {
  mabrrt_body_part solid = {.type = shape->type, .radius = shape->radius};
  for (size_t i = 0; i < 3; i++) {
    solid.center[i] = i < shape->center.count ? shape->center.values[i] : 0;
    solid.size[i] = i < shape->size.count ? shape->size.values[i] : 0;
  }
  set_rotation(solid.rotation, shape->orientation);
  if (shape->center.count == 1) {
    solid.size[0] = shape->type == MABRRT_SHAPE_BOX ? solid.size[0] : 2 * shape->radius;
    solid.size[1] = canvas->max.y - canvas->min.y;
    solid.type = MABRRT_SHAPE_BOX;
  }
  return solid;
}

// ---- The view -----------------------------------------------------------------------------------

static void include(struct canvas *canvas, struct point place, double margin) {
  if (isfinite(place.x)) {
    canvas->min.x = fmin(canvas->min.x, place.x - margin);
    canvas->max.x = fmax(canvas->max.x, place.x + margin);
  }
  if (isfinite(place.y)) {
    canvas->min.y = fmin(canvas->min.y, place.y - margin);
    canvas->max.y = fmax(canvas->max.y, place.y + margin);
  }
}

static void include_vector(struct canvas *canvas, mabrrt_vector vector, double margin) {
  if (vector.count > 0) {
    include(canvas, svg_place_of(vector.values, vector.count), margin);
  }
}

static void widen(double *min, double *max, double least_length) {
  double missing = fmax(least_length - (*max - *min), 0);
  *min -= missing / 2;
  *max += missing / 2;
}

void scene_set_view(const struct scene *scene, struct canvas *canvas) {
  const mabrrt_problem_spec *spec = scene->spec;
  canvas->min = canvas->max = svg_place_of(scene->info.start, scene->info.state_size);
  if (spec->world.min.count > 0) {
    include_vector(canvas, spec->world.min, 0);
    include_vector(canvas, spec->world.max, 0);
  } else {
    include_vector(canvas, spec->goal.state, spec->goal.tolerance);
    include_vector(canvas, spec->goal.min, 0);
    include_vector(canvas, spec->goal.max, 0);
    for (size_t i = 0; scene->path && i <= scene->path->edge_count; i++) {
      include(canvas, place_at(scene->path, i), 0);
    }
  }
  double longer = fmax(canvas->max.x - canvas->min.x, canvas->max.y - canvas->min.y);
  double least = longer > 0 ? MIN_ASPECT * longer : 1;
  widen(&canvas->min.x, &canvas->max.x, least);
  widen(&canvas->min.y, &canvas->max.y, least);
}

// ---- Colours ------------------------------------------------------------------------------------

// From near white to a green that is still pale enough to draw on.
unsigned scene_reward_color(double reward) {
  static const double low[] = {250, 249, 245}, high[] = {150, 212, 178};
  unsigned color = 0;
  for (size_t i = 0; i < 3; i++) {
    color = color << 8 | (unsigned)lround(low[i] + reward * (high[i] - low[i]));
  }
  return color;
}

// ---- Layers -------------------------------------------------------------------------------------

bool scene_has_rewards(const struct scene *scene) {
  return scene->spec->cost.type && strcmp(scene->spec->cost.type, "reward_field") == 0;
}

static void draw_rewards(const struct scene *scene, const struct canvas *canvas) {
  const mabrrt_cost_spec *cost = &scene->spec->cost;
  text_printf(
      canvas->out,
      "<g id='rewards'>\n<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='#%06x'/>\n",
      canvas->left, canvas->top, canvas->width, canvas->height,
      scene_reward_color(cost->background));
  for (size_t i = 0; i < cost->region_count; i++) {
    // The stroke closes the seams between regions that touch.
    unsigned color = scene_reward_color(cost->regions[i].reward);
    char style[64];
    snprintf(style, sizeof style, "fill='#%06x' stroke='#%06x'", color, color);
    mabrrt_body_part solid = solid_of(&cost->regions[i].shape, canvas);
    svg_solid(canvas, &solid, style);
  }
  text_add(canvas->out, "</g>\n");
}

// Past two dimensions a path may pass over an obstacle, so obstacles let it show.
static void draw_obstacles(const struct scene *scene, const struct canvas *canvas) {
  const mabrrt_world_spec *world = &scene->spec->world;
  text_printf(canvas->out, "<g id='obstacles' " OBSTACLE_STYLE " fill-opacity='%s'>\n",
              scene->info.position_size > 2 ? "0.45" : "1");
  for (size_t i = 0; i < world->obstacle_count; i++) {
    mabrrt_body_part solid = solid_of(&world->obstacles[i], canvas);
    svg_solid(canvas, &solid, "");
  }
  text_add(canvas->out, "</g>\n");
}

// Returns the body's length, or 0 for a point.
static double draw_body(const struct scene *scene, const struct canvas *canvas,
                        const double *state) {
  mabrrt_body_part parts[MABRRT_MAX_BODY_PARTS];
  size_t count = mabrrt_problem_place_body(scene->report->problem->model, state, parts);
  double length = 0;
  for (size_t i = 0; i < count; i++) {
    svg_solid(canvas, &parts[i], "");
    bool is_box = parts[i].type == MABRRT_SHAPE_BOX;
    length = fmax(length, is_box ? fmax(parts[i].size[0], parts[i].size[1]) : 2 * parts[i].radius);
  }
  return length;
}

static double edge_length(const struct scene *scene, size_t edge) {
  return mabrrt_problem_distance(scene->report->problem->model, state_at(scene->path, edge),
                                 state_at(scene->path, edge + 1));
}

// Outlines at the start, at the end, and at even distances between them.
static void draw_bodies(const struct scene *scene, const struct canvas *canvas) {
  text_add(canvas->out, "<g id='body' " BODY_STYLE ">\n");
  double body_length = draw_body(scene, canvas, scene->info.start);
  size_t edges = scene->path && body_length > 0 ? scene->path->edge_count : 0;
  double total = 0;
  for (size_t i = 0; i < edges; i++) {
    total += edge_length(scene, i);
  }
  double spacing = total / fmin(ceil(total / (BODY_SPACING * body_length)), MAX_BODIES);
  double covered = 0, next = spacing;
  for (size_t i = 0; i < edges; i++) {
    covered += edge_length(scene, i);
    if (covered >= next || i + 1 == edges) {
      draw_body(scene, canvas, state_at(scene->path, i + 1));
      next += spacing;
    }
  }
  text_add(canvas->out, "</g>\n");
}

static void draw_line(const mabrrt_trajectory *path, const struct canvas *canvas,
                      const char *style) {
  text_printf(canvas->out, "<path %s d='", style);
  svg_path_to(canvas, 'M', place_at(path, 0));
  size_t stride = path->edge_count / MAX_PATH_POINTS + 1;
  for (size_t i = stride; i < path->edge_count; i += stride) {
    svg_path_to(canvas, 'L', place_at(path, i));
  }
  svg_path_to(canvas, 'L', place_at(path, path->edge_count));
  text_add(canvas->out, "'/>\n");
}

static void draw_path(const struct scene *scene, const struct canvas *canvas) {
  bool is_solution = scene->report->best != NULL;
  text_printf(canvas->out, "<g id='%s'>\n", is_solution ? "path" : "nearest-miss");
  draw_line(scene->path, canvas, "fill='none' stroke='#fff' stroke-width='5' opacity='0.8'");
  draw_line(scene->path, canvas, is_solution ? PATH_STYLE : MISS_STYLE);
  text_add(canvas->out, "</g>\n");
}

// A free side of a goal's box ends where the canvas does.
static void draw_goal_box(const mabrrt_goal_spec *goal, const struct canvas *canvas) {
  struct point min = canvas->min, max = canvas->max;
  min.x = fmax(min.x, goal->min.values[0]);
  max.x = fmin(max.x, goal->max.values[0]);
  if (goal->min.count > 1) {
    min.y = fmax(min.y, goal->min.values[1]);
    max.y = fmin(max.y, goal->max.values[1]);
  }
  if (min.x < max.x && min.y < max.y) {
    mabrrt_body_part box = {
        .type = MABRRT_SHAPE_BOX,
        .center = {(min.x + max.x) / 2, (min.y + max.y) / 2},
        .size = {max.x - min.x, max.y - min.y},
        .rotation = {{1, 0, 0}, {0, 1, 0}},
    };
    svg_solid(canvas, &box, "");
  }
}

static void draw_goal(const struct scene *scene, const struct canvas *canvas) {
  const mabrrt_goal_spec *goal = &scene->spec->goal;
  text_add(canvas->out, "<g id='goal' " GOAL_STYLE ">\n");
  if (goal->state.count == 0) {
    draw_goal_box(goal, canvas);
  } else {
    text_add(canvas->out, "<g fill-opacity='0.15' stroke-dasharray='4 4'>\n");
    draw_body(scene, canvas, goal->state.values);
    text_add(canvas->out, "</g>\n");
    double radius = fmax(goal->tolerance * canvas->scale, 4);
    svg_dot(canvas, svg_place_of(goal->state.values, goal->state.count), radius, "");
  }
  text_add(canvas->out, "</g>\n");
}

void scene_draw(const struct scene *scene, const struct canvas *canvas) {
  draw_rewards(scene, canvas);
  if (scene->report->clusters) {
    plot_clusters(scene->report->clusters, canvas);
  }
  draw_obstacles(scene, canvas);
  draw_goal(scene, canvas);
  draw_bodies(scene, canvas);
  if (scene->path) {
    draw_path(scene, canvas);
  }
  svg_dot(canvas, svg_place_of(scene->info.start, scene->info.state_size), 6,
          "id='start' " START_STYLE);
}
