#include "plot/surface.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define AXIS_BITS 20  // of a cell's key. The finest grid only joins vertices that coincide.
#define FINEST_CELLS (1 << AXIS_BITS)
#define COARSENING 0.85  // from one grid that is tried to the next

// ---- The grid -----------------------------------------------------------------------------------

// Gives each vertex the key of its cell. The longest side has `cells`, and even a thin one has two.
static void assign_cells(const mabrrt_shape *mesh, double cells, uint64_t *keys) {
  const double *coordinates = mesh->vertices.values;
  double min[3] = {INFINITY, INFINITY, INFINITY}, max[3] = {-INFINITY, -INFINITY, -INFINITY};
  for (size_t i = 0; i < mesh->vertices.count; i++) {
    min[i % 3] = coordinates[i] < min[i % 3] ? coordinates[i] : min[i % 3];
    max[i % 3] = coordinates[i] > max[i % 3] ? coordinates[i] : max[i % 3];
  }
  const double longest = fmax(fmax(max[0] - min[0], max[1] - min[1]), max[2] - min[2]);
  memset(keys, 0, mesh->vertices.count / 3 * sizeof *keys);
  for (size_t axis = 0; axis < 3; axis++) {
    const double side = max[axis] - min[axis], count = fmax(ceil(cells * (side / longest)), 2);
    for (size_t i = 0; side > 0 && i < mesh->vertices.count / 3; i++) {
      const double share = (coordinates[3 * i + axis] - min[axis]) / side;
      keys[i] |= (uint64_t)(share * (count - 0.001)) << axis * AXIS_BITS;
    }
  }
}

static bool survives(const uint32_t face[3], const uint64_t *keys) {
  const uint64_t a = keys[face[0]], b = keys[face[1]], c = keys[face[2]];
  return a != b && b != c && c != a;
}

// Finds the finest grid that leaves few enough triangles, or else the coarsest. Returns how many.
static size_t choose_cells(const mabrrt_shape *mesh, size_t most_faces, uint64_t *keys) {
  double cells = mesh->face_count <= most_faces ? FINEST_CELLS : 2 * sqrt((double)most_faces);
  while (true) {
    assign_cells(mesh, cells, keys);
    size_t count = 0;
    for (size_t i = 0; i < mesh->face_count; i++) {
      count += survives(mesh->faces + 3 * i, keys);
    }
    if (count <= most_faces || cells <= 2) {
      return count;
    }
    cells *= COARSENING;
  }
}

// ---- Clusters -----------------------------------------------------------------------------------

static int compare_keys(const void *a, const void *b) {
  const uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
  return (first > second) - (first < second);
}

// Sorts them, drops the repeats, and returns how many are left.
static size_t sort_distinct(uint64_t *keys, size_t count) {
  qsort(keys, count, sizeof *keys, compare_keys);
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    if (kept == 0 || keys[i] != keys[kept - 1]) {
      keys[kept++] = keys[i];
    }
  }
  return kept;
}

// The faces come with the mesh's indices. They get those of the cells that they use.
static void merge_vertices(struct surface *surface, const mabrrt_shape *mesh, const uint64_t *keys,
                           struct arena *arena) {
  size_t *corners = (size_t *)surface->faces;
  uint64_t *used = memory_zeroed(3 * surface->face_count, sizeof *used);
  for (size_t i = 0; i < 3 * surface->face_count; i++) {
    used[i] = keys[corners[i]];
  }
  const size_t count = surface->vertex_count = sort_distinct(used, 3 * surface->face_count);
  for (size_t i = 0; i < 3 * surface->face_count; i++) {
    const uint64_t *cell = bsearch(&keys[corners[i]], used, count, sizeof *used, compare_keys);
    corners[i] = (size_t)(cell - used);
  }

  double *members = memory_zeroed(count, sizeof *members);
  surface->vertices = arena_zeroed(arena, count, sizeof *surface->vertices);
  for (size_t i = 0; i < mesh->vertices.count / 3; i++) {
    const uint64_t *cell = bsearch(&keys[i], used, count, sizeof *used, compare_keys);
    if (cell) {
      double *mean = surface->vertices[cell - used];
      const double weight = 1 / ++members[cell - used];
      for (size_t axis = 0; axis < 3; axis++) {
        mean[axis] += weight * (mesh->vertices.values[3 * i + axis] - mean[axis]);
      }
    }
  }
  free(members);
  free(used);
}

// ---- Sides --------------------------------------------------------------------------------------

// Whether its faces run along each edge as often one way as the other.
static bool is_closed(const struct surface *surface) {
  const size_t count = 3 * surface->face_count;
  uint64_t *forth = memory_zeroed(2 * count, sizeof *forth), *back = forth + count;
  for (size_t i = 0; i < count; i++) {
    const uint64_t from = surface->faces[i / 3][i % 3], to = surface->faces[i / 3][(i + 1) % 3];
    forth[i] = from << 32 | to;
    back[i] = to << 32 | from;
  }
  qsort(forth, count, sizeof *forth, compare_keys);
  qsort(back, count, sizeof *back, compare_keys);
  const bool are_same = memcmp(forth, back, count * sizeof *forth) == 0;
  free(forth);
  return are_same;
}

// Of a closed one: whether the volume that it encloses comes out negative.
static bool is_inside_out(const struct surface *surface) {
  double volume = 0;
  for (size_t i = 0; i < surface->face_count; i++) {
    const size_t *face = surface->faces[i];
    const double *a = surface->vertices[face[0]], *b = surface->vertices[face[1]];
    const double *c = surface->vertices[face[2]];
    volume +=
        (a[2] + b[2] + c[2]) * ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
  }
  return volume < 0;
}

// Writes each face, turned over, from `first` on.
static void turn_faces(struct surface *surface, size_t first) {
  for (size_t i = 0; i < surface->face_count; i++) {
    const size_t *face = surface->faces[i], turned[3] = {face[0], face[2], face[1]};
    memcpy(surface->faces[first + i], turned, sizeof turned);
  }
  surface->face_count += first;
}

// ---- The whole ----------------------------------------------------------------------------------

struct surface surface_of(const mabrrt_shape *mesh, size_t most_faces, struct arena *arena) {
  uint64_t *keys = memory_zeroed(mesh->vertices.count / 3, sizeof *keys);
  size_t count = choose_cells(mesh, most_faces, keys);

  // Where clustering leaves too many, or of specks that lie apart none, a sample must do.
  const bool are_specks = count == 0;
  if (are_specks) {
    assign_cells(mesh, FINEST_CELLS, keys);
    count = mesh->face_count;
  }
  const size_t stride = (count + most_faces - 1) / most_faces;
  struct surface surface = {0};
  surface.faces = arena_zeroed(arena, 2 * (count / stride + 1), sizeof *surface.faces);
  for (size_t i = 0, seen = 0; i < mesh->face_count; i++) {
    const uint32_t *face = mesh->faces + 3 * i;
    if ((are_specks || survives(face, keys)) && seen++ % stride == 0) {
      memcpy(surface.faces[surface.face_count++], (size_t[]){face[0], face[1], face[2]},
             sizeof *surface.faces);
    }
  }
  merge_vertices(&surface, mesh, keys, arena);
  free(keys);

  if (are_specks || !is_closed(&surface)) {
    turn_faces(&surface, surface.face_count);
  } else if (is_inside_out(&surface)) {
    turn_faces(&surface, 0);
  }
  return surface;
}
