// A bounding volume hierarchy over triangles or points, whose volumes are convex hulls.
//
// A hull fits far more tightly than a box or a ball. A robot's link is nearly convex, so one test
// of its root mostly settles a query. No hull is ever constructed: GJK (gjk.h) needs only the
// farthest vertex in a direction, which a scan of a node's vertices finds. A node with too many to
// scan has the corners of a box in their place.
#ifndef GEOMETRY_HULL_TREE_H
#define GEOMETRY_HULL_TREE_H

#include "geometry/oriented_box.h"

#define BLOCK_VERTICES 8

// The last block of a node repeats a vertex.
typedef struct {
  float at[3][BLOCK_VERTICES];
} vertex_block;

typedef struct {
  float center[3], radius;  // of a ball that holds it
  uint32_t first_block, block_count;
  uint32_t first, count;  // its elements
  uint32_t second_child;  // 0 for a leaf; the first child is the next node
} hull_node;

// In the frame of the box around it.
typedef struct hull_tree {
  size_t corner_count;   // of an element
  double (*corners)[3];  // of each element in turn
  hull_node *nodes;      // the root is first
  vertex_block *blocks;
  double rounding;  // the most by which single precision moves a hull's surface

  // The exclusive or of its edges' hashes. Each edge of a closed surface belongs to two triangles,
  // so this is 0 for one, as it is over all the patches of one.
  uint64_t boundary;

  // About the deepest that a closed and nearly convex mesh lies under its hull; otherwise infinite.
  double dent;
  size_t bytes;
} hull_tree;

// Reorders the list. Returns NULL if there is no memory.
hull_tree *hull_tree_create(element_list list, const oriented_box *box);
void hull_tree_destroy(hull_tree *tree);

// Quickly finds a vertex near a point, though not always the nearest. Returns their squared
// distance.
float hull_tree_near_vertex(const hull_tree *tree, const float *point, float vertex[3]);

// A bit for each axis of a frame along which a ray from its origin crosses an odd number of
// triangles.
unsigned hull_tree_crossings(const hull_tree *tree, const transform *rays);

#endif
