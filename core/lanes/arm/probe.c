// Every test goes from a bunch's bound to its spheres, and compares squares until two things seem
// to touch. Only then is their gap measured, and that alone decides.
#include "lanes/arm/probe.h"

#include "lanes/shape_walk.h"
#include "lanes/signed_distance.h"

LANES_INLINE uint32_t within(const probe *p, lanes squared, double reach) {
  return lanes_flags_at_most(squared, lanes_of(reach * reach)) & p->live;
}

static void judge(probe *p, uint32_t touching, lanes gap, size_t culprit) {
  const double allowed = -p->rules->collision_tolerance;
  const uint32_t hit = touching & lanes_flags_at_most(gap, lanes_of(allowed + p->doubt));
  if (hit) {
    p->hit |= hit;
    p->sure |= hit & lanes_flags_at_most(gap, lanes_of(allowed - p->doubt));
    p->live &= p->in_order ? hit ^ (hit - 1) : ~hit;
    p->culprit = culprit;
  }
}

LANES_INLINE void keep(probe *p, const suspect *s, uint64_t members, uint32_t near) {
  suspect *kept = &p->suspects[p->suspect_count];
  *kept = *s;
  kept->members = members;
  kept->near = (uint8_t)near;
  p->suspect_count += near != 0 && p->ticks > 0;
}

// ---- Against an obstacle ------------------------------------------------------------------------

// The square of the distance to a box or a cylinder, which is 0 inside; or to a sphere's centre.
LANES_INLINE lanes squared_distance(const shape *s, mabrrt_shape_type type, vector3 point) {
  vector3 v = vector_minus(point, vector_of(s->center));
  if (type == MABRRT_SHAPE_SPHERE) {
    return vector_dot(v, v);
  }
  if (s->rotated) {
    v = (vector3){vector_dot(v, vector_of(s->axes[0])), vector_dot(v, vector_of(s->axes[1])),
                  vector_dot(v, vector_of(s->axes[2]))};
  }
  const lanes zero = lanes_of(0), z = lanes_max(lanes_abs(v.z) - s->half[2], zero);
  if (type == MABRRT_SHAPE_CYLINDER) {
    const lanes across = lanes_max(lanes_sqrt(lanes_fma(v.x, v.x, v.y * v.y)) - s->radius, zero);
    return lanes_fma(across, across, z * z);
  }
  v = (vector3){lanes_max(lanes_abs(v.x) - s->half[0], zero),
                lanes_max(lanes_abs(v.y) - s->half[1], zero), z};
  return vector_dot(v, v);
}

LANES_INLINE void test_shape(probe *p, const suspect *s, vector3 bound, mabrrt_shape_type type) {
  const arm_model *arm = p->rules->robot->arm;
  const shape *obstacle = &p->rules->world->obstacles.shapes[s->other];
  const bunch *b = &arm->hull.bunches[s->bunch];
  const double touch = arm->contacts.padding + 2 * arm->hull.slack +
                       (type == MABRRT_SHAPE_SPHERE ? obstacle->radius : 0);
  const double margin = touch + p->ticks * s->rate;
  if (!within(p, squared_distance(obstacle, type, bound), b->bound.radius + margin)) {
    return;
  }

  uint64_t members = 0;
  uint32_t near = 0;
  for (uint32_t left = (uint32_t)s->members; left; left &= left - 1) {
    const mabrrt_arm_sphere *sphere = &arm->hull.spheres[b->first + lowest_bit(left)];
    const vector3 center = frame_point(&p->limbs[b->limb], sphere->center);
    const lanes squared = squared_distance(obstacle, type, center);
    const uint32_t close = within(p, squared, sphere->radius + margin);
    near |= close;
    members |= close ? left & -left : 0;

    const uint32_t touching = within(p, squared, sphere->radius + touch) & ~p->hit;
    if (touching) {
      const lanes distance =
          distance_to_shape(obstacle, 3, (const lanes[]){center.x, center.y, center.z});
      judge(p, touching, distance - (sphere->radius + arm->contacts.padding),
            arm_culprit(sphere->link, false, s->other));
    }
  }
  keep(p, s, members, near);
  p->work += 4 * b->count;
}

// `bound` is the centre of the bunch's.
LANES_INLINE void test_obstacle(probe *p, const suspect *s, vector3 bound) {
  const mabrrt_shape_type type = p->rules->world->obstacles.shapes[s->other].type;
  if (type == MABRRT_SHAPE_BOX) {
    test_shape(p, s, bound, MABRRT_SHAPE_BOX);
  } else if (type == MABRRT_SHAPE_CYLINDER) {
    test_shape(p, s, bound, MABRRT_SHAPE_CYLINDER);
  } else {
    test_shape(p, s, bound, MABRRT_SHAPE_SPHERE);
  }
}

static uint64_t exposed_members(const arm_model *arm, const bunch *b, size_t obstacle) {
  uint64_t members = (UINT64_C(1) << b->count) - 1;
  for (size_t i = 0; arm->contacts.has_exemptions && i < b->count; i++) {
    const size_t link = arm->hull.spheres[b->first + i].link;
    members ^= (uint64_t)contacts_allow(&arm->contacts, link, obstacle) << i;
  }
  return members;
}

// ---- Against itself -----------------------------------------------------------------------------

LANES_INLINE lanes squared_apart(vector3 a, vector3 b) {
  const vector3 apart = vector_minus(a, b);
  return vector_dot(apart, apart);
}

// `earlier_bound` is the centre of the earlier bunch's.
static void test_pair(probe *p, const suspect *s, const vector3 *earlier_bound) {
  const hull *h = &p->rules->robot->arm->hull;
  const bunch *later = &h->bunches[s->bunch], *earlier = &h->bunches[s->other];
  const double touch = 4 * h->slack, margin = touch + p->ticks * s->rate;

  // Keep the pairs whose later sphere is near the earlier bunch.
  vector3 centers[BUNCH_SIZE];
  uint64_t pairs = 0;
  for (size_t i = 0; i < later->count; i++) {
    const mabrrt_arm_sphere *sphere = &h->spheres[later->first + i];
    centers[i] = frame_point(&p->limbs[later->limb], sphere->center);
    const double reach = sphere->radius + earlier->bound.radius + margin;
    const bool is_near = within(p, squared_apart(centers[i], *earlier_bound), reach);
    pairs |= (uint64_t)is_near * 0xff << BUNCH_SIZE * i;
  }
  pairs &= s->members;
  p->work += 4 * later->count;
  if (!pairs) {
    return;
  }

  vector3 others[BUNCH_SIZE];
  for (size_t k = 0; k < earlier->count; k++) {
    others[k] = frame_point(&p->limbs[earlier->limb], h->spheres[earlier->first + k].center);
  }
  uint64_t members = 0;
  uint32_t near = 0;
  for (; pairs; pairs &= pairs - 1) {
    const size_t bit = (size_t)__builtin_ctzll(pairs), i = bit / BUNCH_SIZE, k = bit % BUNCH_SIZE;
    const mabrrt_arm_sphere *a = &h->spheres[later->first + i],
                            *b = &h->spheres[earlier->first + k];
    const double radii = a->radius + b->radius;
    const lanes squared = squared_apart(centers[i], others[k]);
    const uint32_t close = within(p, squared, radii + margin);
    near |= close;
    members |= (uint64_t)(close != 0) << bit;

    const uint32_t touching = within(p, squared, radii + touch) & ~p->hit;
    if (touching) {
      judge(p, touching, lanes_sqrt(squared) - radii, arm_culprit(a->link, true, b->link));
    }
  }
  keep(p, s, members, near);
  p->work += later->count * earlier->count;
}

// ---- Everything ---------------------------------------------------------------------------------

LANES_INLINE vector3 place_bound(const probe *p, const bunch *b) {
  return frame_point(&p->limbs[b->limb], b->bound.center);
}

void LANES_NAME(probe_all)(probe *p, const double *speeds, void (*make_room)(void *context),
                           void *context) {
  const arm_model *arm = p->rules->robot->arm;
  const hull *h = &arm->hull;
  const shape_set *obstacles = &p->rules->world->obstacles;
  vector3 bounds[MAX_BUNCHES];
  for (size_t n = 0; n < h->bunch_count; n++) {
    bounds[n] = place_bound(p, &h->bunches[n]);
  }

  // The far end of the arm meets most, so it goes first.
  for (size_t n = h->bunch_count; n-- > 0 && h->bunches[n].limb > 0 && p->live;) {
    const bunch *b = &h->bunches[n];
    double rates[MAX_LIMBS], rate = 0;  // as seen from each earlier limb
    for (size_t j = b->limb; j-- > 0;) {
      rates[j] = rate += speeds ? speeds[j] * b->levers[j] : 0;
    }

    const lanes reach =
        lanes_of(b->bound.radius + arm->contacts.padding + 2 * h->slack + p->ticks * rate);
    shape_walk walk;
    shape_walk_around(&walk, 3, (const lanes[]){bounds[n].x, bounds[n].y, bounds[n].z},
                      (const lanes[]){reach, reach, reach}, lanes_from_flags(p->live));
    for (size_t i; (i = shape_walk_next(&walk, obstacles, p->rules->watch)) != NO_SHAPE;) {
      const suspect s = {exposed_members(arm, b, i), rate, (uint32_t)i, .bunch = (uint16_t)n};
      test_obstacle(p, &s, bounds[n]);
      if (p->suspect_count == MAX_SUSPECTS) {
        make_room(context);
      }
    }

    for (size_t i = arm->contacts.first_pair[n]; i < arm->contacts.first_pair[n + 1]; i++) {
      const bunch_pair *pair = &arm->contacts.pairs[i];
      const bunch *earlier = &h->bunches[pair->earlier];
      const double apart =
          b->bound.radius + earlier->bound.radius + 4 * h->slack + p->ticks * rates[earlier->limb];
      if (within(p, squared_apart(bounds[n], bounds[pair->earlier]), apart)) {
        const suspect s = {pair->members, rates[earlier->limb], (uint32_t)pair->earlier,
                           (uint16_t)n, .is_self = true};
        test_pair(p, &s, &bounds[pair->earlier]);
        if (p->suspect_count == MAX_SUSPECTS) {
          make_room(context);
        }
      }
    }
  }
  watch_spend(p->rules->watch, p->work + 8 * (arm->chain.joint_count + h->bunch_count) +
                                   arm->contacts.first_pair[h->bunch_count]);
}

void LANES_NAME(probe_again)(probe *p, const probe *earlier, uint32_t earlier_lanes) {
  const arm_model *arm = p->rules->robot->arm;
  for (size_t i = 0; i < earlier->suspect_count; i++) {
    const suspect *s = &earlier->suspects[i];
    if (s->near & earlier_lanes) {
      const vector3 bound = place_bound(p, &arm->hull.bunches[s->is_self ? s->other : s->bunch]);
      if (s->is_self) {
        test_pair(p, s, &bound);
      } else {
        test_obstacle(p, s, bound);
      }
    }
  }
  watch_spend(p->rules->watch, p->work + 8 * arm->chain.joint_count + earlier->suspect_count);
}
