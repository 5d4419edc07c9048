// Many shapes, under a bounding volume hierarchy that finds the few near any place.
//
// Each node has an axis-aligned box around its shapes, so whatever misses that box misses them all.
// The tree is built from the top, by halving the shapes at the median of their centres. It is
// therefore balanced, with 2n - 1 nodes for n shapes (see Ericson, "Real-Time Collision Detection",
// 2005). shape_walk.h searches it.
//
// A set may be laid over another, whose arrays it then shares whatever their size. It has a second
// tree for the shapes that it adds, and these take their indices from the middle of the others'.
#ifndef GEOMETRY_SHAPE_SET_H
#define GEOMETRY_SHAPE_SET_H

#include "geometry/mesh.h"
#include "geometry/shape.h"

#define BOUNDS_AXES 3  // further dimensions are not bounded, only tested
#define NO_SHAPE UINT32_MAX

// Beyond one for each mesh or cloud. They are shared out by the number of elements.
#define MOST_EXTRA_PATCHES 512

// In a world with a patch laid over it, without the walls.
#define MAX_OVERLAID_SHAPES (MABRRT_MAX_SHAPES + MABRRT_MAX_PATCH_OBSTACLES + MOST_EXTRA_PATCHES)

// Nodes are stored parent first, so a walk needs no stack: it goes to the next node to descend, and
// to `after` to pass by.
typedef struct {
  double low[BOUNDS_AXES], high[BOUNDS_AXES];
  uint32_t after;
  uint32_t shape;  // NO_SHAPE unless this is a leaf
  size_t work;     // of testing something against it and its shape, in units of the work meter
} bounds_node;

typedef struct shape_set {
  size_t dimensions, axes;
  size_t count, node_count;
  size_t borrowed;  // the first so many shapes belong to another set
  shape *shapes;
  bounds_node *nodes;
  double *numbers;
  size_t bytes;

  // NULL unless this is laid over another set. Then `shapes`, `nodes` and `node_count` are that
  // set's, and count in its way; `count` and `bytes` are of both.
  const struct shape_set *added;
  size_t added_at;  // the index of the first of those
} shape_set;

// The user's shapes, each `stride` bytes after the last, and then some of our own. A mesh, a
// cloud or a polygon has its first patch or piece in its own place, and the others just before the
// `extra` shapes.
typedef struct {
  const mabrrt_shape *first;
  size_t stride, count;
  const mabrrt_shape *extra;
  size_t extra_count;
  const mesh *meshes;  // one for each shape that is a mesh; and then the clouds, which follow them
  size_t mesh_count, cloud_count;
} shape_specs;

// Error paths start with a shape's index. Free the set even if this fails.
bool shape_set_init(shape_set *set, shape_specs specs, size_t dimensions, mabrrt_error *error);

// Borrows the first `borrowed` shapes of a set that outlives this one, and adds `specs` after them.
bool shape_set_extend(shape_set *set, const shape_set *base, size_t borrowed, shape_specs specs,
                      mabrrt_error *error);

// Borrows all the shapes of a set that outlives this one, and puts copies of others, which are no
// polygons, before the one numbered `at`. Only the others are sorted into a tree, which stands
// beside a copy of the first set's. Returns false if there is no memory. Free the set even then.
bool shape_set_insert(shape_set *set, const shape_set *base, size_t at, const shape *others,
                      size_t count);
void shape_set_free(shape_set *set);

// The shapes of two plain sets, with those of `added` before the one numbered `at`. It owns
// nothing, and is not to be freed.
shape_set shape_set_overlay(const shape_set *base, size_t at, const shape_set *added);

static inline bool shape_set_is_overlay(const shape_set *set) {
  return __builtin_expect(set->added != NULL, 0);
}

// The index that a shape of `shapes` has among all.
static inline size_t shape_set_shifted(const shape_set *set, size_t index) {
  return shape_set_is_overlay(set) && index >= set->added_at ? index + set->added->count : index;
}

static inline const shape *shape_at(const shape_set *set, size_t index) {
  if (shape_set_is_overlay(set) && index >= set->added_at) {
    const size_t beyond = index - set->added_at;
    return beyond < set->added->count ? &set->added->shapes[beyond]
                                      : &set->shapes[index - set->added->count];
  }
  return &set->shapes[index];
}

// The index of a shape or, for a patch, that of the first from its mesh or cloud. The same goes
// for the pieces of a concave polygon.
size_t shape_set_source(const shape_set *set, size_t index);

// Around all shapes, along one axis. There must be some.
void shape_set_bounds(const shape_set *set, size_t axis, double *low, double *high);

#endif
