#include "formats/plot_clusters.h"

#include <stdlib.h>

#include "base/memory.h"

#define MAX_ARROWS 50

// The sum of some transitions.
struct bundle {
  struct point parents, children;
  double count;
};

static struct bundle transition_at(const mabrrt_clusters *clusters, size_t index) {
  size_t size = clusters->state_size;
  return (struct bundle){svg_place_of(clusters->parents + index * size, size),
                         svg_place_of(clusters->children + index * size, size), 1};
}

static void add(struct bundle *sum, struct bundle more) {
  sum->parents = (struct point){sum->parents.x + more.parents.x, sum->parents.y + more.parents.y};
  sum->children =
      (struct point){sum->children.x + more.children.x, sum->children.y + more.children.y};
  sum->count += more.count;
}

static int larger_first(const void *a, const void *b) {
  const struct bundle *first = a, *second = b;
  return (first->count < second->count) - (first->count > second->count);
}

static void draw_mean(const struct canvas *canvas, struct bundle sum) {
  text_add(canvas->out, "<path d='");
  svg_path_to(canvas, 'M', (struct point){sum.parents.x / sum.count, sum.parents.y / sum.count});
  svg_path_to(canvas, 'L', (struct point){sum.children.x / sum.count, sum.children.y / sum.count});
  text_add(canvas->out, "'/>\n");
}

void plot_clusters(const mabrrt_clusters *clusters, const struct canvas *canvas) {
  struct bundle *sums = memory_zeroed(clusters->cluster_count, sizeof *sums);
  text_add(canvas->out, "<g id='transitions' stroke='" CLUSTER_COLOR "' stroke-opacity='0.11'>\n");
  for (size_t i = 0; i < clusters->transition_count; i++) {
    if (clusters->labels[i] >= 0) {
      draw_mean(canvas, transition_at(clusters, i));
      add(&sums[clusters->labels[i]], transition_at(clusters, i));
    }
  }
  text_add(canvas->out, "</g>\n");

  qsort(sums, clusters->cluster_count, sizeof *sums, larger_first);
  text_add(canvas->out,
           "<marker id='arrow' markerWidth='6' markerHeight='5' refX='4' refY='2.5' orient='auto'>"
           "<path d='M0 0L6 2.5L0 5Z' fill='" CLUSTER_COLOR "'/></marker>\n"
           "<g id='clusters' opacity='0.75' " CLUSTER_ARROW_STYLE ">\n");
  for (size_t i = 0; i < clusters->cluster_count && i < MAX_ARROWS; i++) {
    draw_mean(canvas, sums[i]);
  }
  text_add(canvas->out, "</g>\n");
  free(sums);
}
