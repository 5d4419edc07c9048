// The line that a robot's reference point draws as it goes through some states.
#ifndef SERVER_PLOT_PLOT_LINE_H
#define SERVER_PLOT_PLOT_LINE_H

#include "plot/plot_camera.h"
#include "plot/plot_view.h"

// One element, through `count` rows of `states`, of which there is at least one.
void plot_line(const struct view *view, const struct camera *camera, const double *states,
               size_t count, const char *attributes);

#endif
