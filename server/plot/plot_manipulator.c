// Things are drawn from the farthest to the nearest (the painter's algorithm). That order can be
// wrong for large ones, so what the manipulator stands on comes first, and the other obstacles are
// see-through.
#include "plot/plot_manipulator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "import/ros/pose.h"
#include "plot/plot_camera.h"
#include "plot/plot_goal.h"
#include "plot/plot_learning.h"

enum {
  POSES = 5,  // of the manipulator, the first and the last included
  MAX_TRACE_POINTS = 500,
  MAX_OBSTACLES = 2000,
  SMALL_VIEW_HEIGHT = 240,  // in pixels
  VIEW_GAP = 8,
};

enum {
  FLOOR_COLOR = 0xC9BFAE,
  SOLID_COLOR = 0x6B7686,
  START_COLOR = 0xA9B2C0,
  END_COLOR = 0xF5821F,
  GOAL_COLOR = 0xFFC933,
  OUTLINE_COLOR = 0x1F2430,
};

#define DEGREE (M_PI / 180)
#define VIEW_MARGIN 1.3  // the ratio of a view's size to the motion's
#define FLOOR_RISE 0.01  // in metres above the base; an obstacle that ends below this is floor

// What every view shows.
struct drawn_motion {
  const struct picture *picture;
  const struct scene_primitives *primitives;
  double base[3];
  double (*trace)[3];  // of the tip
  size_t trace_count;
  struct primitive_list *links;  // in the world, for each pose in turn
  size_t link_count, pose_count;
  size_t obstacle_count;  // that are drawn
};

// ---- The motion ---------------------------------------------------------------------------------

static const double *state_at(const struct picture *picture, size_t index) {
  const mabrrt_trajectory *path = picture->path;
  return path ? path->states + index * path->state_size : picture->view.info.start;
}

static double distance(const double a[3], const double b[3]) {
  return hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]);
}

static void place_tip(const struct drawn_motion *motion, const double *state, double place[3]) {
  placement_tip(motion->picture->view.problem->model, state, place);
}

static void add_pose(struct drawn_motion *motion, const double *state, struct arena *arena) {
  struct primitive_list *links = motion->links + motion->pose_count++ * motion->link_count;
  mabrrt_pose poses[MABRRT_MAX_LINKS];
  placement_poses(motion->picture->view.problem->model, state, poses);
  for (size_t i = 0; i < motion->link_count; i++) {
    struct primitive_list own = motion->primitives->parts[i];
    links[i] =
        (struct primitive_list){arena_zeroed(arena, own.count, sizeof *own.items), own.count};
    for (size_t j = 0; j < own.count; j++) {
      links[i].items[j] = primitive_placed(own.items[j], poses[i]);
    }
  }
}

// Of all the tips together.
static double travel_between(const mabrrt_problem *model, const double *from, const double *to) {
  double travel = 0;
  for (size_t n = 0; n < placement_tip_count(model); n++) {
    double before[3], after[3];
    placement_nth_tip(model, from, n, before);
    placement_nth_tip(model, to, n, after);
    travel += distance(before, after);
  }
  return travel;
}

// The poses lie at even distances along the tips' traces.
static void set_poses(struct drawn_motion *motion, struct arena *arena) {
  const struct picture *picture = motion->picture;
  size_t edges = picture->path ? picture->path->edge_count : 0;
  size_t pieces = edges < MAX_TRACE_POINTS ? edges : MAX_TRACE_POINTS;
  motion->trace_count = pieces + 1;
  motion->trace = arena_zeroed(arena, motion->trace_count, sizeof *motion->trace);
  motion->links = arena_zeroed(arena, POSES * motion->link_count, sizeof *motion->links);

  double travel[MAX_TRACE_POINTS + 1] = {0};
  place_tip(motion, state_at(picture, 0), motion->trace[0]);
  for (size_t i = 1; i <= pieces; i++) {
    const double *state = state_at(picture, i * edges / pieces);
    place_tip(motion, state, motion->trace[i]);
    travel[i] = travel[i - 1] + travel_between(picture->view.problem->model,
                                               state_at(picture, (i - 1) * edges / pieces), state);
  }
  add_pose(motion, state_at(picture, 0), arena);
  for (size_t i = 1; i <= pieces; i++) {
    bool is_due = motion->pose_count < POSES - 1 &&
                  travel[i] > travel[pieces] * (double)motion->pose_count / (POSES - 1);
    if (is_due || i == pieces) {
      add_pose(motion, state_at(picture, i * edges / pieces), arena);
    }
  }
}

static struct drawn_motion motion_of(const struct picture *picture, struct arena *arena) {
  const mabrrt_problem *model = picture->view.problem->model;
  const struct scene_primitives *primitives = picture->view.primitives;
  size_t obstacles = primitives->obstacles.count;
  mabrrt_pose links[MABRRT_MAX_LINKS];
  struct drawn_motion motion = {
      .picture = picture,
      .primitives = primitives,
      .link_count = placement_poses(model, picture->view.info.start, links),
      .obstacle_count = obstacles < MAX_OBSTACLES ? obstacles : MAX_OBSTACLES};
  memcpy(motion.base, links[mabrrt_problem_get_arm_info(model).root].position, sizeof motion.base);
  set_poses(&motion, arena);
  return motion;
}

// ---- Aiming a camera ----------------------------------------------------------------------------

// From the manipulator's base towards where its tip works.
static double work_azimuth(const struct drawn_motion *motion) {
  const double *first = motion->trace[0];
  const struct primitive_list goals = motion->primitives->goals;
  const double *last =
      goals.count == 1 ? goals.items[0].pose.position : motion->trace[motion->trace_count - 1];
  return atan2(first[1] + last[1] - 2 * motion->base[1], first[0] + last[0] - 2 * motion->base[0]);
}

static void include(struct camera *camera, const double place[3], double radius) {
  struct canvas *canvas = &camera->canvas;
  struct point seen = camera_project(camera, place);
  canvas->min =
      (struct point){fmin(canvas->min.x, seen.x - radius), fmin(canvas->min.y, seen.y - radius)};
  canvas->max =
      (struct point){fmax(canvas->max.x, seen.x + radius), fmax(canvas->max.y, seen.y + radius)};
}

static void include_primitive(struct camera *camera, const struct primitive *primitive) {
  if (!primitive->mesh) {
    include(camera, primitive->pose.position, primitive->scale[0]);
    return;
  }
  double(*vertices)[3] = primitive_vertices(primitive);
  for (size_t i = 0; i < primitive->mesh->vertex_count; i++) {
    include(camera, vertices[i], 0);
  }
  free(vertices);
}

// Puts the motion and the goal in the middle of the canvas's rectangle.
static void fit_view(struct camera *camera, const struct drawn_motion *motion) {
  struct canvas *canvas = &camera->canvas;
  canvas->min = canvas->max = camera_project(camera, motion->base);
  for (size_t i = 0; i < motion->pose_count * motion->link_count; i++) {
    for (size_t j = 0; j < motion->links[i].count; j++) {
      include_primitive(camera, &motion->links[i].items[j]);
    }
  }
  for (size_t i = 0; i < motion->trace_count; i++) {
    include(camera, motion->trace[i], 0);
  }
  for (size_t i = 0; i < motion->primitives->goals.count; i++) {
    include_primitive(camera, &motion->primitives->goals.items[i]);
  }

  struct point size = {canvas->max.x - canvas->min.x, canvas->max.y - canvas->min.y};
  double pixel = VIEW_MARGIN * fmax(size.x / canvas->width, size.y / canvas->height);
  pixel = pixel > 0 ? pixel : 1;
  canvas->scale = (struct point){1 / pixel, 1 / pixel};
  canvas->min.x -= (canvas->width * pixel - size.x) / 2;
  canvas->max.y += (canvas->height * pixel - size.y) / 2;
}

// ---- Drawing ------------------------------------------------------------------------------------

// An obstacle, or one link in one pose.
struct item {
  double nearness;
  bool is_floor;
  const struct primitive *obstacle;
  struct primitive_list link;
  size_t pose;
};

static int compare_items(const void *a, const void *b) {
  const struct item *first = a, *second = b;
  if (first->is_floor != second->is_floor) {
    return second->is_floor - first->is_floor;
  }
  if (first->nearness != second->nearness) {
    return first->nearness < second->nearness ? -1 : 1;
  }
  return (first->pose > second->pose) - (first->pose < second->pose);
}

static double nearness_of(const struct camera *camera, const struct primitive *primitive) {
  struct bounding_box box = primitive_bounds(primitive);
  double center[3];
  bounding_box_center(&box, center);
  return camera_nearness(camera, center);
}

// Whether a link, in one of the poses, lies just where it will be drawn again in the last.
static bool is_painted_over(const struct drawn_motion *motion, size_t index) {
  const size_t last = (motion->pose_count - 1) * motion->link_count + index % motion->link_count;
  return index != last &&
         pose_is_near(motion->links[index].items[0].pose, motion->links[last].items[0].pose);
}

static size_t list_items(const struct drawn_motion *motion, const struct camera *camera,
                         struct item *items) {
  size_t count = 0;
  for (size_t i = 0; i < motion->obstacle_count; i++) {
    const struct primitive *obstacle = &motion->primitives->obstacles.items[i];
    items[count++] = (struct item){
        .nearness = nearness_of(camera, obstacle),
        .is_floor = primitive_bounds(obstacle).max[2] <= motion->base[2] + FLOOR_RISE,
        .obstacle = obstacle,
    };
  }
  for (size_t i = 0; i < motion->pose_count * motion->link_count; i++) {
    struct item item = {.link = motion->links[i], .pose = i / motion->link_count};
    for (size_t j = 0; j < item.link.count; j++) {
      item.nearness += nearness_of(camera, &item.link.items[j]) / (double)item.link.count;
    }
    if (item.link.count > 0 && !is_painted_over(motion, i)) {
      items[count++] = item;
    }
  }
  qsort(items, count, sizeof *items, compare_items);
  return count;
}

// Each ball is shrunk to `share` of its size, moved towards the light, and grown by `outline`
// pixels.
static void draw_balls(const struct camera *camera, struct primitive_list link, double share,
                       double outline, unsigned color) {
  const struct canvas *canvas = &camera->canvas;
  text_printf(canvas->out, "<g fill='#%06x'>\n", color);
  for (const struct primitive *each = link.items; each < link.items + link.count; each++) {
    if (!each->mesh) {
      struct point center = camera_project(camera, each->pose.position);
      double radius = each->scale[0], shift = 0.45 * (1 - share) * radius;
      svg_dot(canvas, (struct point){center.x - shift, center.y + shift},
              share * radius * canvas->scale.x + outline, "");
    }
  }
  text_add(canvas->out, "</g>\n");
}

static void draw_solid(const struct camera *camera, const struct primitive *primitive,
                       const char *class, unsigned color, double opacity) {
  text_printf(camera->canvas.out, "<g class='%s' stroke='#%06x' stroke-width='0.7'>\n", class,
              svg_blend(color, OUTLINE_COLOR, 0.2));
  camera_draw_shaded(camera, primitive, color, opacity);
  text_add(camera->canvas.out, "</g>\n");
}

// Layers of one colour each make a link's balls look like one body. In the faint poses, a mesh is
// only its silhouette.
static void draw_link(const struct drawn_motion *motion, const struct camera *camera,
                      const struct item *item) {
  bool is_between = item->pose > 0 && item->pose + 1 < motion->pose_count;
  double progress = item->pose ? (double)item->pose / (double)(motion->pose_count - 1) : 0;
  unsigned color = svg_blend(START_COLOR, END_COLOR, progress);
  text_printf(camera->canvas.out, "<g class='link' fill='#%06x'%s>\n", color,
              is_between ? " opacity='0.3'" : "");
  draw_balls(camera, item->link, 1, 0.8, svg_blend(color, OUTLINE_COLOR, 0.65));
  draw_balls(camera, item->link, 1, 0, svg_blend(color, OUTLINE_COLOR, 0.15));
  draw_balls(camera, item->link, 0.85, 0, color);
  draw_balls(camera, item->link, 0.55, 0, svg_blend(color, 0xFFFFFF, 0.25));
  for (size_t i = 0; i < item->link.count; i++) {
    const struct primitive *primitive = &item->link.items[i];
    if (primitive->mesh && is_between) {
      camera_draw_silhouette(camera, primitive, "");
    } else if (primitive->mesh) {
      draw_solid(camera, primitive, "mesh", color, 1);
    }
  }
  text_add(camera->canvas.out, "</g>\n");
}

static void draw_obstacle(const struct camera *camera, const struct item *item) {
  draw_solid(camera, item->obstacle, "obstacle", item->is_floor ? FLOOR_COLOR : SOLID_COLOR,
             item->is_floor ? 1 : 0.55);
}

static void draw_clouds(const struct drawn_motion *motion, const struct camera *camera, double far,
                        double near) {
  const struct scene_primitives *primitives = motion->primitives;
  if (primitives->cloud_count > 0) {
    text_printf(camera->canvas.out, "<g stroke='#%06x' stroke-opacity='0.55'>\n", SOLID_COLOR);
    for (size_t i = 0; i < primitives->cloud_count; i++) {
      camera_draw_cloud(camera, &primitives->clouds[i], far, near);
    }
    text_add(camera->canvas.out, "</g>\n");
  }
}

// Before each link come the points of clouds that are farther off.
static void draw_items(const struct drawn_motion *motion, const struct camera *camera) {
  struct item *items =
      memory_zeroed(motion->obstacle_count + POSES * motion->link_count, sizeof *items);
  double far = -INFINITY;
  for (size_t i = 0, count = list_items(motion, camera, items); i < count; i++) {
    if (items[i].obstacle) {
      draw_obstacle(camera, &items[i]);
    } else {
      draw_clouds(motion, camera, far, items[i].nearness);
      far = items[i].nearness;
      draw_link(motion, camera, &items[i]);
    }
  }
  draw_clouds(motion, camera, far, INFINITY);
  free(items);
}

// Only one view may give its layers ids.
static void draw_marks(const struct drawn_motion *motion, const struct camera *camera,
                       bool has_ids) {
  const struct canvas *canvas = &camera->canvas;
  const char *attribute = has_ids ? "id" : "class";
  const struct picture *picture = motion->picture;
  plot_regions(picture->report, camera, attribute);
  plot_families(picture->report, &picture->view, camera, attribute);
  plot_path(picture, camera, attribute);
  text_printf(canvas->out, "<g %s='goal' " GOAL_STYLE ">\n", attribute);
  for (size_t i = 0; i < motion->primitives->goals.count; i++) {
    const struct primitive *goal = &motion->primitives->goals.items[i];
    if (goal->mesh) {
      camera_draw_shaded(camera, goal, GOAL_COLOR, 0.25);
    } else {
      svg_dot(canvas, camera_project(camera, goal->pose.position),
              fmax(goal->scale[0] * canvas->scale.x, 6), "");
    }
  }
  text_printf(canvas->out, "</g>\n<g %s='start'>", attribute);
  svg_dot(canvas, camera_project(camera, motion->trace[0]), 5, START_STYLE);
  text_add(canvas->out, "</g>\n");
}

// An inner <svg> clips what it holds. `caption` is NULL for the main view.
static void draw_view(const struct drawn_motion *motion, struct camera camera, struct canvas place,
                      const char *caption) {
  struct text *out = place.out;
  camera.canvas = (struct canvas){.out = out, .width = place.width, .height = place.height};
  fit_view(&camera, motion);
  text_printf(out,
              "<svg x='%.0f' y='%.0f' width='%.0f' height='%.0f' stroke-linejoin='round'>\n"
              "<rect width='100%%' height='100%%' fill='#f7f8fa'/>\n",
              place.left, place.top, place.width, place.height);

  draw_items(motion, &camera);
  draw_marks(motion, &camera, !caption);

  if (caption) {
    text_printf(out, "<text x='8' y='17' font-style='italic'>%s</text>\n", caption);
  }
  text_add(out, "<rect width='100%' height='100%' fill='none' stroke='#8a919e'/>\n</svg>\n");
}

void plot_manipulator(const struct picture *picture, const struct canvas *page) {
  struct arena arena = {0};
  struct drawn_motion motion = motion_of(picture, &arena);
  double azimuth = work_azimuth(&motion);

  struct canvas place = *page;
  place.height -= SMALL_VIEW_HEIGHT + VIEW_GAP;
  draw_view(&motion, camera_from(azimuth + 15 * DEGREE, 28 * DEGREE), place, NULL);

  place.top += place.height + VIEW_GAP;
  place.height = SMALL_VIEW_HEIGHT;
  place.width = (place.width - VIEW_GAP) / 2;
  draw_view(&motion, camera_from(azimuth, 90 * DEGREE), place, "from above");
  place.left += place.width + VIEW_GAP;
  draw_view(&motion, camera_from(azimuth + 90 * DEGREE, 0), place, "from the side");
  arena_free(&arena);
}
