// The input is an STL file, or else JSON or YAML with the members of a mesh. It becomes an obstacle
// and an arm's only link, and is made fit to draw.
#include "libfuzzer.h"
#include "reading.h"

#include <assert.h>
#include <math.h>

#include "base/base64.h"
#include "plot/surface.h"
#include "syntax/json_syntax.h"

#define MOST_DRAWN_FACES 6

static const char urdf[] =
    "<robot><link name='base'/><link name='blade'><collision><geometry>"
    "<mesh filename='a' scale='1 -2 1'/></geometry></collision></link>"
    "<joint name='turn' type='continuous'><parent link='base'/><child link='blade'/>"
    "<limit velocity='1'/></joint></robot>";

static json_t *mesh_from(const uint8_t *data, size_t size) {
  json_t *mesh = read_document(data, size);
  if (!json_is_object(mesh) && size > 0) {
    struct text base64 = {0};
    base64_encode(&base64, data, size);
    json_decref(mesh);
    mesh = json_pack("{ss}", "stl", base64.bytes);
    text_free(&base64);
  }
  return mesh;
}

static json_t *problem_for(json_t *mesh) {
  json_t *obstacle = json_pack("{ss s[fff]}", "type", "mesh", "center", 0.0, 0.0, 9.0);
  json_object_update(obstacle, mesh);
  return json_pack("{s{ss ss ss s{sO}} s{s[o]} s[f] s{s[f] sf}}", "system", "type", "arm", "urdf",
                   urdf, "tip", "blade", "meshes", "a", mesh, "world", "obstacles", obstacle,
                   "start", 0.0, "goal", "state", 1.0, "tolerance", 0.1);
}

static void assert_can_be_drawn(const mabrrt_shape *mesh) {
  struct arena arena = {0};
  const struct surface surface = surface_of(mesh, MOST_DRAWN_FACES, &arena);
  assert(surface.face_count >= 2 && surface.face_count <= 2 * (size_t)MOST_DRAWN_FACES);
  for (size_t i = 0; i < 3 * surface.face_count; i++) {
    const size_t corner = surface.faces[i / 3][i % 3];
    assert(corner < surface.vertex_count);
    const double *vertex = surface.vertices[corner];
    assert(isfinite(vertex[0] + vertex[1] + vertex[2]));
  }
  arena_free(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  json_t *mesh = mesh_from(data, size);
  if (!mesh) {
    return 0;
  }
  json_t *document = problem_for(mesh);
  struct problem *problem = read_problem(document);
  json_decref(document);
  json_decref(mesh);
  if (problem) {
    assert_can_be_drawn(&problem->scene->spec.world.obstacles[0]);
    assert_can_be_drawn(&problem->scene->link_shapes[1].items[0]);
    assert_problem_is_sound(problem);
  }
  problem_release(problem);
  return 0;
}
