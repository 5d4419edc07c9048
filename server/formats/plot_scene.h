// What lies inside a plot's frame. Each layer is a group with an id, for those who restyle it.
#ifndef SERVER_FORMATS_PLOT_SCENE_H
#define SERVER_FORMATS_PLOT_SCENE_H

#include "formats/report.h"
#include "formats/svg.h"

// The look of each thing, as SVG attributes. The legend shows the same.
#define OBSTACLE_STYLE "fill='#3b4252' stroke='#3b4252' stroke-width='0.6'"
#define PATH_STYLE "fill='none' stroke='#d7263d' stroke-width='2.5'"
#define MISS_STYLE "fill='none' stroke='#d7263d' stroke-width='2' stroke-dasharray='6 5'"
#define BODY_STYLE "fill='#d7263d' fill-opacity='0.06' stroke='#d7263d' stroke-opacity='0.45'"
#define START_STYLE "fill='#1f2430' stroke='#fff' stroke-width='2'"
#define GOAL_STYLE "fill='#ffc933' fill-opacity='0.6' stroke='#9a6b00' stroke-width='1.5'"

struct scene {
  const struct report *report;
  const mabrrt_problem_spec *spec;
  mabrrt_problem_info info;
  const mabrrt_trajectory *path;  // the solution or the nearest miss; may be NULL
};

// Sets the canvas's `min` and `max`: the world's bounds or, with none, a box around what there is.
void scene_set_view(const struct scene *scene, struct canvas *canvas);

void scene_draw(const struct scene *scene, const struct canvas *canvas);

bool scene_has_rewards(const struct scene *scene);

// As 0xRRGGBB.
unsigned scene_reward_color(double reward);

#endif
