// Primitives as an orthographic camera sees them. A plane is seen by the camera that looks down.
#ifndef SERVER_PLOT_PLOT_CAMERA_H
#define SERVER_PLOT_PLOT_CAMERA_H

#include "plot/primitive.h"
#include "plot/svg.h"

struct camera {
  double axes[3][3];  // in the world: to the right, upwards, and towards the viewer
  struct canvas canvas;
};

// A camera that looks at the origin from this direction. The caller sets its canvas.
struct camera camera_from(double azimuth, double elevation);

// One that looks down the z axis, with x to the right.
struct camera camera_above(const struct canvas *canvas);

struct point camera_project(const struct camera *camera, const double place[3]);

// Greater for what is nearer to the viewer.
double camera_nearness(const struct camera *camera, const double place[3]);

// One element, which covers all that the primitive hides. `attributes` may be empty.
void camera_draw_silhouette(const struct camera *camera, const struct primitive *primitive,
                            const char *attributes);

// The points whose nearness is from `far` up to `near`, in the stroke of the enclosing group.
void camera_draw_cloud(const struct camera *camera, const struct drawn_cloud *cloud, double far,
                       double near);

// The primitive lit from above, and then its edges in the stroke of the enclosing group.
void camera_draw_shaded(const struct camera *camera, const struct primitive *primitive,
                        unsigned color, double opacity);

#endif
