// A bunch's bound is tested with a state in each lane. Few states come near any one thing, so for
// those the lanes are then filled with the bunch's spheres instead.
//
// Squares are compared until two things seem to touch. Only then is their gap measured, and that
// alone decides.
#include "lanes/arm/probe.h"

#include "lanes/shape_walk.h"
#include "lanes/signed_distance.h"

LANES_INLINE uint32_t within(lanes squared, lanes reach) {
  return lanes_flags_at_most(squared, reach * reach);
}

// Notes a contact in one state, if any of the spheres that seem to touch does. Returns those that
// are news.
static uint32_t judge(probe *p, uint32_t lane, uint32_t touching, lanes gaps) {
  const double allowed = -p->rules->collision_tolerance;
  const uint32_t hits = touching & lanes_flags_at_most(gaps, lanes_of(allowed + p->doubt));
  const uint32_t sure = touching & lanes_flags_at_most(gaps, lanes_of(allowed - p->doubt));
  if (!hits || p->sure >> lane & 1) {
    return 0;
  }
  p->hit |= 1U << lane;
  p->sure |= (uint32_t)(sure != 0) << lane;
  p->live &= p->in_order ? (2U << lane) - 1 : ~(1U << lane);
  return sure ? sure : hits;
}

LANES_INLINE void keep(probe *p, suspect s, uint32_t near) {
  s.near = (uint8_t)near;
  p->suspects[p->suspect_count] = s;
  p->suspect_count += near != 0 && p->ticks > 0;
}

LANES_INLINE vector3 place_bound(const probe *p, const bunch *b) {
  return frame_point(&p->limbs[b->limb], vector_of(b->bound.center));
}

// A register of a bunch's spheres, from `first` on, in one lane's state.
LANES_INLINE vector3 place_spheres(const probe *p, const bunch *b, size_t first, uint32_t lane) {
  const frame3 limb = frame_in_lane(&p->limbs[b->limb], lane);
  return frame_point(&limb, (vector3){lanes_load(b->x + first), lanes_load(b->y + first),
                                      lanes_load(b->z + first)});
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

static void judge_obstacle(probe *p, const suspect *s, uint32_t lane, size_t first,
                           uint32_t touching) {
  const bunch *b = &p->arm->hull.bunches[s->bunch];
  const vector3 c = place_spheres(p, b, first, lane);
  const lanes distances =
      distance_to_shape(&p->obstacles->shapes[s->other], 3, (const lanes[]){c.x, c.y, c.z});
  const uint32_t hits = judge(
      p, lane, touching, distances - (lanes_load(b->radii + first) + p->arm->contacts.padding));
  if (hits) {
    const size_t link = p->arm->hull.spheres[b->first + first + lowest_bit(hits)].link;
    p->culprit = arm_culprit(link, false, s->other);
  }
}

LANES_INLINE void test_shape(probe *p, const suspect *s, vector3 bound, mabrrt_shape_type type) {
  const shape *obstacle = &p->obstacles->shapes[s->other];
  const bunch *b = &p->arm->hull.bunches[s->bunch];
  const double touch = p->touch + (type == MABRRT_SHAPE_SPHERE ? obstacle->radius : 0);
  const double margin = touch + p->ticks * s->rate;
  uint32_t left =
      within(squared_distance(obstacle, type, bound), lanes_of(b->bound.radius + margin));
  uint32_t near = 0;
  for (; (left &= p->live); left &= left - 1) {
    const uint32_t lane = lowest_bit(left);
    for (size_t first = 0; first < (LANES < BUNCH_SIZE ? b->count : 1); first += LANES) {
      const uint32_t members = (uint32_t)s->members >> first;
      const lanes squared = squared_distance(obstacle, type, place_spheres(p, b, first, lane));
      const lanes radii = lanes_load(b->radii + first);
      near |= (uint32_t)((within(squared, radii + margin) & members) != 0) << lane;
      const uint32_t touching = within(squared, radii + touch) & members;
      if (touching) {
        judge_obstacle(p, s, lane, first, touching);
      }
    }
    p->work += BUNCH_SIZE;
  }
  keep(p, *s, near);
}

// `bound` is the centre of the bunch's.
LANES_INLINE void test_obstacle(probe *p, const suspect *s, vector3 bound) {
  const mabrrt_shape_type type = p->obstacles->shapes[s->other].type;
  if (type == MABRRT_SHAPE_BOX) {
    test_shape(p, s, bound, MABRRT_SHAPE_BOX);
  } else if (type == MABRRT_SHAPE_CYLINDER) {
    test_shape(p, s, bound, MABRRT_SHAPE_CYLINDER);
  } else {
    test_shape(p, s, bound, MABRRT_SHAPE_SPHERE);
  }
}

// ---- Against itself -----------------------------------------------------------------------------

LANES_INLINE lanes squared_apart(vector3 a, vector3 b) {
  const vector3 apart = vector_minus(a, b);
  return vector_dot(apart, apart);
}

// Tests two bunches in one lane's state, and returns whether they are near. `bound` is the centre
// of the later one's.
LANES_INLINE bool test_pair_in_lane(probe *p, const suspect *s, const vector3 *bound,
                                    uint32_t lane) {
  const hull *h = &p->arm->hull;
  const bunch *later = &h->bunches[s->bunch], *earlier = &h->bunches[s->other];
  const double touch = 4 * h->slack, margin = touch + p->ticks * s->rate;

  // Find the earlier spheres that are near the later bunch.
  double x[BUNCH_SIZE], y[BUNCH_SIZE], z[BUNCH_SIZE];
  uint32_t rows = 0;
  for (size_t first = 0; first < (LANES < BUNCH_SIZE ? earlier->count : 1); first += LANES) {
    const vector3 centers = place_spheres(p, earlier, first, lane);
    lanes_store(x + first, centers.x);
    lanes_store(y + first, centers.y);
    lanes_store(z + first, centers.z);
    rows |= within(squared_apart(centers, vector_in_lane(bound, lane)),
                   lanes_load(earlier->radii + first) + (later->bound.radius + margin))
            << first;
  }
  rows &= s->rows;

  uint32_t near = 0;
  for (size_t first = 0; rows && first < (LANES < BUNCH_SIZE ? later->count : 1); first += LANES) {
    const vector3 centers = place_spheres(p, later, first, lane);
    for (uint32_t left = rows; left; left &= left - 1) {
      const size_t k = lowest_bit(left);
      const uint32_t members = (uint32_t)(s->members >> (BUNCH_SIZE * k + first));
      const lanes squared = squared_apart(centers, vector_of((const double[]){x[k], y[k], z[k]}));
      const lanes radii = lanes_load(later->radii + first) + earlier->radii[k];
      const uint32_t close = within(squared, radii + margin) & members;
      near |= close;
      const uint32_t touching = close ? within(squared, radii + touch) & members : 0;
      const uint32_t hits = touching ? judge(p, lane, touching, lanes_sqrt(squared) - radii) : 0;
      if (hits) {
        p->culprit = arm_culprit(h->spheres[later->first + first + lowest_bit(hits)].link, true,
                                 h->spheres[earlier->first + k].link);
        return true;
      }
    }
  }
  return near;
}

// In the lanes where the two bounds are near.
static void test_pair(probe *p, const suspect *s, const vector3 *bound, uint32_t left) {
  uint32_t near = 0;
  for (; (left &= p->live); left &= left - 1) {
    near |= (uint32_t)test_pair_in_lane(p, s, bound, lowest_bit(left)) << lowest_bit(left);
    p->work += (size_t)2 * BUNCH_SIZE;
  }
  keep(p, *s, near);
}

// ---- Everything ---------------------------------------------------------------------------------

// Bit i tells whether leaf i meets the box around any lane's ball.
LANES_INLINE uint32_t find_near_leaves(const surroundings *around, vector3 center, lanes reach) {
  const vector3 extent = {reach, reach, reach};
  const vector3 low = vector_minus(center, extent), high = vector_plus(center, extent);
  uint32_t near = 0;
  for (size_t i = around->count; i-- > 0;) {
    const bounds_node *leaf = &around->leaves[i];
    const lanes x = lanes_max(low.x - leaf->high[0], leaf->low[0] - high.x);
    const lanes y = lanes_max(low.y - leaf->high[1], leaf->low[1] - high.y);
    const lanes z = lanes_max(low.z - leaf->high[2], leaf->low[2] - high.z);
    near = 2 * near + (lanes_flags_at_most(lanes_max(lanes_max(x, y), z), lanes_of(0)) != 0);
  }
  return near;
}

LANES_INLINE void keep_room(probe *p) {
  if (p->suspect_count == MAX_SUSPECTS) {
    p->make_room(p);
  }
}

static void test_surroundings(probe *p, size_t index, const vector3 *bound, double rate) {
  const arm_model *arm = p->arm;
  const bunch *b = &arm->hull.bunches[index];
  const surroundings *around = &arm->surroundings[index];
  const bool is_listed = LANES > 1 && around->count <= MAX_SURROUNDINGS;
  const lanes reach = lanes_of(b->bound.radius + p->touch + p->ticks * rate);
  uint32_t leaves = 0;
  shape_walk walk;
  if (is_listed) {
    leaves = find_near_leaves(around, *bound, reach);
  } else {
    shape_walk_around(&walk, 3, (const lanes[]){bound->x, bound->y, bound->z},
                      (const lanes[]){reach, reach, reach}, lanes_from_flags(p->live));
  }
  for (;; leaves &= leaves - 1) {
    const size_t i = !is_listed ? shape_walk_next(&walk, p->obstacles, p->rules->watch)
                     : leaves   ? around->leaves[lowest_bit(leaves)].shape
                                : NO_SHAPE;
    if (i == NO_SHAPE) {
      return;
    }
    const suspect s = {contacts_exposed(&arm->contacts, &arm->hull, b, i), rate, (uint32_t)i,
                       .bunch = (uint16_t)index};
    test_obstacle(p, &s, *bound);
    keep_room(p);
  }
}

// `rates` are those of the bunch as seen from each earlier limb.
LANES_INLINE void test_earlier_bunches(probe *p, size_t index, const vector3 *bounds,
                                       const double *rates) {
  const contacts *c = &p->arm->contacts;
  const bunch_pair *end = c->pairs + c->first_pair[index + 1];
  for (const bunch_pair *pair = c->pairs + c->first_pair[index]; pair < end; pair++) {
    const double rate = rates[pair->earlier_limb];
    const uint32_t near = within(squared_apart(bounds[index], bounds[pair->earlier]),
                                 lanes_of(pair->reach + p->ticks * rate));
    if (near & p->live) {
      const suspect s = {pair->members, rate, pair->earlier, (uint16_t)index, .rows = pair->rows};
      test_pair(p, &s, &bounds[index], near);
      keep_room(p);
    }
  }
}

void LANES_NAME(probe_all)(probe *p, const double *speeds) {
  const arm_model *arm = p->arm;
  const hull *h = &arm->hull;
  vector3 bounds[MAX_BUNCHES];
  for (size_t n = 0; n < h->bunch_count; n++) {
    bounds[n] = place_bound(p, &h->bunches[n]);
  }

  // The far end of the arm meets most, so it goes first.
  double rates[MAX_LIMBS] = {0};
  for (size_t n = h->bunch_count; n-- > 0 && h->bunches[n].limb > 0 && p->live;) {
    const bunch *b = &h->bunches[n];
    double rate = 0;
    for (size_t j = b->limb; speeds && j-- > 0;) {
      rates[j] = rate += speeds[j] * b->levers[j];
    }
    if (arm->surroundings[n].count > 0) {
      test_surroundings(p, n, &bounds[n], rate);
    }
    test_earlier_bunches(p, n, bounds, rates);
  }
  watch_spend(p->rules->watch,
              p->work + 16 * h->bunch_count + arm->contacts.first_pair[h->bunch_count]);
}

void LANES_NAME(probe_again)(probe *p, const probe *earlier, uint32_t earlier_lanes) {
  const bunch *bunches = p->arm->hull.bunches;
  for (size_t i = 0; i < earlier->suspect_count; i++) {
    const suspect *s = &earlier->suspects[i];
    if (s->near & earlier_lanes) {
      const vector3 bound = place_bound(p, &bunches[s->bunch]);
      if (s->rows) {
        test_pair(p, s, &bound, p->live);
      } else {
        test_obstacle(p, s, bound);
      }
    }
  }
  watch_spend(p->rules->watch, p->work + 8 * p->arm->chain.joint_count + earlier->suspect_count);
}
