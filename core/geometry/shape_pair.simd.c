// All is measured in the fixed shape's own frame. Each shape is a convex *core* or a hierarchy of
// them, grown by a radius: a sphere is a point, and so is each element of a cloud.
#include "geometry/shape_pair.h"

#include "geometry/gjk.h"
#include "geometry/hull_tree.h"
#include "simd/singles.h"

#include <float.h>

_Static_assert(BLOCK_VERTICES == SINGLES, "a vertex in each lane");

enum {
  MOST_ROUNDS = 64,  // of GJK, which ends after a few unless a cylinder's rim is nearest
  DEPTH_BISECTIONS = 32,
  ROUND_WORK = 36,  // in units of the work meter
  PAIR_WORK = 4,
};

// GJK stops when its two bounds are within this share of the shapes' size, and this many roundings
// of their place. What is that near counts as touching, so that no crack opens between triangles.
static const double PRECISION = 1e-12, ROUNDINGS = 16;

// A rough gap has at least this share of the true one.
static const double ROUGH_SHARE = 0.7;

typedef struct {
  const hull_tree *tree;  // NULL for a core that is a box or a cylinder of these half edges
  double half[3];
  bool is_cylinder;
  bool is_hull;  // the root of its tree is not divided
} core;

// A node of a core's tree, an element of it, or else the whole of a box or a cylinder.
typedef struct {
  const hull_node *node;
  const double (*corners)[3];
  double center[3], radius;  // of a ball that holds it, in the core's own frame
} piece;

typedef struct {
  core moving, fixed;
  transform frame;  // the moving core's
  double shift[3], turn[3];
  bool moves;
  double radii;      // by which the cores are grown, together
  double precision;  // of distances
  double least;      // only distances between the cores up to this still matter
  double enough;     // one up to this ends the search
  double share;      // of a found distance's excess over that, below which the search goes on
  double tie;        // it must also be this much less
  double nearest;    // the least that was found
  bool is_found;
  work_meter *meter;
} pair_search;

// ---- Support points -----------------------------------------------------------------------------

// Of vertices that tie, it takes the same on every instruction set.
LANES_INLINE void farthest_vertex(const hull_tree *tree, const hull_node *node,
                                  const double *direction, double *out) {
  const vertex_block *blocks = tree->blocks + node->first_block;
  const float x = (float)direction[0], y = (float)direction[1], z = (float)direction[2];
  singles most = singles_of(-INFINITY);
  single_bits where = {0};
  for (uint32_t i = 0; i < node->block_count; i++) {
    const singles along = singles_load(blocks[i].at[0]) * x + singles_load(blocks[i].at[1]) * y +
                          singles_load(blocks[i].at[2]) * z;
    const single_bits is_farther = (single_bits)(along > most);
    where = (where & ~is_farther) | (is_farther & i);
    most = singles_max(along, most);
  }
  const uint32_t nearer = singles_below(most, -singles_least(-most));
  const uint32_t lane = lowest_bit(~nearer) % SINGLES;
  for (size_t axis = 0; axis < 3; axis++) {
    out[axis] = blocks[where[lane]].at[axis][lane];
  }
}

// The piece's farthest point in a direction, both in its core's frame.
LANES_INLINE void support(const core *c, const piece *p, const double *direction, double *out) {
  if (p->node) {
    farthest_vertex(c->tree, p->node, direction, out);
  } else if (p->corners) {
    const double *farthest = p->corners[0];
    for (size_t i = 1; i < c->tree->corner_count; i++) {
      farthest =
          dot3(p->corners[i], direction) > dot3(farthest, direction) ? p->corners[i] : farthest;
    }
    copy_numbers(out, farthest, 3);
  } else {
    for (size_t axis = 0; axis < 3; axis++) {
      out[axis] = copysign(c->half[axis], direction[axis]);
    }
    if (c->is_cylinder) {
      const double across = sqrt(direction[0] * direction[0] + direction[1] * direction[1]);
      const double scale = across > 0 ? c->half[0] / across : 0;
      out[0] = scale * direction[0];
      out[1] = scale * direction[1];
    }
  }
}

LANES_INLINE void place(const transform *t, const double *p, double *out) {
  for (size_t i = 0; i < 3; i++) {
    out[i] = t->origin[i] + t->axes[0][i] * p[0] + t->axes[1][i] * p[1] + t->axes[2][i] * p[2];
  }
}

LANES_INLINE void placed_support(const pair_search *s, const piece *p, const double *direction,
                                 double *out) {
  const transform *t = &s->frame;
  const double own[3] = {dot3(t->axes[0], direction), dot3(t->axes[1], direction),
                         dot3(t->axes[2], direction)};
  double point[3];
  support(&s->moving, p, own, point);
  place(t, point, out);
}

// Either end of the sweep is an affine image of the piece, since d . (turn x p) = (d x turn) . p.
LANES_INLINE void swept_support(const pair_search *s, const piece *p, const double *direction,
                                double *out) {
  double ends[2][3], skew[3];
  cross3(direction, s->turn, skew);
  for (size_t end = 0; end < 2; end++) {
    const double sign = end ? 1 : -1, *d = direction;
    double swing[3];
    placed_support(
        s, p, (const double[]){d[0] + sign * skew[0], d[1] + sign * skew[1], d[2] + sign * skew[2]},
        ends[end]);
    cross3(s->turn, ends[end], swing);
    for (size_t axis = 0; axis < 3; axis++) {
      ends[end][axis] += sign * (s->shift[axis] + swing[axis]);
    }
  }
  copy_numbers(out, ends[dot3(ends[1], direction) > dot3(ends[0], direction)], 3);
}

// ---- Two convex pieces --------------------------------------------------------------------------

// A lower bound on their distance. It has the search's `share` of their excess over `near`, unless
// it is above `far`, or the distance is at most `near`. `away` is a guess of the direction from the
// fixed piece to the moving one, and is improved.
static double convex_distance(const pair_search *s, const piece *a, const piece *b, double near,
                              double far, double *away) {
  simplex hull;
  hull.count = 0;
  double bound = 0;
  size_t round = 0;
  while (round++ < MOST_ROUNDS) {
    double on_moving[3], on_fixed[3], difference[3];
    const double towards[3] = {-away[0], -away[1], -away[2]};
    if (s->moves) {
      swept_support(s, a, towards, on_moving);
    } else {
      placed_support(s, a, towards, on_moving);
    }
    support(&s->fixed, b, away, on_fixed);
    subtract3(on_moving, on_fixed, difference);
    bound = greater(bound, dot3(away, difference) - s->precision);
    if (bound > far || !simplex_add(&hull, difference)) {
      break;
    }
    const double length = sqrt(hull.squared);
    if (length <= near || s->share * (length - near) <= bound - near + 2 * s->precision) {
      break;
    }
    for (size_t axis = 0; axis < 3; axis++) {
      away[axis] = hull.nearest[axis] * (1 / length);
    }
  }
  work_meter_spend(s->meter, ROUND_WORK * round * (1 + s->moves));
  return bound;
}

// ---- Two hierarchies ----------------------------------------------------------------------------

LANES_INLINE piece piece_of_node(const hull_tree *tree, const hull_node *node) {
  return (piece){node, .center = {node->center[0], node->center[1], node->center[2]},
                 .radius = node->radius + tree->rounding};
}

LANES_INLINE piece piece_of_element(const hull_tree *tree, size_t element) {
  piece p = {.corners = (const double(*)[3])tree->corners + element * tree->corner_count};
  copy_numbers(p.center, p.corners[0], 3);
  if (tree->corner_count == 3) {
    for (size_t axis = 0; axis < 3; axis++) {
      p.center[axis] = (p.corners[0][axis] + p.corners[1][axis] + p.corners[2][axis]) * (1.0 / 3);
    }
    for (size_t i = 0; i < 3; i++) {
      p.radius = greater(p.radius, distance3(p.center, p.corners[i]));
    }
  }
  return p;
}

LANES_INLINE piece whole_of(const core *c) {
  return c->tree ? piece_of_node(c->tree, c->tree->nodes)
                 : (piece){.radius = sqrt(dot3(c->half, c->half))};
}

// From a point in its frame to the box of a core that has no tree; negative inside.
LANES_INLINE double distance_to_core(const core *c, const double *point) {
  double squared = 0, farthest = -INFINITY;
  for (size_t axis = 0; axis < 3; axis++) {
    const double beyond = fabs(point[axis]) - c->half[axis];
    squared += greater(beyond, 0) * greater(beyond, 0);
    farthest = greater(farthest, beyond);
  }
  return sqrt(squared) + lesser(farthest, 0);
}

// A quick lower bound on the distance, from the pieces' balls.
LANES_INLINE double rough_distance(const pair_search *s, const piece *a, const piece *b) {
  double center[3], travel = 0;
  place(&s->frame, a->center, center);
  if (s->moves) {
    double swing[3];
    cross3(s->turn, center, swing);
    const double back[3] = {-s->shift[0], -s->shift[1], -s->shift[2]};
    travel = distance3(swing, back) + sqrt(dot3(s->turn, s->turn)) * a->radius;
  }
  if (!s->fixed.tree) {
    return distance_to_core(&s->fixed, center) - a->radius - travel;
  }
  if (!s->moving.tree) {
    transform_point_back(&s->frame, b->center, center);
    return distance_to_core(&s->moving, center) - b->radius - travel;
  }
  return distance3(center, b->center) - a->radius - b->radius - travel;
}

LANES_INLINE size_t list_children(const hull_tree *tree, const hull_node *node, piece *children) {
  if (node->second_child) {
    children[0] = piece_of_node(tree, node + 1);
    children[1] = piece_of_node(tree, &tree->nodes[node->second_child]);
    return 2;
  }
  for (size_t i = 0; i < node->count; i++) {
    children[i] = piece_of_element(tree, node->first + i);
  }
  return node->count;
}

LANES_INLINE bool is_divisible(const core *c, const piece *p) {
  return p->node && !c->is_hull;
}

static void search(pair_search *s, const piece *a, const piece *b, const double *guess);

// Divides the larger of the two, and takes the part that seems nearest first.
static void search_children(pair_search *s, const piece *a, const piece *b, const double *guess) {
  const bool divides_moving =
      is_divisible(&s->moving, a) && (!is_divisible(&s->fixed, b) || a->radius >= b->radius);
  piece children[BLOCK_VERTICES];
  double bounds[BLOCK_VERTICES];
  const size_t count = divides_moving ? list_children(s->moving.tree, a->node, children)
                                      : list_children(s->fixed.tree, b->node, children);
  for (size_t i = 0; i < count; i++) {
    bounds[i] =
        divides_moving ? rough_distance(s, &children[i], b) : rough_distance(s, a, &children[i]);
  }
  work_meter_spend(s->meter, PAIR_WORK * count);
  for (size_t left = count; left > 0 && !s->is_found; left--) {
    size_t next = 0;
    for (size_t i = 1; i < count; i++) {
      next = bounds[i] < bounds[next] ? i : next;
    }
    if (bounds[next] > s->least + s->precision) {
      return;
    }
    bounds[next] = INFINITY;
    search(s, divides_moving ? &children[next] : a, divides_moving ? b : &children[next], guess);
  }
}

static void search(pair_search *s, const piece *a, const piece *b, const double *guess) {
  double away[3] = {guess[0], guess[1], guess[2]};
  if (is_divisible(&s->moving, a) || is_divisible(&s->fixed, b)) {
    const double reach = s->least + (a->node ? 2 * s->moving.tree->rounding : 0) +
                         (b->node ? s->fixed.tree->rounding : 0);
    if (convex_distance(s, a, b, reach, reach, away) <= reach) {
      search_children(s, a, b, away);
    }
  } else {
    const double distance = convex_distance(s, a, b, s->enough, s->least, away);
    if (distance <= s->least) {
      s->is_found = distance <= s->enough;
      s->nearest = distance;
      s->least = s->enough + s->share * greater(distance - s->tie - s->enough, 0);
    }
  }
  s->is_found |= s->meter->stopped;
}

// ---- Two shapes ---------------------------------------------------------------------------------

static core core_of(const shape *s, double *radii) {
  core c = {s->tree, .is_cylinder = s->type == MABRRT_SHAPE_CYLINDER};
  if (s->type == MABRRT_SHAPE_BOX || c.is_cylinder) {
    copy_numbers(c.half, s->half, 3);
  } else {
    *radii += s->radius;
  }
  return c;
}

static void start_search(pair_search *s, const shape_pair *pair, work_meter *w) {
  const transform fixed = shape_frame(pair->fixed);
  const transform to_fixed = transform_invert(fixed);
  s->radii = 0;
  s->moving = core_of(pair->moving, &s->radii);
  s->fixed = core_of(pair->fixed, &s->radii);
  s->frame = transform_compose(to_fixed, transform_compose(pair->frame, shape_frame(pair->moving)));
  s->moves = dot3(pair->shift, pair->shift) + dot3(pair->turn, pair->turn) > 0;
  if (s->moves) {
    cross3(pair->turn, fixed.origin, s->shift);
    for (size_t axis = 0; axis < 3; axis++) {
      s->shift[axis] += pair->shift[axis];
    }
    transform_direction(&to_fixed, s->shift, s->shift);
    transform_direction(&to_fixed, pair->turn, s->turn);
  }
  s->precision = ROUNDINGS * DBL_EPSILON * sqrt(dot3(fixed.origin, fixed.origin));
  s->is_found = false;
  s->share = 1;
  s->tie = 0;
  s->meter = w;
}

static void search_all(pair_search *s) {
  const piece a = whole_of(&s->moving), b = whole_of(&s->fixed);
  s->precision += PRECISION * (a.radius + b.radius);

  // Begin with the direction from the fixed shape's box, or else from its centre.
  double away[3];
  for (size_t axis = 0; axis < 3; axis++) {
    const double at = s->frame.origin[axis], half = s->fixed.half[axis];
    away[axis] = at - (1 - PRECISION) * clamp(at, -half, half);
  }
  const double length = sqrt(dot3(away, away));
  for (size_t axis = 0; axis < 3; axis++) {
    away[axis] = length > DBL_MIN ? away[axis] / length : axis == 0;
  }
  search(s, &a, &b, away);
}

static double thickness_of(const core *c) {
  return lesser(c->half[0], lesser(c->half[1], c->half[2]));
}

// Shrinks a core by up to `depth` on every side, and returns how much of that is left to do.
static double shrink(core *c, double depth) {
  const double most = lesser(depth, thickness_of(c));
  for (size_t axis = 0; axis < 3; axis++) {
    c->half[axis] -= most;
  }
  return depth - most;
}

// If the cores still meet after shrinking by a depth, no move of that length can part them.
static bool cores_within(pair_search s, double reach, bool must_be_proven) {
  if (reach < 0 && shrink(&s.moving, shrink(&s.fixed, -reach)) > 0 && must_be_proven) {
    return false;
  }
  s.least = s.enough = greater(reach, 0);
  search_all(&s);
  return s.is_found;
}

bool LANES_NAME(shapes_within)(const shape_pair *pair, double reach, work_meter *w) {
  pair_search s;
  start_search(&s, pair, w);
  return cores_within(s, reach + s.radii, pair->must_be_proven);
}

double LANES_NAME(shapes_rough_gap)(const shape_pair *pair, double contact, double limit,
                                    double tolerance, work_meter *w) {
  pair_search s;
  start_search(&s, pair, w);
  s.enough = contact + s.radii;
  s.least = limit + s.radii;
  s.share = ROUGH_SHARE;
  s.moving.is_hull = s.moving.tree && s.moving.tree->dent <= tolerance;
  s.fixed.is_hull = s.fixed.tree && s.fixed.tree->dent <= tolerance;
  search_all(&s);
  return s.is_found ? contact : greater(s.least - s.radii, contact + s.precision);
}

static double rounding_of(const core *c) {
  return c->tree ? c->tree->rounding : 0;
}

double LANES_NAME(shapes_gap)(const shape_pair *pair, double limit, work_meter *w) {
  pair_search s;
  start_search(&s, pair, w);
  pair_search apart = s;
  apart.enough = 0;
  apart.least = lesser(greater(limit + s.radii, 0), FREE_BOUND);
  apart.nearest = INFINITY;

  // Parallel faces have any number of pairs that are equally near, and hulls too coarse to tell.
  apart.tie = 4 * (rounding_of(&s.moving) + rounding_of(&s.fixed));
  search_all(&apart);
  if (apart.nearest > 0) {
    return lesser(apart.nearest - s.radii, limit);
  }

  double deep = 0, shallow = thickness_of(&s.moving) + thickness_of(&s.fixed);
  for (int i = 0; i < DEPTH_BISECTIONS && deep < shallow; i++) {
    const double depth = (deep + shallow) / 2;
    *(cores_within(s, -depth, true) ? &deep : &shallow) = depth;
  }
  return lesser(-greater(deep + s.radii, DBL_EPSILON), limit);
}
