// Spheres protrude least when they are centred on the solid's medial axis.
//
//   1. Sample the surface evenly.
//   2. Behind each sample, find the largest ball that touches it and holds no other sample (Ma, Bae
//      and Choi, "3D medial axis point approximation using nearest neighbors and the normal field",
//      2012).
//   3. Grow all those by the same protrusion, and pick greedily until the samples are held. Bisect
//      for the least protrusion at which there are spheres enough.
//   4. Give each triangle, in fragments if need be, to a sphere, and make that just large enough.
//
// The last step alone makes the cover complete. So a mesh that is open or inside out only gets a
// looser one.
#include "geometry/mesh_cover.h"

#include "geometry/hull_tree.h"

#include <stdlib.h>

enum {
  SAMPLES = 512,
  WORDS = SAMPLES / 64,
  CANDIDATES = 256,
  BISECTIONS = 6,
  MOST_FRAGMENTS = 1 << 16,  // into which a mesh is cut, at about the most
};

// These are shares of the mesh's width: the middle edge of its box. No more spheres are added for
// less protrusion than the first, and no fragment needs to be smaller than the second.
static const double ALLOWED_PROTRUSION = 0.08, FRAGMENT_SHARE = 0.04;

// The steps of a Kronecker sequence, which fills a square evenly (the plastic number's powers).
static const double STRIDES[2] = {0.7548776662466927, 0.5698402909980532};

typedef struct {
  float at[3][SAMPLES];
  double inwards[SAMPLES][3];
  bounding_sphere candidates[CANDIDATES];
  float beyond[CANDIDATES][SAMPLES];  // how far each sample is outside each candidate
} surface_sample;

static double area_of(const hull_tree *tree, size_t face, double *normal) {
  double(*corners)[3] = tree->corners + 3 * face;
  return triangle_normal(corners[0], corners[1], corners[2], normal);
}

// ---- Choosing the centres -----------------------------------------------------------------------

static void take_samples(surface_sample *s, const hull_tree *tree) {
  const size_t faces = tree->nodes[0].count;
  double total = 0, volume = 0, normal[3];
  for (size_t face = 0; face < faces; face++) {
    const double area = area_of(tree, face, normal);
    total += area;
    volume += area * dot3(normal, tree->corners[3 * face]);
  }

  double passed = area_of(tree, 0, normal);
  for (size_t i = 0, face = 0; i < SAMPLES; i++) {
    while (face + 1 < faces && passed < total * ((double)i + 0.5) / SAMPLES) {
      passed += area_of(tree, ++face, normal);
    }
    double u = (double)i * STRIDES[0], v = (double)i * STRIDES[1];
    u -= floor(u);
    v -= floor(v);
    const bool is_beyond = u + v > 1;
    u = is_beyond ? 1 - u : u;
    v = is_beyond ? 1 - v : v;
    double(*corners)[3] = tree->corners + 3 * face;
    for (size_t axis = 0; axis < 3; axis++) {
      s->at[axis][i] =
          (float)((1 - u - v) * corners[0][axis] + u * corners[1][axis] + v * corners[2][axis]);
      s->inwards[i][axis] = volume < 0 ? normal[axis] : -normal[axis];
    }
  }
}

static void find_candidate(surface_sample *s, size_t index, double largest) {
  const size_t own = index * SAMPLES / CANDIDATES;
  const double start[3] = {s->at[0][own], s->at[1][own], s->at[2][own]};
  bounding_sphere *ball = &s->candidates[index];
  ball->radius = largest;
  for (size_t i = 0; i < SAMPLES; i++) {
    double way[3];
    subtract3((const double[]){s->at[0][i], s->at[1][i], s->at[2][i]}, start, way);
    const double depth = 2 * dot3(way, s->inwards[own]), squared = dot3(way, way);
    ball->radius = squared < depth * ball->radius ? squared / depth : ball->radius;
  }
  for (size_t axis = 0; axis < 3; axis++) {
    ball->center[axis] = start[axis] + ball->radius * s->inwards[own][axis];
  }
  for (size_t i = 0; i < SAMPLES; i++) {
    const double point[3] = {s->at[0][i], s->at[1][i], s->at[2][i]};
    s->beyond[index][i] = (float)(distance3(point, ball->center) - ball->radius);
  }
}

// Returns how many spheres it took, or 0 if `most` are too few.
static size_t pick_greedily(const surface_sample *s, double protrusion, size_t most,
                            bounding_sphere *balls) {
  uint64_t holds[CANDIDATES][WORDS] = {0}, held[WORDS] = {0};
  for (size_t n = 0; n < CANDIDATES; n++) {
    for (size_t i = 0; i < SAMPLES; i++) {
      holds[n][i / 64] |= (uint64_t)(s->beyond[n][i] <= (float)protrusion) << i % 64;
    }
  }
  size_t count = 0;
  for (int left = SAMPLES; left > 0; count++) {
    size_t best = 0;
    int most_gained = 0;
    for (size_t n = 0; n < CANDIDATES; n++) {
      int gained = 0;
      for (size_t word = 0; word < WORDS; word++) {
        gained += __builtin_popcountll(holds[n][word] & ~held[word]);
      }
      best = gained > most_gained ? n : best;
      most_gained = gained > most_gained ? gained : most_gained;
    }
    if (count == most || most_gained == 0) {
      return 0;
    }
    for (size_t word = 0; word < WORDS; word++) {
      held[word] |= holds[best][word];
    }
    left -= most_gained;
    balls[count] = s->candidates[best];
    balls[count].radius += protrusion;
  }
  return count;
}

// One sphere at the patch's centre always does.
static size_t pick_spheres(const surface_sample *s, double allowed, double size, size_t most,
                           bounding_sphere *balls) {
  balls[0] = (bounding_sphere){.radius = size};
  size_t count = 1;
  double low = allowed, high = size;
  for (int round = 0; round <= BISECTIONS && low < high && most > 1; round++) {
    const double protrusion = round == 0 ? low : sqrt(low * high);
    bounding_sphere trial[MAX_COVER];
    const size_t taken = pick_greedily(s, protrusion, most, trial);
    *(taken > 0 ? &high : &low) = protrusion;
    count = taken > 0 ? taken : count;
    for (size_t i = 0; i < taken; i++) {
      balls[i] = trial[i];
    }
  }
  return count;
}

// ---- Holding every triangle ---------------------------------------------------------------------

typedef struct {
  const bounding_sphere *planned;
  size_t count;
  double radii[MAX_COVER];  // that are needed so far; negative for a sphere that holds nothing
  double fragment;          // the longest edge of one that is not cut further
} assignment;

static void assign_triangle(assignment *a, const double *const corners[3], size_t most_fragments) {
  size_t best = 0;
  double least = INFINITY, radius = 0;
  for (size_t n = 0; n < a->count; n++) {
    double squared = 0, way[3];
    for (size_t i = 0; i < 3; i++) {
      subtract3(corners[i], a->planned[n].center, way);
      squared = greater(squared, dot3(way, way));
    }
    if (sqrt(squared) <= a->radii[n]) {
      return;
    }
    if (sqrt(squared) - a->planned[n].radius < least) {
      best = n;
      radius = sqrt(squared);
      least = radius - a->planned[n].radius;
    }
  }

  size_t apex = 0;
  double longest = 0;
  for (size_t i = 0; i < 3; i++) {
    const double edge = distance3(corners[(i + 1) % 3], corners[(i + 2) % 3]);
    apex = edge > longest ? i : apex;
    longest = greater(longest, edge);
  }
  if (least <= 0 || longest <= a->fragment || most_fragments < 2) {
    a->radii[best] = radius;
    return;
  }
  const double *left = corners[(apex + 1) % 3], *right = corners[(apex + 2) % 3];
  const double middle[3] = {(left[0] + right[0]) / 2, (left[1] + right[1]) / 2,
                            (left[2] + right[2]) / 2};
  assign_triangle(a, (const double *const[]){corners[apex], left, middle}, most_fragments / 2);
  assign_triangle(a, (const double *const[]){corners[apex], middle, right}, most_fragments / 2);
}

static size_t fit_radii(const hull_tree *tree, double fragment, bounding_sphere *balls,
                        size_t count) {
  assignment a = {balls, count, .fragment = fragment};
  for (size_t n = 0; n < count; n++) {
    a.radii[n] = -1;
  }
  const size_t faces = tree->nodes[0].count;
  for (size_t face = 0; face < faces; face++) {
    double(*corners)[3] = tree->corners + 3 * face;
    assign_triangle(&a, (const double *const[]){corners[0], corners[1], corners[2]},
                    MOST_FRAGMENTS / faces);
  }
  size_t kept = 0;
  for (size_t n = 0; n < count; n++) {
    balls[kept] = balls[n];
    balls[kept].radius = a.radii[n] + tree->rounding;
    kept += a.radii[n] >= 0;
  }
  return kept;
}

size_t cover_mesh(const shape *patch, size_t most, bounding_sphere balls[MAX_COVER]) {
  surface_sample *s = malloc(sizeof *s);
  if (!s) {
    return 0;
  }
  const double *half = patch->half, size = sqrt(dot3(half, half));
  const double width = greater(
      2 * clamp(half[2], lesser(half[0], half[1]), greater(half[0], half[1])), size / MAX_COVER);
  take_samples(s, patch->tree);
  for (size_t n = 0; n < CANDIDATES; n++) {
    find_candidate(s, n, lesser(half[0], lesser(half[1], half[2])));
  }
  const size_t count =
      pick_spheres(s, ALLOWED_PROTRUSION * width, size, min_size(most, MAX_COVER), balls);
  free(s);
  return fit_radii(patch->tree, FRAGMENT_SHARE * width, balls, count);
}
