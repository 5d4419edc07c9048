// For a lane that stands for t samples to either side, the solid is swept as its twist would move
// it to first order. No point that the near pair's spheres hold strays from that sweep by more than
// acceleration t^2 / 2. So if the sweep keeps that much more than the required gap, all of those
// samples are free. Only the test of a single sample ever finds a contact.
#include "validity/solid_contacts.h"

#include "world/manipulator_in_world.h"

// A sweep is not tried if it may stray by more than this share of the sphere's radius. It would
// seldom be clear.
#define MOST_STRAY_SHARE 0.25

// A sweep allows for so many times the stray, so that its verdict serves other groups too.
#define SPARE_STRAY 1.25

LANES_INLINE void get_vector(const vector3 *v, uint32_t lane, double *out) {
  out[0] = lanes_get(v->x, lane);
  out[1] = lanes_get(v->y, lane);
  out[2] = lanes_get(v->z, lane);
}

LANES_INLINE transform get_frame(const frame3 *f, uint32_t lane) {
  transform t;
  get_vector(&f->origin, lane, t.origin);
  get_vector(&f->x, lane, t.axes[0]);
  get_vector(&f->y, lane, t.axes[1]);
  get_vector(&f->z, lane, t.axes[2]);
  return t;
}

// Two things, and the gap at which they touch.
typedef struct {
  shape_pair shapes;
  transform viewer;  // the frame in which the fixed one is given
  size_t body, other_body, cause;
  double gap;
} solid_pair;

static solid_pair pair_solids(const collision_query *q, bool is_self, uint32_t lane, size_t index,
                              size_t other) {
  const manipulator_model *m = q->manipulator;
  const link_solid *solids = m->sphere_model.solids.items, *solid = &solids[index];
  solid_pair p = {
      .shapes = {&solid->shape, .frame = get_frame(&q->bodies[solid->body], lane),
                 .must_be_proven = q->rules->proves_contact},
      .viewer = TRANSFORM_IDENTITY,
      .body = solid->body,
      .cause = manipulator_cause(solid->link, is_self, is_self ? solids[other].link : other)};
  if (is_self) {
    p.other_body = solids[other].body;
    p.viewer = get_frame(&q->bodies[p.other_body], lane);
    p.shapes.fixed = &solids[other].shape;
    p.shapes.frame = transform_seen_from(p.viewer, p.shapes.frame);
    p.gap = q->self_padding;
  } else {
    p.shapes.fixed = shape_at(q->obstacles, other);
    p.gap = other < m->collision_filter.first_wall
                ? q->padding + m->chain.links[solid->link].padding
                : q->extra_clearance;
  }
  return p;
}

static bool sweep_is_clear(const collision_query *q, const solid_pair *p, uint32_t lane,
                           double stray) {
  const twist *a = &q->twists[p->body], *b = &q->twists[p->other_body];
  const vector3 linear = vector_minus(a->linear, b->linear);
  const vector3 angular = vector_minus(a->angular, b->angular);
  double shift[3], turn[3], swing[3];
  get_vector(&linear, lane, shift);
  get_vector(&angular, lane, turn);
  cross3(turn, p->viewer.origin, swing);

  shape_pair swept = p->shapes;
  for (size_t axis = 0; axis < 3; axis++) {
    const double *onto = p->viewer.axes[axis];
    swept.shift[axis] = q->sample_radius * (dot3(onto, shift) + dot3(onto, swing));
    swept.turn[axis] = q->sample_radius * dot3(onto, turn);
  }
  const double reach = p->gap + stray + 4 * q->manipulator->sphere_model.slack;
  return !LANES_NAME(shapes_within)(&swept, reach, q->rules->meter);
}

static void test_sample(collision_query *q, const solid_pair *p, uint32_t lane) {
  const double reach = p->gap - q->rules->collision_tolerance;
  work_meter *w = q->rules->meter;
  if (LANES_NAME(shapes_within)(&p->shapes, reach + q->uncertainty, w) &&
      collision_query_hit(q, lane,
                          q->uncertainty == 0 ||
                              LANES_NAME(shapes_within)(&p->shapes, reach - q->uncertainty, w))) {
    q->cause = p->cause;
  }
}

// The solids are seen from the earlier one. If that turns, by w in a sample, a point at a distance
// d from it gains a Coriolis term of 2 w (rate + w d), and less than 2 w^2 d besides.
static double stray_of(const collision_query *q, const near_pair *pair, double radii) {
  const double t = q->sample_radius, w = pair->viewer_turn;
  const double d = 2 * (radii + q->self_padding + 2 * t * pair->rate);
  return w * t < 0.25 ? (pair->acceleration + 2 * w * (pair->rate + 2 * w * d)) * t * t / 2
                      : INFINITY;
}

static solid_verdict *recall(collision_query *q, uint32_t solid, uint32_t other) {
  for (size_t i = 0; i < min_size(q->verdict_count, SOLID_VERDICTS); i++) {
    if (q->verdicts[i].solid == solid && q->verdicts[i].other == other) {
      return &q->verdicts[i];
    }
  }
  solid_verdict *fresh = &q->verdicts[q->verdict_count++ % SOLID_VERDICTS];
  *fresh = (solid_verdict){solid, other, .stray = INFINITY};
  return fresh;
}

bool LANES_NAME(test_solid)(collision_query *q, const near_pair *pair, uint32_t lane, size_t sphere,
                            size_t other) {
  const link_sphere *spheres = q->manipulator->sphere_model.spheres;
  const bool is_self = pair->rows != 0, moves = q->sample_radius > 0;
  const double radii = is_self ? spheres[sphere].radius + spheres[other].radius : 0;
  const double stray = moves ? stray_of(q, pair, radii) : 0;
  const bool tries_sweep = moves && stray < MOST_STRAY_SHARE * spheres[sphere].radius;

  // With several lanes, a closer look comes back to this one's own sample.
  const bool tests_sample = !moves || LANES == 1;
  if (!tries_sweep && !tests_sample) {
    return true;
  }

  // Several spheres lead to the same pair.
  other = is_self ? spheres[other].solid : other;
  solid_verdict *known = recall(q, spheres[sphere].solid, (uint32_t)(2 * other + is_self));
  if (known->near >> lane & 1 || (known->clear >> lane & 1 && stray <= known->stray)) {
    return known->near >> lane & 1;
  }

  const solid_pair p = pair_solids(q, is_self, lane, spheres[sphere].solid, other);
  const bool is_clear = tries_sweep && sweep_is_clear(q, &p, lane, SPARE_STRAY * stray);
  if (!is_clear && tests_sample) {
    test_sample(q, &p, lane);
  }
  const bool is_near = moves && !is_clear;
  *(is_near ? &known->near : &known->clear) |= (uint8_t)(1U << lane);
  known->stray = is_near ? known->stray : lesser(known->stray, SPARE_STRAY * stray);
  return is_near;
}
