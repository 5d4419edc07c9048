#include "plot/plot_world.h"

#include <math.h>
#include <stdio.h>

#include "plot/plot_camera.h"
#include "plot/png.h"

// From near white to a green that is still pale enough to draw on.
unsigned plot_reward_color(double reward) {
  return svg_blend(0xFAF9F5, 0x96D4B2, reward);
}

// ---- Maps ---------------------------------------------------------------------------------------

// Each gives 0xRRGGBBAA.
static uint32_t color_of_reward(double shade) {
  return plot_reward_color(shade) << 8 | 0xFF;
}

static uint32_t color_of_occupancy(double shade) {
  return OBSTACLE_COLOR << 8 | (shade > 0 ? 0xFF : 0);
}

// Many renderers blur a small picture whatever they are told, so it is enlarged beforehand.
static void draw_map(const struct canvas *canvas, const struct thumbnail *map, const char *id,
                     uint32_t (*color_of)(double shade)) {
  const mabrrt_map_frame *frame = &map->frame;
  if (frame->rows == 0) {
    return;
  }
  struct png_picture picture = {
      .columns = frame->columns, .rows = frame->rows, .pixels = map->shades};
  picture.zoom = THUMBNAIL_MAX_SIDE / (frame->columns > frame->rows ? frame->columns : frame->rows);
  for (size_t i = 0; i <= THUMBNAIL_MAX_SHADE; i++) {
    picture.palette[i] = color_of((double)i / THUMBNAIL_MAX_SHADE);
  }

  // The picture's first row is the map's lowest, so it is turned upside down.
  struct point corner = svg_pixel(canvas, (struct point){frame->origin[0], frame->origin[1]});
  double side = frame->resolution * canvas->scale.x;
  text_printf(canvas->out,
              "<image id='%s' transform='translate(%.2f %.2f) rotate(%.4f) scale(1 -1)' "
              "width='%.6g' height='%.6g' preserveAspectRatio='none' href='",
              id, corner.x, corner.y, -remainder(frame->origin[2], 2 * M_PI) * 180 / M_PI,
              side * (double)frame->columns, side * (double)frame->rows);
  png_write_url(canvas->out, &picture);
  text_add(canvas->out, "'/>\n");
}

// ---- Layers -------------------------------------------------------------------------------------

void plot_rewards(const struct view *view, const struct canvas *canvas) {
  const mabrrt_cost_spec *cost = &view->problem->scene->spec.cost;
  text_printf(
      canvas->out,
      "<g id='rewards'>\n<rect x='%.1f' y='%.1f' width='%.1f' height='%.1f' fill='#%06x'/>\n",
      canvas->left, canvas->top, canvas->width, canvas->height,
      plot_reward_color(cost->background));
  draw_map(canvas, &view->primitives->rewards, "reward-map", color_of_reward);
  struct camera camera = camera_above(canvas);
  for (size_t i = 0; i < view->primitives->regions.count; i++) {
    // The stroke closes the seams between regions that touch.
    unsigned color = plot_reward_color(cost->regions[i].reward);
    char style[64];
    snprintf(style, sizeof style, "fill='#%06x' stroke='#%06x'", color, color);
    camera_draw_silhouette(&camera, &view->primitives->regions.items[i], style);
  }
  text_add(canvas->out, "</g>\n");
}

// Past two dimensions a path may pass over an obstacle, so obstacles are see-through.
void plot_obstacles(const struct view *view, const struct canvas *canvas) {
  struct camera camera = camera_above(canvas);
  text_printf(canvas->out, "<g id='obstacles' " OBSTACLE_STYLE " fill-opacity='%s'>\n",
              view->info.world_size > 2 ? "0.45" : "1");
  draw_map(canvas, &view->primitives->grid, "grid", color_of_occupancy);
  for (size_t i = 0; i < view->primitives->obstacles.count; i++) {
    camera_draw_silhouette(&camera, &view->primitives->obstacles.items[i], "");
  }
  for (size_t i = 0; i < view->primitives->cloud_count; i++) {
    text_add(canvas->out, "<g stroke-opacity='0.45'>\n");
    camera_draw_cloud(&camera, &view->primitives->clouds[i], -INFINITY, INFINITY);
    text_add(canvas->out, "</g>\n");
  }
  text_add(canvas->out, "</g>\n");
}

void plot_body(const struct view *view, const struct canvas *canvas, const double *state,
               const char *attributes) {
  struct camera camera = camera_above(canvas);
  mabrrt_pose poses[MABRRT_MAX_LINKS];
  for (size_t i = 0, count = placement_poses(view->problem->model, state, poses); i < count; i++) {
    struct primitive_list part = view->primitives->parts[i];
    for (size_t j = 0; j < part.count; j++) {
      struct primitive placed = primitive_placed(part.items[j], poses[i]);
      camera_draw_silhouette(&camera, &placed, attributes);
    }
  }
}
