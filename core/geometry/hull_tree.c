#include "geometry/hull_tree.h"

#include "maths/median_split.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum {
  // That are scanned for one node. A cloud has fewer, since the boxes around its parts fit well.
  MOST_VERTICES = 1024,
  MOST_POINTS = 128,
  MOST_LEVELS = 24,
  LEAF_TRIANGLES = 4,
  LEAF_POINTS = BLOCK_VERTICES,
  SPREAD_SAMPLES = 64,  // that choose the axis of a split
};

// Of a vertex, and of the products in a scan.
static const double ROUNDINGS = 16;

typedef struct {
  hull_tree *tree;
  element_list all;
  transform to_box;
  size_t node_count, block_count, block_capacity;
  bool has_failed;
} builder;

// A node's vertices, sorted and without repeats; or none, if it has too many.
typedef struct {
  float at[2 * MOST_VERTICES][3];
  size_t count;
} vertex_list;

// ---- Vertices -----------------------------------------------------------------------------------

static int compare_vertices(const float *a, const float *b) {
  const size_t axis = a[0] != b[0] ? 0 : a[1] != b[1] ? 1 : 2;
  return (a[axis] > b[axis]) - (a[axis] < b[axis]);
}

static void insert_vertex(vertex_list *list, const double *point) {
  const float vertex[3] = {(float)point[0], (float)point[1], (float)point[2]};
  size_t place = 0;
  while (place < list->count && compare_vertices(list->at[place], vertex) < 0) {
    place++;
  }
  if (place == list->count || compare_vertices(list->at[place], vertex) > 0) {
    memmove(list->at[place + 1], list->at[place], (list->count++ - place) * sizeof vertex);
    memcpy(list->at[place], vertex, sizeof vertex);
  }
}

static void merge_vertices(vertex_list *out, const vertex_list *a, const vertex_list *b,
                           size_t most) {
  out->count = 0;
  for (size_t i = 0, k = 0; a->count > 0 && b->count > 0 && (i < a->count || k < b->count);) {
    const int order = i == a->count ? 1 : k == b->count ? -1 : compare_vertices(a->at[i], b->at[k]);
    memcpy(out->at[out->count++], order <= 0 ? a->at[i] : b->at[k], sizeof *out->at);
    i += order <= 0;
    k += order >= 0;
  }
  out->count = out->count <= most ? out->count : 0;
}

static void list_box_corners(const builder *b, element_list list, vertex_list *corners) {
  const transform guess = transform_invert(b->to_box);
  const oriented_box box = oriented_box_fit(list, &guess);
  const transform frame = transform_compose(b->to_box, box.frame);
  corners->count = 0;
  for (size_t signs = 0; signs < 8; signs++) {
    double corner[3];
    for (size_t axis = 0; axis < 3; axis++) {
      corner[axis] = signs >> axis & 1 ? box.half[axis] : -box.half[axis];
    }
    transform_point(&frame, corner, corner);
    insert_vertex(corners, corner);
  }
}

// ---- Nodes --------------------------------------------------------------------------------------

static void store_vertices(builder *b, hull_node *node, const vertex_list *list) {
  const size_t count = round_up(list->count, BLOCK_VERTICES) / BLOCK_VERTICES;
  if (b->block_count + count > b->block_capacity) {
    const size_t capacity = (b->block_count + count) * 3 / 2;
    vertex_block *more = realloc(b->tree->blocks, capacity * sizeof *more);
    if (!more) {
      b->has_failed = true;
      return;
    }
    b->tree->blocks = more;
    b->block_capacity = capacity;
  }
  node->first_block = (uint32_t)b->block_count;
  for (size_t i = 0; i < count * BLOCK_VERTICES; i++) {
    for (size_t axis = 0; axis < 3; axis++) {
      b->tree->blocks[b->block_count + i / BLOCK_VERTICES].at[axis][i % BLOCK_VERTICES] =
          list->at[min_size(i, list->count - 1)][axis];
    }
  }
  b->block_count += count;
}

static void find_ball(hull_node *node, const vertex_list *list) {
  for (size_t axis = 0; axis < 3; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < list->count; i++) {
      low = lesser(low, list->at[i][axis]);
      high = greater(high, list->at[i][axis]);
    }
    node->center[axis] = (float)((low + high) / 2);
  }
  double squared = 0;
  for (size_t i = 0; i < list->count; i++) {
    const float *v = list->at[i], *c = node->center;
    const double apart[3] = {v[0] - c[0], v[1] - c[1], v[2] - c[2]};
    squared = greater(squared, dot3(apart, apart));
  }
  node->radius = (float)sqrt(squared);
}

// Any multiple of the centroid orders the elements alike.
static double centroid_of(const void *context, uint32_t element, size_t axis) {
  const builder *b = context;
  const element_list one = {b->all.mesh, &(ranked){.item = element}, 1};
  double sum = 0;
  for (size_t corner = 0; corner < b->tree->corner_count; corner++) {
    const double *v = element_corner(one, 0, corner);
    sum += b->to_box.axes[0][axis] * v[0] + b->to_box.axes[1][axis] * v[1] +
           b->to_box.axes[2][axis] * v[2];
  }
  return sum;
}

static void copy_elements(const builder *b, size_t first, size_t end, vertex_list *vertices) {
  const size_t corners = b->tree->corner_count;
  vertices->count = 0;
  for (size_t i = first * corners; i < end * corners; i++) {
    transform_point(&b->to_box, element_corner(b->all, i / corners, i % corners),
                    b->tree->corners[i]);
    insert_vertex(vertices, b->tree->corners[i]);
  }
}

static size_t leaf_size(const hull_tree *tree) {
  return tree->corner_count == 1 ? LEAF_POINTS : LEAF_TRIANGLES;
}

// Adds the node of these elements and those under it, and lists its vertices. `halves` is room
// for two lists at each level below.
static void add_node(builder *b, size_t first, size_t end, vertex_list *vertices,
                     vertex_list *halves) {
  const element_list own = element_range(b->all, first, end);
  const size_t leaf = leaf_size(b->tree), blocks_before = b->block_count;
  hull_node *node = &b->tree->nodes[b->node_count++];
  *node = (hull_node){.first = (uint32_t)first, .count = (uint32_t)own.count};

  if (own.count <= leaf) {
    copy_elements(b, first, end, vertices);
  } else {
    const size_t middle = round_up(own.count / 2, leaf);  // so that the leaves are full
    median_split((point_source){centroid_of, b, .axes = 3, .skipped = own.count / SPREAD_SAMPLES},
                 own.members, own.count, middle);
    add_node(b, first, first + middle, &halves[0], halves + 2);
    node->second_child = (uint32_t)b->node_count;
    add_node(b, first + middle, end, &halves[1], halves + 2);
    merge_vertices(vertices, &halves[0], &halves[1],
                   b->all.mesh->faces ? MOST_VERTICES : MOST_POINTS);
  }

  // Points share no vertices, so the blocks of their leaves serve the nodes above too.
  const bool is_box = vertices->count == 0;
  if (is_box) {
    list_box_corners(b, own, &halves[0]);
  }
  const vertex_list *hull = is_box ? &halves[0] : vertices;
  if (!is_box && b->tree->corner_count == 1 && node->second_child && own.count <= MOST_POINTS) {
    node->first_block = (uint32_t)blocks_before;
  } else {
    store_vertices(b, node, hull);
  }
  node->block_count = (uint32_t)b->block_count - node->first_block;
  find_ball(node, hull);
}

// ---- Convexity ----------------------------------------------------------------------------------

static uint64_t hash_of_vertex(const double *vertex) {
  uint64_t hash = 0;
  for (size_t axis = 0; axis < 3; axis++) {
    uint64_t bits;
    memcpy(&bits, &(double){vertex[axis] + 0.0}, sizeof bits);
    hash = (hash ^ bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    hash ^= hash >> 29;
  }
  return hash | 1;
}

static uint64_t hash_of_boundary(element_list list) {
  uint64_t sum = 0;
  for (size_t i = 0; i < list.count; i++) {
    uint64_t ends[3];
    for (size_t k = 0; k < 3; k++) {
      ends[k] = hash_of_vertex(element_corner(list, i, k));
    }
    for (size_t k = 0; k < 3; k++) {
      sum ^= ends[k] == ends[(k + 1) % 3] ? 0 : ends[k] * ends[(k + 1) % 3];
    }
  }
  return sum;
}

// The hull lies between two planes along any normal.
typedef struct {
  double normal[3], low, high;
} slab;

static slab slab_of_face(const hull_tree *tree, size_t face, const vertex_list *vertices) {
  double(*corners)[3] = tree->corners + 3 * face;
  slab s = {.low = INFINITY, .high = -INFINITY};
  if (triangle_normal(corners[0], corners[1], corners[2], s.normal) == 0) {
    s.normal[0] = 1;
  }
  for (size_t i = 0; i < vertices->count; i++) {
    const float *v = vertices->at[i];
    const double height = dot3(s.normal, (const double[]){v[0], v[1], v[2]});
    s.low = lesser(s.low, height);
    s.high = greater(s.high, height);
  }
  return s;
}

// Each face's centroid is no deeper in the hull than in the slab of any face. Its own mostly does.
static double measure_dent(const hull_tree *tree, const vertex_list *vertices) {
  const size_t faces = tree->nodes[0].count;
  slab *slabs = faces <= (size_t)2 * MOST_VERTICES && vertices->count > 0 && tree->boundary == 0
                    ? malloc(faces * sizeof *slabs)
                    : NULL;
  if (!slabs) {
    return INFINITY;
  }
  for (size_t face = 0; face < faces; face++) {
    slabs[face] = slab_of_face(tree, face, vertices);
  }
  double dent = tree->rounding;
  for (size_t face = 0; face < faces; face++) {
    double(*c)[3] = tree->corners + 3 * face, centroid[3], depth = INFINITY;
    for (size_t axis = 0; axis < 3; axis++) {
      centroid[axis] = (c[0][axis] + c[1][axis] + c[2][axis]) / 3;
    }
    for (size_t i = 0; i < faces && depth > dent; i++) {
      const slab *s = &slabs[(face + i) % faces];
      const double height = dot3(s->normal, centroid);
      depth = lesser(depth, lesser(s->high - height, height - s->low));
    }
    dent = greater(dent, depth);
  }
  free(slabs);
  return dent;
}

// ---- The tree -----------------------------------------------------------------------------------

hull_tree *hull_tree_create(element_list list, const oriented_box *box) {
  hull_tree *tree = calloc(1, sizeof *tree);
  if (!tree) {
    return NULL;
  }
  tree->corner_count = mesh_corner_count(list.mesh);
  tree->rounding = ROUNDINGS * FLT_EPSILON * sqrt(dot3(box->half, box->half));
  const size_t corner_bytes = list.count * tree->corner_count * sizeof *tree->corners;
  const size_t nodes = 2 * round_up(list.count, leaf_size(tree)) / leaf_size(tree);
  tree->corners = malloc(corner_bytes);
  tree->nodes = calloc(nodes, sizeof *tree->nodes);
  builder b = {tree, list, transform_invert(box->frame),
               .has_failed = !tree->corners || !tree->nodes};
  vertex_list *lists = malloc((2 * MOST_LEVELS + 1) * sizeof *lists);
  b.has_failed = b.has_failed || !lists;
  if (!b.has_failed) {
    add_node(&b, 0, list.count, lists, lists + 1);
    tree->boundary = list.mesh->faces ? hash_of_boundary(list) : 0;
    tree->dent = list.mesh->faces ? measure_dent(tree, lists) : INFINITY;
  }
  free(lists);
  if (b.has_failed) {
    hull_tree_destroy(tree);
    return NULL;
  }
  tree->bytes = sizeof *tree + corner_bytes + nodes * sizeof *tree->nodes +
                b.block_capacity * sizeof *tree->blocks;
  return tree;
}

void hull_tree_destroy(hull_tree *tree) {
  if (tree) {
    free((void *)tree->corners);
    free(tree->nodes);
    free(tree->blocks);
    free(tree);
  }
}

// ---- A near vertex ------------------------------------------------------------------------------

static float squared_apart(const float *point, float x, float y, float z) {
  return (x - point[0]) * (x - point[0]) + (y - point[1]) * (y - point[1]) +
         (z - point[2]) * (z - point[2]);
}

float hull_tree_near_vertex(const hull_tree *tree, const float *p, float vertex[3]) {
  const hull_node *node = tree->nodes;
  while (node->second_child) {
    const hull_node *first = node + 1, *second = &tree->nodes[node->second_child];
    const float *a = first->center, *b = second->center;
    node =
        squared_apart(p, a[0], a[1], a[2]) <= squared_apart(p, b[0], b[1], b[2]) ? first : second;
  }
  const vertex_block *block = &tree->blocks[node->first_block];
  float least = INFINITY;
  size_t best = 0;
  for (size_t i = 0; i < BLOCK_VERTICES; i++) {
    const float squared = squared_apart(p, block->at[0][i], block->at[1][i], block->at[2][i]);
    best = squared < least ? i : best;
    least = squared < least ? squared : least;
  }
  for (size_t axis = 0; axis < 3; axis++) {
    vertex[axis] = block->at[axis][best];
  }
  return least;
}

// ---- Rays ---------------------------------------------------------------------------------------

// On which side of an edge a ray passes. One through the edge goes to just one of its triangles.
static bool passes_left(const double *from, const double *to, size_t x, size_t y, double *area) {
  *area = from[x] * to[y] - from[y] * to[x];
  return *area != 0 ? *area > 0 : from[y] != to[y] ? from[y] > to[y] : from[x] < to[x];
}

// The ray starts at the origin.
static bool is_crossed(double (*corners)[3], size_t axis) {
  const size_t x = (axis + 1) % 3, y = (axis + 2) % 3;
  size_t lefts = 0;
  double height = 0;
  for (size_t i = 0; i < 3; i++) {
    double area;
    lefts += passes_left(corners[(i + 1) % 3], corners[(i + 2) % 3], x, y, &area);
    height += area * corners[i][axis];
  }
  return lefts == 3 ? height > 0 : lefts == 0 && height < 0;
}

static unsigned crossings_under(const hull_tree *tree, const hull_node *node, const transform *rays,
                                size_t axis) {
  double away[3];
  transform_point_back(rays, (const double[]){node->center[0], node->center[1], node->center[2]},
                       away);
  away[axis] = lesser(away[axis], 0);
  if (sqrt(dot3(away, away)) > node->radius + tree->rounding) {
    return 0;
  }
  if (node->second_child) {
    return crossings_under(tree, node + 1, rays, axis) +
           crossings_under(tree, &tree->nodes[node->second_child], rays, axis);
  }
  unsigned count = 0;
  for (size_t i = node->first; i < node->first + node->count; i++) {
    double corners[3][3];
    for (size_t k = 0; k < 3; k++) {
      transform_point_back(rays, tree->corners[3 * i + k], corners[k]);
    }
    count += is_crossed(corners, axis);
  }
  return count;
}

unsigned hull_tree_crossings(const hull_tree *tree, const transform *rays) {
  unsigned odd = 0;
  for (size_t axis = 0; axis < 3 && tree->corner_count == 3; axis++) {
    odd |= crossings_under(tree, tree->nodes, rays, axis) % 2 << axis;
  }
  return odd;
}
