#include "formats/svg.h"

#include <math.h>
#include <stdlib.h>

#include "base/utf8.h"

#define FARTHEST_PIXEL 1e6  // renderers give up on much larger coordinates
#define ELLIPSIS 0x2026

static double bounded(double pixels) {
  return fmin(fmax(pixels, -FARTHEST_PIXEL), FARTHEST_PIXEL);  // also maps NaN to a number
}

struct point svg_place_of(const double *coordinates, size_t count) {
  return (struct point){coordinates[0], count > 1 ? coordinates[1] : 0};
}

struct point svg_pixel(const struct canvas *canvas, struct point place) {
  return (struct point){bounded(canvas->left + (place.x - canvas->min.x) * canvas->scale),
                        bounded(canvas->top + (canvas->max.y - place.y) * canvas->scale)};
}

void svg_path_to(const struct canvas *canvas, char command, struct point place) {
  struct point pixel = svg_pixel(canvas, place);
  text_printf(canvas->out, "%c%.1f %.1f", command, pixel.x, pixel.y);
}

void svg_dot(const struct canvas *canvas, struct point place, double radius,
             const char *attributes) {
  struct point pixel = svg_pixel(canvas, place);
  text_printf(canvas->out, "<circle cx='%.1f' cy='%.1f' r='%.1f' %s/>\n", pixel.x, pixel.y,
              bounded(radius), attributes);
}

static int compare_directions(const void *a, const void *b) {
  const struct point *first = a, *second = b;
  double turn = atan2(first->y, first->x) - atan2(second->y, second->x);
  return (turn > 0) - (turn < 0);
}

// A box's shadow is walked by taking its three edges in the order of their directions, and then
// each of them back.
static void write_box(const struct canvas *canvas, const mabrrt_body_part *box) {
  struct point edges[3];
  struct point corner = {box->center[0], box->center[1]};
  for (size_t i = 0; i < 3; i++) {
    struct point edge = {box->rotation[0][i] * box->size[i], box->rotation[1][i] * box->size[i]};
    edges[i] = signbit(edge.y) ? (struct point){-edge.x, -edge.y} : edge;
    corner.x -= edges[i].x / 2;
    corner.y -= edges[i].y / 2;
  }
  qsort(edges, 3, sizeof *edges, compare_directions);

  char command = 'M';
  for (size_t i = 0; i < 6; i++) {
    struct point edge = edges[i % 3];
    bool is_a_point = i == 5 && command == 'M';
    if (edge.x != 0 || edge.y != 0 || is_a_point) {
      double sign = i < 3 ? 1 : -1;
      corner = (struct point){corner.x + sign * edge.x, corner.y + sign * edge.y};
      svg_path_to(canvas, command, corner);
      command = 'L';
    }
  }
}

void svg_solid(const struct canvas *canvas, const mabrrt_body_part *solid, const char *attributes) {
  if (solid->type == MABRRT_SHAPE_SPHERE) {
    struct point center = {solid->center[0], solid->center[1]};
    svg_dot(canvas, center, solid->radius * canvas->scale, attributes);
    return;
  }
  text_add(canvas->out, "<path d='");
  write_box(canvas, solid);
  text_printf(canvas->out, "Z' %s/>\n", attributes);
}

void svg_escape(struct text *out, const char *string, size_t max_characters) {
  for (size_t count = 0; *string; count++) {
    uint32_t character = utf8_next(&string);
    if (count == max_characters) {
      utf8_add(out, ELLIPSIS);
      return;
    }
    if (character == '<' || character == '>' || character == '&') {
      text_printf(out, "&#%u;", character);
    } else if (character < ' ' || character == 0xFFFE || character == 0xFFFF) {
      text_add(out, " ");  // XML has no way to write most of these
    } else {
      utf8_add(out, character);
    }
  }
}
