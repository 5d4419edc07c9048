#include "screen/screen_gradient.h"

#include "geometry/hull_tree.h"

// A sphere's centre in the world, and the direction in which its gap grows.
typedef struct {
  point center, away;
  float gap;
} nearest_sphere;

LANES_INLINE singles clamp_to(singles coordinate, float limit) {
  return singles_max(singles_min(coordinate, singles_of(limit)), singles_of(-limit));
}

// The obstacle's nearest point to one in its frame. For a cloud it is only near, and only in
// `lane`.
LANES_INLINE point nearest_in_obstacle(const screen_obstacle *o, point p, size_t lane) {
  const hull_tree *tree = o->shape->tree;
  if (tree && tree->corner_count == 1) {
    float vertex[3];
    hull_tree_near_vertex(tree, (const float[]){p.x[lane], p.y[lane], p.z[lane]}, vertex);
    return point_of(vertex);
  }
  if (!o->is_cylinder) {
    return (point){clamp_to(p.x, o->half[0]), clamp_to(p.y, o->half[1]), clamp_to(p.z, o->half[2])};
  }
  const singles across = singles_sqrt(singles_fma(p.x, p.x, p.y * p.y));
  const singles scale = o->half[0] / singles_max(across, singles_of(o->half[0]));
  return (point){p.x * scale, p.y * scale, clamp_to(p.z, o->half[2])};
}

static nearest_sphere find_nearest_sphere(const screen_rules *rules, const screen_contact *c,
                                          const frame *frames, size_t lane) {
  const screen_model *model = rules->model;
  const sphere_group *groups = rules->manipulator->sphere_model.groups;
  const sphere_group *group = &groups[c->group], *other = &groups[c->earlier_group];
  nearest_sphere nearest = {.gap = INFINITY};
  for (uint64_t left = c->members; left; left &= left - 1) {
    const size_t bit = (size_t)__builtin_ctzll(left);
    const screen_ball *sphere =
        &screen_spheres_against(model, c->obstacle)[group->first + bit % GROUP_SIZE];
    const point center = place(&frames[group->body], point_of(sphere->center));
    point away;
    float radii = sphere->radius;
    if (c->obstacle) {
      const frame from_world = frame_of(&c->obstacle->from_world);
      const point p = place(&from_world, center);
      away = turn_back(&from_world, minus(p, nearest_in_obstacle(c->obstacle, p, lane)));
    } else {
      const screen_ball *row = &model->spheres[other->first + bit / GROUP_SIZE];
      away = minus(center, place(&frames[other->body], point_of(row->center)));
      radii += row->radius;
    }
    const float gap = sqrtf(dot(away, away)[lane]) - radii;
    if (gap < nearest.gap) {
      nearest = (nearest_sphere){center, away, gap};
    }
  }
  return nearest;
}

// For a first contact it is the state before, if there is one, since a centre that is inside an
// obstacle has no direction away from it. Otherwise it is the middle one of those in contact.
static size_t choose_gradient_state(const screen_query *q) {
  uint32_t left = q->contacts;
  if (q->finds_first) {
    return max_size(lowest_bit(left), 1) - 1;
  }
  for (int skipped = __builtin_popcount(left) / 2; skipped > 0; skipped--) {
    left &= left - 1;
  }
  return lowest_bit(left);
}

// Its length means nothing. A joint that carries the earlier body opens the gap by moving the
// other way, and one that carries both does not change it.
void LANES_NAME(screen_gradient)(const screen_rules *rules, const screen_contact *c,
                                 const frame *frames, screen_query *q) {
  const size_t lane = q->gradient_state = choose_gradient_state(q);
  const sphere_group *groups = rules->manipulator->sphere_model.groups;
  const kinematic_chain *chain = &rules->manipulator->chain;
  const nearest_sphere n = find_nearest_sphere(rules, c, frames, lane);
  const size_t other = c->obstacle ? 0 : groups[c->earlier_group].body;
  const size_t body = groups[c->group].body;
  const body_set own = chain_branch(chain, body, other);
  memset(q->gradient, 0, chain->joint_count * sizeof *q->gradient);
  for (body_set left = own | chain_branch(chain, other, body); left; left &= left - 1) {
    const size_t b = body_set_first(left);
    const frame *f = &frames[b];
    const point lever = minus(n.center, f->origin);
    const singles turning =
        dot(lever, f->x) * dot(n.away, f->y) - dot(lever, f->y) * dot(n.away, f->x);
    const float slope = (chain->bodies[b].is_prismatic ? dot(n.away, f->z) : turning)[lane];
    q->gradient[chain->bodies[b].driver] +=
        (own >> b & 1 ? slope : -slope) * rules->model->multipliers[b];
  }
}
