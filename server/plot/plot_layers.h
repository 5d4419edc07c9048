// What lies inside a plot's frame. Each layer is a group with an id, for those who restyle it.
#ifndef SERVER_PLOT_PLOT_LAYERS_H
#define SERVER_PLOT_PLOT_LAYERS_H

#include "plot/plot_camera.h"
#include "plot/plot_view.h"
#include "replies/report.h"

// The look of each thing, as SVG attributes. The legend shows the same.
#define PATH_STYLE "fill='none' stroke='#d7263d' stroke-width='2.5'"
#define PATH_HALO_STYLE "fill='none' stroke='#fff' stroke-width='5' opacity='0.8'"
#define MISS_STYLE "fill='none' stroke='#d7263d' stroke-width='2' stroke-dasharray='6 5'"
#define BODY_STYLE "fill='#d7263d' fill-opacity='0.06' stroke='#d7263d' stroke-opacity='0.45'"
#define START_STYLE "fill='#1f2430' stroke='#fff' stroke-width='2'"
#define START_BODY_STYLE "fill='#1f2430' fill-opacity='0.15' stroke='#1f2430' stroke-opacity='0.7'"

struct picture {
  const struct report *report;
  struct view view;
  const mabrrt_trajectory *path;  // the solution or the nearest miss; may be NULL
};

void plot_layers(const struct picture *picture, const struct canvas *canvas);

// The path's layer, if there is a path. `attribute` is "id" or "class", for the layer's name.
void plot_path(const struct picture *picture, const struct camera *camera, const char *attribute);

#endif
