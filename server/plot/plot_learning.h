// What a job has learned, drawn faintly enough to lie beneath its path: the families of its routes,
// or else its clustered transitions, and the regions where executions strayed.
#ifndef SERVER_PLOT_PLOT_LEARNING_H
#define SERVER_PLOT_PLOT_LEARNING_H

#include "plot/plot_camera.h"
#include "plot/plot_view.h"
#include "replies/report.h"

// The look of each thing, as SVG attributes. The legend shows the same. A group's opacity is the
// darkest that it gets, however many of its members overlap.
#define CLUSTER_STYLE "fill='none' stroke='#2f6fde' stroke-linecap='round' opacity='0.3'"
#define REGION_STYLE "fill='#9c3fb8' opacity='0.2'"
#define BLOCKED_STYLE "fill='none' stroke='#9c3fb8' stroke-width='1.5' stroke-linecap='round'"

size_t plot_family_count(const struct report *report);

// Those that have a place in the world.
size_t plot_region_count(const struct report *report);

// Each of these draws one layer, or nothing if it would be empty. `attribute` is "id" or "class",
// for the layer's name.
void plot_families(const struct report *report, const struct view *view,
                   const struct camera *camera, const char *attribute);
void plot_regions(const struct report *report, const struct camera *camera, const char *attribute);

void plot_clusters(const mabrrt_clusters *clusters, const struct view *view,
                   const struct canvas *canvas);

#endif
