// Drawing in SVG, with places given in the world's first two coordinates.
#ifndef SERVER_FORMATS_SVG_H
#define SERVER_FORMATS_SVG_H

#include "base/text.h"
#include "mabrrt.h"

struct point {
  double x, y;
};

// A rectangle of the world, and where it lies in the picture.
struct canvas {
  struct text *out;
  struct point min, max;
  double scale;                     // pixels for each unit of the world
  double left, top, width, height;  // in pixels
};

// The first two of `count` coordinates; y is 0 if there is only one.
struct point svg_place_of(const double *coordinates, size_t count);

// The pixel for a place. It is finite whatever the place is.
struct point svg_pixel(const struct canvas *canvas, struct point place);

// Adds a command to a path's data: 'M' to move to `place`, 'L' to draw a line to it.
void svg_path_to(const struct canvas *canvas, char command, struct point place);

// The outline of a box or sphere, seen along the third axis. `attributes` may be empty.
void svg_solid(const struct canvas *canvas, const mabrrt_body_part *solid, const char *attributes);

// A circle whose radius is in pixels.
void svg_dot(const struct canvas *canvas, struct point place, double radius,
             const char *attributes);

// Adds anyone's text as character data, cut short with an ellipsis past `max_characters`.
void svg_escape(struct text *out, const char *string, size_t max_characters);

#endif
