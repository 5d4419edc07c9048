// A coarse grid over each box tells how much of it is empty, and the emptiest is cut in two. To
// choose where, the surface is taken for a sample from a density that is constant on each box, as
// in Ram and Gray, "Density Estimation Trees", 2011. A cut across a box's axis gains
//
//   sum over the two sides of  w log(w / volume),  less the same for the whole
//
// in log likelihood, where w is a number of points or an area. That is 0 for any cut of a box that
// is evenly filled, and large for one that parts a dense board from the emptiness beside it. The
// volume alone would not do: no single cut of a hollow shelf lessens it.
#include "geometry/patches.h"

#include "geometry/hull_tree.h"
#include "maths/elementary.h"

#include <float.h>
#include <stdlib.h>

enum {
  BINS = 48,            // between which a box may be cut, along each axis
  MOST_SAMPLES = 8192,  // of the elements that choose a cut
  CELLS = 16,           // of the grid, along an edge of a box, at most
  POINTS_IN_CELL = 4,   // on average, at least: with fewer, cells are empty by chance
};

// A box stays whole if this share of its cells is occupied. No cell is smaller than the second
// share of the whole mesh, so a small hollow thing stays whole too.
static const double FULL_SHARE = 0.9, LEAST_CELL_SHARE = 0.015;

// Of the longest edge: what is added to every edge of a volume, so that a flat box has one.
static const double PADDING_SHARE = 0.004;

typedef struct {
  element_list list;
  oriented_box box;
  size_t axis, bins;  // its best cut has so many bins before it
  double gain;        // of that
  double emptiness;   // its size times the share of empty cells; 0 if it stays whole
} patch;

// Some elements' w, and the box around them in a patch's frame.
typedef struct {
  double weight, low[3], high[3];
} bin;

static const bin EMPTY_BIN = {0, {INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};

static bin join_bins(bin a, const bin *b) {
  a.weight += b->weight;
  for (size_t axis = 0; axis < 3; axis++) {
    a.low[axis] = lesser(a.low[axis], b->low[axis]);
    a.high[axis] = greater(a.high[axis], b->high[axis]);
  }
  return a;
}

static bin measure_element(const patch *p, size_t index) {
  bin own = EMPTY_BIN;
  for (size_t corner = 0; corner < mesh_corner_count(p->list.mesh); corner++) {
    double at[3];
    transform_point_back(&p->box.frame, element_corner(p->list, index, corner), at);
    own = join_bins(own, &(bin){0, {at[0], at[1], at[2]}, {at[0], at[1], at[2]}});
  }
  return own;
}

static double weight_of(element_list list, size_t index) {
  double normal[3];
  return list.mesh->faces
             ? triangle_normal(element_corner(list, index, 0), element_corner(list, index, 1),
                               element_corner(list, index, 2), normal)
             : 1;
}

// In which of `count` even slices across one of the box's axes a coordinate is.
static size_t slice_of(const patch *p, size_t axis, double coordinate, size_t count) {
  const double half = p->box.half[axis], last = (double)count - 1;
  return half > 0 ? (size_t)clamp((coordinate + half) / (2 * half) * (double)count, 0, last) : 0;
}

static size_t bin_of(const patch *p, const bin *element, size_t axis) {
  return slice_of(p, axis, (element->low[axis] + element->high[axis]) / 2, BINS);
}

static double likelihood(const bin *b, double padding) {
  double volume = 1;
  for (size_t axis = 0; axis < 3; axis++) {
    volume *= (b->high[axis] - b->low[axis]) / padding + 1;
  }
  return b->weight * portable_log(b->weight / volume);
}

static void find_cut_along(patch *p, size_t axis, const bin *bins, double padding) {
  bin from[BINS + 1], before = EMPTY_BIN;
  from[BINS] = EMPTY_BIN;
  for (size_t i = BINS; i-- > 0;) {
    from[i] = join_bins(from[i + 1], &bins[i]);
  }
  for (size_t i = 1; i < BINS; i++) {
    before = join_bins(before, &bins[i - 1]);
    if (bins[i - 1].weight > 0 && from[i].weight > 0) {
      const double gain = likelihood(&before, padding) + likelihood(&from[i], padding) -
                          likelihood(&from[0], padding);
      if (p->bins == 0 || gain > p->gain) {
        *p = (patch){p->list, p->box, axis, i, .gain = gain};
      }
    }
  }
}

typedef struct {
  size_t counts[3];
  uint16_t rows[CELLS][CELLS];  // a bit for each cell along x that an element's box meets
} occupancy;

static double longest_edge(const oriented_box *box) {
  return 2 * greater(box->half[0], greater(box->half[1], box->half[2]));
}

// A thin box gets as many cells across as along, unless they would be smaller than `least_side`.
static occupancy lay_grid(const patch *p, double least_side) {
  occupancy grid = {0};
  for (size_t axis = 0; axis < 3; axis++) {
    grid.counts[axis] = (size_t)clamp(2 * p->box.half[axis] / least_side + 0.5, 1, CELLS);
  }
  const size_t samples = min_size(p->list.count, MOST_SAMPLES);
  const size_t most = p->list.mesh->faces ? SIZE_MAX : samples / POINTS_IN_CELL + 1;
  for (size_t *n = grid.counts; n[0] * n[1] * n[2] > most;) {
    n[n[0] >= n[1] && n[0] >= n[2] ? 0 : n[1] >= n[2] ? 1 : 2]--;
  }
  return grid;
}

static void occupy(occupancy *grid, const patch *p, const bin *element) {
  size_t first[3], last[3];
  for (size_t axis = 0; axis < 3; axis++) {
    first[axis] = slice_of(p, axis, element->low[axis], grid->counts[axis]);
    last[axis] = slice_of(p, axis, element->high[axis], grid->counts[axis]);
  }
  for (size_t z = first[2]; z <= last[2]; z++) {
    for (size_t y = first[1]; y <= last[1]; y++) {
      grid->rows[z][y] |= (uint16_t)((2U << last[0]) - (1U << first[0]));
    }
  }
}

static double emptiness_of(const occupancy *grid, const double *half) {
  const double cells = (double)(grid->counts[0] * grid->counts[1] * grid->counts[2]);
  double occupied = 0;
  for (size_t i = 0; i < (size_t)CELLS * CELLS; i++) {
    occupied += __builtin_popcount(grid->rows[i / CELLS][i % CELLS]);
  }
  const double area = half[0] * half[1] + half[1] * half[2] + half[2] * half[0];
  return occupied < FULL_SHARE * cells ? (1 - occupied / cells) * (area + dot3(half, half) / CELLS)
                                       : 0;
}

static void plan_cut(patch *p, double least_side) {
  occupancy grid = lay_grid(p, least_side);
  bin bins[3][BINS];
  for (size_t i = 0; i < (size_t)3 * BINS; i++) {
    bins[i / BINS][i % BINS] = EMPTY_BIN;
  }
  const size_t samples = min_size(p->list.count, MOST_SAMPLES);
  for (size_t i = 0; i < samples; i++) {
    const size_t index = sample_index(p->list, i, samples);
    bin element = measure_element(p, index);
    element.weight = weight_of(p->list, index);
    occupy(&grid, p, &element);
    for (size_t axis = 0; axis < 3; axis++) {
      bin *b = &bins[axis][bin_of(p, &element, axis)];
      *b = join_bins(*b, &element);
    }
  }
  const double emptiness = emptiness_of(&grid, p->box.half);
  for (size_t axis = 0; axis < 3 && emptiness > 0; axis++) {
    find_cut_along(p, axis, bins[axis], PADDING_SHARE * longest_edge(&p->box));
  }
  p->emptiness = p->bins > 0 ? emptiness : 0;
}

static patch make_patch(element_list list, const transform *guess) {
  return (patch){list, .box = oriented_box_fit(list, guess)};
}

static void cut(patch *first, patch *second) {
  const patch whole = *first;
  ranked *members = whole.list.members;
  size_t before = 0;
  for (size_t i = 0; i < whole.list.count; i++) {
    const bin element = measure_element(&whole, i);
    if (bin_of(&whole, &element, whole.axis) < whole.bins) {
      const ranked kept = members[before];
      members[before++] = members[i];
      members[i] = kept;
    }
  }
  *first = make_patch(element_range(whole.list, 0, before), &whole.box.frame);
  *second = make_patch(element_range(whole.list, before, whole.list.count), &whole.box.frame);
}

static size_t divide(element_list all, size_t most, patch *patches) {
  patches[0] = make_patch(all, &TRANSFORM_IDENTITY);
  const double least_side =
      LEAST_CELL_SHARE * longest_edge(&patches[0].box) + 2 * all.mesh->radius + DBL_MIN;
  if (most > 1) {
    plan_cut(&patches[0], least_side);
  }
  size_t count = 1;
  for (size_t next = 0; count < most && patches[next].emptiness > 0;) {
    cut(&patches[next], &patches[count]);
    plan_cut(&patches[next], least_side);
    plan_cut(&patches[count++], least_side);
    for (size_t i = 0; i < count; i++) {
      next = patches[i].emptiness > patches[next].emptiness ? i : next;
    }
  }
  return count;
}

static shape shape_of(const patch *p, double *numbers) {
  const mesh *m = p->list.mesh;
  const transform frame = transform_compose(m->pose, p->box.frame);
  shape s = {.type = MABRRT_SHAPE_MESH,
             .rotated = true,
             .center = numbers,
             .half = numbers + 3,
             .radius = m->radius,
             .tree = hull_tree_create(p->list, &p->box),
             .noun = m->faces ? "mesh" : "cloud"};
  const double rounding =
      64 * DBL_EPSILON * sqrt(dot3(frame.origin, frame.origin) + dot3(p->box.half, p->box.half));
  for (size_t axis = 0; axis < 3; axis++) {
    numbers[axis] = frame.origin[axis];
    s.half[axis] = p->box.half[axis] + m->radius + rounding;
    copy_numbers(s.axes[axis], frame.axes[axis], 3);
  }
  return s;
}

size_t patches_create(const mesh *m, size_t most, shape *shapes, double *numbers) {
  const element_list all = mesh_elements(m);
  patch *patches = malloc(most * sizeof *patches);
  const size_t count = all.members && patches ? divide(all, most, patches) : 0;
  bool has_memory = true;
  for (size_t i = 0; i < count; i++) {
    shapes[i] = shape_of(&patches[i], numbers + 6 * i);
    has_memory = has_memory && shapes[i].tree;
  }
  for (size_t i = 0; i < count && !has_memory; i++) {
    shape_free(&shapes[i]);
    shapes[i] = (shape){0};
  }
  free(patches);
  free(all.members);
  return has_memory ? count : 0;
}

// The rays are slanted, so that they seldom meet an edge between two patches.
unsigned patch_crossings(const shape *s, const double *point) {
  transform rays = transform_facing((const double[]){0.31, 0.47, 0.83});
  copy_numbers(rays.origin, point, 3);
  rays = transform_seen_from(shape_frame(s), rays);
  return hull_tree_crossings(s->tree, &rays);
}

bool patch_encloses(const shape *s, const double *point) {
  return s->tree->boundary == 0 && patch_crossings(s, point) == ODD_CROSSINGS_ON_ALL_AXES;
}
