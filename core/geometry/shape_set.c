#include "geometry/shape_set.h"

#include "geometry/outline.h"
#include "geometry/patches.h"
#include "maths/median_split.h"
#include "support/error.h"
#include "support/numbers.h"

#include <assert.h>
#include <stdlib.h>

// What a test against a shape costs beyond one against a box, in units of the work meter.
static size_t extra_work(const shape *s) {
  switch (s->type) {
  case MABRRT_SHAPE_BOX:
  case MABRRT_SHAPE_SPHERE:
    return 0;
  case MABRRT_SHAPE_CYLINDER:
    return 64;  // a box is tested against it along 39 axes
  case MABRRT_SHAPE_POLYGON:
    return 2 * s->side_count;
  case MABRRT_SHAPE_MESH:
    return 512;
  }
  __builtin_unreachable();
}

static double center_of(const void *shapes, uint32_t item, size_t axis) {
  return ((const shape *)shapes)[item].center[axis];
}

// Adds the node that bounds these shapes, and then those under it.
static void add_nodes(shape_set *set, ranked *members, size_t count) {
  bounds_node *node = &set->nodes[set->node_count++];
  for (size_t axis = 0; axis < set->axes; axis++) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
      const shape *s = &set->shapes[members[i].item];
      double extent = shape_extent(s, set->dimensions, axis);
      low = lesser(low, s->center[axis] - extent);
      high = greater(high, s->center[axis] + extent);
    }
    node->low[axis] = low;
    node->high[axis] = high;
  }

  node->shape = count == 1 ? members[0].item : NO_SHAPE;
  node->work = set->dimensions + (count == 1 ? extra_work(&set->shapes[node->shape]) : 0);
  if (count > 1) {
    median_split((point_source){center_of, set->shapes, .axes = set->axes}, members, count,
                 count / 2);
    add_nodes(set, members, count / 2);
    add_nodes(set, members + count / 2, count - count / 2);
  }
  node->after = (uint32_t)set->node_count;
}

// Makes room for the shapes of a set that has its dimensions, of which `own` keep their numbers
// here.
static bool allocate(shape_set *set, size_t count, size_t own) {
  const size_t numbers = 2 * own * set->dimensions;
  set->shapes = calloc(count, sizeof *set->shapes);
  set->nodes = calloc(2 * count, sizeof *set->nodes);
  set->numbers = calloc(numbers + 1, sizeof *set->numbers);
  if (!set->shapes || !set->nodes || !set->numbers) {
    return false;
  }
  set->count = count;
  set->bytes = count * (sizeof(shape) + 2 * sizeof(bounds_node)) + numbers * sizeof(double);
  return true;
}

// Adds a tree over so many shapes from `first`.
static bool add_tree(shape_set *set, size_t first, size_t count) {
  ranked *members = calloc(count + 1, sizeof *members);
  if (!members) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    members[i].item = (uint32_t)(first + i);
  }
  add_nodes(set, members, count);
  free(members);
  return true;
}

// Adds a copy of the tree in another set's `nodes`, whose shapes from `at` are `shift` places later
// here.
static void copy_tree(shape_set *set, const shape_set *base, size_t at, size_t shift) {
  const size_t first = set->node_count;
  for (size_t i = 0; i < base->node_count; i++) {
    bounds_node node = base->nodes[i];
    node.after += (uint32_t)first;
    node.shape += node.shape != NO_SHAPE && node.shape >= at ? (uint32_t)shift : 0;
    set->nodes[set->node_count++] = node;
  }
}

// Makes a node the parent of the two trees that follow it.
static void join_trees(shape_set *set, size_t index) {
  bounds_node *root = &set->nodes[index];
  const bounds_node *one = root + 1, *other = &set->nodes[one->after];
  *root = (bounds_node){.after = other->after, .shape = NO_SHAPE, .work = set->dimensions};
  for (size_t axis = 0; axis < set->axes; axis++) {
    root->low[axis] = lesser(one->low[axis], other->low[axis]);
    root->high[axis] = greater(one->high[axis], other->high[axis]);
  }
}

// Adds one tree over all the shapes of another set, which are `shift` places later here from `at`
// on. In an overlay, that must be just past those that it adds.
static void copy_trees(shape_set *set, const shape_set *base, size_t at, size_t shift) {
  if (!shape_set_is_overlay(base)) {
    copy_tree(set, base, at, shift);
    return;
  }
  assert(at == base->added_at + base->added->count);
  const size_t root = set->node_count;
  set->node_count += base->node_count > 0;
  copy_tree(set, base, base->added_at, base->added->count + shift);
  copy_tree(set, base->added, 0, base->added_at);
  if (base->node_count > 0) {
    join_trees(set, root);
  }
}

// Another set's shape, whose `source` counts among all of that set's.
static shape borrow(const shape_set *base, size_t index) {
  shape s = *shape_at(base, index);
  s.source = shape_set_source(base, index);
  return s;
}

bool shape_set_init(shape_set *set, shape_specs specs, size_t dimensions, mabrrt_error *error) {
  return shape_set_extend(set, &(shape_set){.dimensions = dimensions}, 0, specs, error);
}

// The patches that a set has yet to make.
typedef struct {
  const mesh *next;
  size_t spare, elements;
} patch_budget;

static patch_budget budget_patches(shape_specs specs) {
  patch_budget budget = {.next = specs.meshes};
  for (size_t i = 0; i < specs.mesh_count + specs.cloud_count; i++) {
    budget.elements += specs.meshes[i].count;
    budget.spare = min_size(budget.elements, MOST_EXTRA_PATCHES);
  }
  budget.spare = min_size(budget.spare, MABRRT_MAX_SHAPES - specs.count - specs.cloud_count);
  return budget;
}

static double *numbers_at(const shape_set *set, size_t index) {
  return set->numbers + 2 * (index - set->borrowed) * set->dimensions;
}

// Adds the patches of the next mesh at the set's end, and moves the last of them to `place`.
static bool add_patches(shape_set *set, patch_budget *budget, size_t place) {
  const mesh *m = budget->next++;
  shape *patches = &set->shapes[set->count];
  const size_t most = 1 + budget->spare * m->count / budget->elements;
  const size_t count = patches_create(m, most, patches, numbers_at(set, set->count));
  if (count == 0) {
    return false;
  }
  for (size_t i = 0; i < count; i++) {
    patches[i].source = place;
  }
  set->count += count - 1;
  budget->spare -= count - 1;
  budget->elements -= m->count;

  shape *moved = &set->shapes[place];
  *moved = patches[count - 1];
  copy_numbers(numbers_at(set, place), moved->center, 6);
  moved->center = numbers_at(set, place);
  moved->half = moved->center + 3;
  return true;
}

static const mabrrt_shape *spec_at(shape_specs specs, size_t index) {
  return (const mabrrt_shape *)((const char *)specs.first + index * specs.stride);
}

// The convex pieces of polygons, beyond one for each. An unsound polygon is refused later.
static size_t count_further_pieces(shape_specs specs, size_t dimensions) {
  size_t count = 0;
  for (size_t i = 0; dimensions == 2 && i < specs.count && count <= MABRRT_MAX_SHAPES; i++) {
    const mabrrt_shape *spec = spec_at(specs, i);
    outline o;
    if (spec->type == MABRRT_SHAPE_POLYGON && outline_read(&o, spec->vertices, NULL)) {
      count += o.piece_count - 1;
    }
  }
  return count;
}

// Puts the first piece in `place`, and adds the others at the set's end.
static bool add_polygon(shape_set *set, mabrrt_shape spec, size_t place, mabrrt_error *error) {
  outline o;
  bool is_added = outline_read(&o, spec.vertices, error) || error_within(error, "/vertices");
  for (size_t i = 0; is_added && i < o.piece_count; i++) {
    const size_t at = i == 0 ? place : set->count++;
    double numbers[2 * MABRRT_MAX_POLYGON_VERTICES];
    spec.vertices = outline_piece(&o, i, numbers);
    is_added = shape_init(&set->shapes[at], &spec, 2, numbers_at(set, at), error);
    set->shapes[at].source = place;
  }
  return is_added;
}

static bool add_shape(shape_set *set, const mabrrt_shape *spec, size_t place, mabrrt_error *error) {
  return spec->type == MABRRT_SHAPE_POLYGON && set->dimensions == 2
             ? add_polygon(set, *spec, place, error)
             : shape_init(&set->shapes[place], spec, set->dimensions, numbers_at(set, place),
                          error);
}

static bool add_shapes(shape_set *set, shape_specs specs, patch_budget budget,
                       mabrrt_error *error) {
  set->count = set->borrowed + specs.count + specs.cloud_count;
  for (size_t i = 0, at = set->borrowed; i < specs.count + specs.cloud_count; i++, at++) {
    const mabrrt_shape *spec = i < specs.count ? spec_at(specs, i) : NULL;
    if (budget.elements > 0 && (!spec || spec->type == MABRRT_SHAPE_MESH)) {
      if (!add_patches(set, &budget, at)) {
        return error_no_resources(error, "memory");
      }
    } else if (spec && !add_shape(set, spec, at, error)) {
      return error_within(error, "/%zu", i);
    }
  }
  for (size_t i = 0; i < specs.extra_count; i++) {
    if (!add_shape(set, &specs.extra[i], set->count++, error)) {
      return error_within(error, "/%zu", specs.count + i);
    }
  }
  return true;
}

bool shape_set_extend(shape_set *set, const shape_set *base, size_t borrowed, shape_specs specs,
                      mabrrt_error *error) {
  const size_t dimensions = base->dimensions, given = specs.count + specs.cloud_count;
  *set = (shape_set){
      .dimensions = dimensions, .axes = min_size(dimensions, BOUNDS_AXES), .borrowed = borrowed};
  if (borrowed + given + specs.extra_count == 0) {
    return true;
  }
  if (given > MABRRT_MAX_SHAPES) {
    return error_invalid(error, "", "has %zu shapes; the most is %d", given, MABRRT_MAX_SHAPES);
  }
  const size_t pieces = count_further_pieces(specs, dimensions);
  if (given + pieces > MABRRT_MAX_SHAPES) {
    return error_invalid(error, "", "has over %d shapes, counting each convex piece of a polygon",
                         MABRRT_MAX_SHAPES);
  }
  const patch_budget budget = budget_patches(specs);
  const size_t own = given + pieces + budget.spare + (specs.meshes != NULL) + specs.extra_count;
  if (!allocate(set, borrowed + own, own)) {
    return error_no_resources(error, "memory");
  }
  for (size_t i = 0; i < borrowed; i++) {
    set->shapes[i] = borrow(base, i);
  }
  if (!add_shapes(set, specs, budget, error)) {
    return false;
  }
  for (size_t i = borrowed; i < set->count; i++) {
    set->bytes += shape_bytes(&set->shapes[i]);
  }
  return add_tree(set, 0, set->count) || error_no_resources(error, "memory");
}

bool shape_set_insert(shape_set *set, const shape_set *base, size_t at, const shape *others,
                      size_t count) {
  const size_t dimensions = base->dimensions, total = base->count + count;
  *set = (shape_set){
      .dimensions = dimensions, .axes = min_size(dimensions, BOUNDS_AXES), .borrowed = total};
  if (total == 0 || !allocate(set, total, count)) {
    return total == 0;
  }
  for (size_t i = 0; i < base->count; i++) {
    set->shapes[i < at ? i : i + count] = borrow(base, i);
  }
  for (size_t i = 0; i < count; i++) {
    shape *s = &set->shapes[at + i];
    *s = others[i];
    s->center = set->numbers + 2 * i * dimensions;
    s->half = s->center + dimensions;
    copy_numbers(s->center, others[i].center, dimensions);
    copy_numbers(s->half, others[i].half, dimensions);
  }

  const bool has_two_trees = base->count > 0 && count > 0;
  set->node_count = has_two_trees ? 1 : 0;
  copy_trees(set, base, at, count);
  if (count > 0 && !add_tree(set, at, count)) {
    return false;
  }
  if (has_two_trees) {
    join_trees(set, 0);
  }
  return true;
}

void shape_set_free(shape_set *set) {
  for (size_t i = set->borrowed; i < set->count; i++) {
    shape_free(&set->shapes[i]);
  }
  free(set->shapes);
  free(set->nodes);
  free(set->numbers);
}

shape_set shape_set_overlay(const shape_set *base, size_t at, const shape_set *added) {
  shape_set set = *base;
  set.added = added;
  set.added_at = at;
  set.count += added->count;
  set.bytes += added->bytes;
  return set;
}

size_t shape_set_source(const shape_set *set, size_t index) {
  const shape *s = shape_at(set, index);
  const bool is_added = shape_set_is_overlay(set) && index >= set->added_at;
  return s->tree || s->sides ? s->source + (is_added ? set->added_at : 0) : index;
}

void shape_set_bounds(const shape_set *set, size_t axis, double *low, double *high) {
  *low = INFINITY;
  *high = -INFINITY;
  for (const shape_set *layer = set; layer; layer = layer->added) {
    if (layer->node_count > 0) {
      *low = lesser(*low, layer->nodes[0].low[axis]);
      *high = greater(*high, layer->nodes[0].high[axis]);
    }
  }
}
