#include "plot/plot_learning.h"

#include <math.h>
#include <stdio.h>

#include "plot/plot_line.h"

#define MAX_FAMILIES 8  // the cheapest; more lines than this cannot be told apart

#define DARKEST_DEVIATION 0.5  // in a region's radii, so that a sensor's noise hardly shows

// In pixels.
#define THINNEST_FAMILY 1.2
#define WIDEST_FAMILY 4.0  // the one that the bandit chose most often
#define CROSS_SIZE 8

// ---- Families -----------------------------------------------------------------------------------

size_t plot_family_count(const struct report *report) {
  size_t count = report->families ? report->families->count : 0;
  return count < MAX_FAMILIES ? count : MAX_FAMILIES;
}

void plot_families(const struct report *report, const struct view *view,
                   const struct camera *camera, const char *attribute) {
  const mabrrt_families *families = report->families;
  size_t count = plot_family_count(report);
  if (count == 0) {
    return;
  }
  double most_pulls = 1;
  for (size_t i = 0; i < count; i++) {
    most_pulls = fmax(most_pulls, (double)families->pulls[i]);
  }
  text_printf(camera->canvas.out, "<g %s='families' " CLUSTER_STYLE ">\n", attribute);
  for (size_t i = 0; i < count; i++) {
    double share = (double)families->pulls[i] / most_pulls;
    char width[32];
    snprintf(width, sizeof width, "stroke-width='%.1f'",
             THINNEST_FAMILY + share * (WIDEST_FAMILY - THINNEST_FAMILY));
    plot_line(view, camera, families->states + i * families->point_count * families->state_size,
              families->point_count, width);
  }
  text_add(camera->canvas.out, "</g>\n");
}

// ---- Transitions --------------------------------------------------------------------------------

void plot_clusters(const mabrrt_clusters *clusters, const struct view *view,
                   const struct canvas *canvas) {
  text_add(canvas->out,
           "<g id='clusters' " CLUSTER_STYLE ">\n<g id='transitions' stroke-opacity='0.4'>\n");
  for (size_t i = 0; i < clusters->transition_count; i++) {
    if (clusters->labels[i] >= 0) {
      struct point parent = view_place(view, clusters->parents + i * clusters->state_size);
      struct point child = view_place(view, clusters->children + i * clusters->state_size);
      text_add(canvas->out, "<path d='");
      svg_path_to(canvas, 'M', parent);
      svg_path_to(canvas, 'L', view_beside(view, child, parent));
      text_add(canvas->out, "'/>\n");
    }
  }
  text_add(canvas->out, "</g>\n</g>\n");
}

// ---- Regions ------------------------------------------------------------------------------------

size_t plot_region_count(const struct report *report) {
  size_t count = 0;
  for (size_t i = 0; i < report->region_count; i++) {
    count += report->regions[i].radius > 0;
  }
  return count;
}

static void draw_cross(const struct canvas *canvas, struct point place) {
  struct point pixel = svg_pixel(canvas, place);
  text_printf(canvas->out,
              "<path class='blocked' " BLOCKED_STYLE " d='M%.1f %.1fl%d %dm0 %dl%d %d'/>\n",
              pixel.x - CROSS_SIZE / 2.0, pixel.y - CROSS_SIZE / 2.0, CROSS_SIZE, CROSS_SIZE,
              -CROSS_SIZE, -CROSS_SIZE, CROSS_SIZE);
}

// The farther executions strayed in it, the darker it is.
static void draw_disc(const struct camera *camera, const mabrrt_risk_region *region) {
  double shade = region->is_blocked ? 1 : region->deviation / (DARKEST_DEVIATION * region->radius);
  char opacity[32];
  snprintf(opacity, sizeof opacity, "fill-opacity='%.2f'", fmin(shade, 1));
  svg_dot(&camera->canvas, camera_project(camera, region->center),
          region->radius * camera->canvas.scale.x, opacity);
}

void plot_regions(const struct report *report, const struct camera *camera, const char *attribute) {
  const struct canvas *canvas = &camera->canvas;
  if (plot_region_count(report) == 0) {
    return;
  }
  const mabrrt_risk_region *end = report->regions + report->region_count;
  text_printf(canvas->out, "<g %s='risk'>\n<g " REGION_STYLE ">\n", attribute);
  for (const mabrrt_risk_region *region = report->regions; region < end; region++) {
    if (region->radius > 0) {
      draw_disc(camera, region);
    }
  }
  text_add(canvas->out, "</g>\n");
  for (const mabrrt_risk_region *region = report->regions; region < end; region++) {
    if (region->radius > 0 && region->is_blocked) {
      draw_cross(canvas, camera_project(camera, region->center));
    }
  }
  text_add(canvas->out, "</g>\n");
}
