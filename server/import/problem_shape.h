// The shapes in a problem: obstacles, regions of reward, and the parts of a body.
#ifndef SERVER_IMPORT_PROBLEM_SHAPE_H
#define SERVER_IMPORT_PROBLEM_SHAPE_H

#include "import/problem_mesh.h"

enum shape_role {
  SHAPE_AS_OBSTACLE,
  SHAPE_AS_REGION,     // it also has a `reward`, which the caller reads
  SHAPE_AS_BODY_PART,  // its `center` is optional
};

// False if it is no object, or of no known type. With `meshes` NULL, a mesh is refused.
bool problem_read_shape(struct field field, enum shape_role role, struct mesh_tally *meshes,
                        struct arena *arena, mabrrt_shape *shape);

// NULL unless `list` is a list of at most `max_count`.
const mabrrt_shape *problem_read_shapes(struct field list, enum shape_role role, size_t max_count,
                                        struct mesh_tally *meshes, struct arena *arena,
                                        size_t *count);

// A list of [x, y], or the same as text, which is how Nav2's parameters hold it.
void problem_read_footprint(struct field field, struct arena *arena, mabrrt_vector *vertices);

#endif
