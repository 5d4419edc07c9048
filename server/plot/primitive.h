// All that a renderer has to draw: balls and meshes. A primitive is one of those, scaled along its
// own axes and then placed, so that all the boxes of a world share one mesh. shape_primitive.c
// makes them from shapes.
#ifndef SERVER_PLOT_PRIMITIVE_H
#define SERVER_PLOT_PRIMITIVE_H

#include "mabrrt.h"

// Flat faces of any number of corners, which run anticlockwise as seen from outside. Neither a face
// nor the whole need be convex. A mesh of one face is a planar outline, at z = 0.
struct mesh {
  double (*vertices)[3];
  size_t vertex_count;
  size_t *corners;      // indices of vertices, face after face
  size_t *face_starts;  // in `corners`, for each face and for the end of the last
  size_t face_count;
  size_t outlined_count;  // the first faces, whose edges are drawn; the rest stand for a curve
  size_t index;           // among the meshes of its scene
};

struct primitive {
  const struct mesh *mesh;  // NULL for the ball of radius 1, whose three scales are equal
  double scale[3];
  mabrrt_pose pose;
};

struct primitive_list {
  struct primitive *items;
  size_t count;
};

// Some of a cloud's points, in the world.
struct drawn_cloud {
  double (*points)[3];
  size_t count;
  double radius;
};

struct bounding_box {
  double min[3], max[3];
};

// A primitive that is given in `frame`, in the frame around that.
struct primitive primitive_placed(struct primitive primitive, mabrrt_pose frame);

// Where the mesh's vertices lie in the world. The caller frees them.
double (*primitive_vertices(const struct primitive *primitive))[3];

// The outward unit normals of the mesh's faces in the world; 0 for a face with no area. The caller
// frees them.
double (*primitive_normals(const struct primitive *primitive))[3];

// Along the world's axes.
struct bounding_box primitive_bounds(const struct primitive *primitive);

// Along the primitive's own axes, from its own origin.
struct bounding_box primitive_own_bounds(const struct primitive *primitive);

void bounding_box_center(const struct bounding_box *box, double center[3]);

#endif
