// Each lane holds one state, all the way down the hierarchy of spheres (sphere_model.h), and a
// branch is left as soon as no lane is near. This follows Thomason, Kingston and Kavraki, "Motions
// in Microseconds via Vectorized Sampling-Based Planning", 2024. They compile a program for each
// robot, where we read tables.
//
// A rigid body that comes near something is first put in that thing's frame. There an obstacle lies
// along the axes, and an earlier body's spheres are the same in every lane.
#include "screen/screen_gaps.h"

#include "geometry/hull_tree.h"
#include "screen/screen_frames.h"
#include "screen/screen_gradient.h"
#include "screen/screen_solids.h"

_Static_assert(SCREEN_WIDTH == SINGLES, "a state in each lane");

// Units of the work meter: of placing a rigid body, of a change of frame, of a node of boxes, of a
// ball against an obstacle, of a ball against another, and of a look for a vertex.
enum {
  BODY_WORK = 12,
  FRAME_WORK = 5,
  NODE_WORK = 2,
  OBSTACLE_WORK = 2,
  BALL_WORK = 1,
  WITNESS_WORK = 20
};

// ---- One query ----------------------------------------------------------------------------------

// A pair whose spheres touch in some lanes, though its solids may not. It waits until the other
// spheres have been tested, since a sure contact makes the later lanes needless.
typedef struct {
  screened_pair pair;
  uint32_t lanes;
  float weight;
  screen_contact between;
} doubt;

#define MOST_DOUBTS 32

typedef struct {
  const screen_rules *rules;
  const screen_model *model;
  const sphere_model *spheres;
  screen_query *query;
  uint32_t live;  // the lanes that still matter
  work_meter *meter;
  size_t work;             // not yet spent
  screen_contact contact;  // the first so far
  size_t doubt_count;
  doubt doubts[MOST_DOUBTS];
  singles gaps;
  frame frames[MAX_RIGID_BODIES];
  point centers[MAX_RIGID_BODIES];  // of the rigid bodies' bounds
} screening;

LANES_INLINE void spend(screening *s) {
  s->live = work_meter_spend(s->meter, s->work) ? 0 : s->live;
  s->work = 0;
}

// As in kinematics.simd.c.
LANES_INLINE void place_bodies(screening *s, const screen_line *line) {
  const kinematic_chain *chain = &s->rules->manipulator->chain;
  const singles shares = singles_load(s->query->shares);
  const size_t count = chain->body_count;
  singles positions[MAX_RIGID_BODIES], sines[MAX_RIGID_BODIES], cosines[MAX_RIGID_BODIES];
  for (size_t b = 1; b < count; b++) {
    const size_t j = chain->bodies[b].driver;
    const singles driver = s->query->states ? singles_load(s->query->states[j])
                                            : singles_fma(shares, singles_of(line->change[j]),
                                                          singles_of(line->from[j]));
    positions[b] = driver * s->model->multipliers[b];
    singles_sin_cos(positions[b], &sines[b], &cosines[b]);
  }
  s->frames[0] = frame_of(&(const screen_transform){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
  s->centers[0] = point_of(s->model->bodies[0].center);
  for (size_t b = 1; b < count; b++) {
    const frame origin = frame_of(&s->model->origins[b]);
    frame f = compose(&s->frames[chain->bodies[b].parent], &origin);
    if (chain->bodies[b].is_prismatic) {
      f.origin = add(f.origin, f.z, positions[b]);
    } else {
      const point x = f.x;
      f.x = add(times(x, cosines[b]), f.y, sines[b]);
      f.y = add(times(f.y, cosines[b]), x, -sines[b]);
    }
    s->frames[b] = f;
    s->centers[b] = place(&f, point_of(s->model->bodies[b].center));
  }
  s->work += BODY_WORK * (count - 1);
}

LANES_INLINE bool is_within(const screening *s, singles squared, float reach) {
  return singles_below(squared, singles_of(reach * reach)) & s->live;
}

LANES_INLINE float weight_of(const screening *s, size_t body, size_t earlier) {
  return s->query->horizon > 0 ? s->query->weights[body][earlier] : 1;
}

LANES_INLINE void note_gaps(screening *s, singles gaps, float weight, screen_contact between) {
  s->gaps = singles_min(s->gaps, gaps * (1 / weight));
  const uint32_t contacts = singles_below(gaps, singles_of(0)) & s->live;
  if (contacts) {
    s->query->contacts |= contacts;
    s->live = s->query->finds_first ? (1U << lowest_bit(contacts)) - 1 : 0;
    s->contact = between;
  }
}

// ---- Behind the spheres -------------------------------------------------------------------------

static void test_solids(screening *s, const doubt *d, size_t lane) {
  const link_solid *solids = s->spheres->solids.items;
  const frame *own = &s->frames[solids[d->pair.solid].body];
  const frame f =
      d->pair.obstacle ? *own : seen_from(&s->frames[solids[d->pair.other_solid].body], own);
  singles gaps = singles_of(INFINITY);
  gaps[lane] = (float)screen_solid_gap(s->rules, d->pair, frame_in_lane(&f, lane),
                                       d->weight * s->query->horizon, LANES_ISA, s->meter);
  note_gaps(s, gaps, d->weight, d->between);
}

static void settle_doubts(screening *s) {
  for (size_t lane = 0; lane < SCREEN_WIDTH; lane++) {
    for (const doubt *d = s->doubts; d < s->doubts + s->doubt_count; d++) {
      if ((d->lanes & s->live) >> lane & 1) {
        test_solids(s, d, lane);
      }
    }
  }
  s->doubt_count = 0;
}

static void add_doubt(screening *s, doubt fresh) {
  for (doubt *d = s->doubts; d < s->doubts + s->doubt_count; d++) {
    if (d->pair.solid == fresh.pair.solid && d->pair.other_solid == fresh.pair.other_solid &&
        d->pair.obstacle == fresh.pair.obstacle) {
      d->lanes |= fresh.lanes;
      return;
    }
  }
  if (s->doubt_count == MOST_DOUBTS) {
    settle_doubts(s);
  }
  s->doubts[s->doubt_count++] = fresh;
}

// Of the gaps of a sphere that only covers its solid, those of a shallow contact say nothing. They
// become infinite, and their lanes are returned.
LANES_INLINE uint32_t take_doubtful(singles *gaps, float protrusion) {
  const single_bits is_doubtful = (single_bits)((*gaps < 0) & (*gaps >= -protrusion));
  const uint32_t doubtful = singles_below(*gaps, singles_of(0));
  *gaps = (singles)(((single_bits)*gaps & ~is_doubtful) |
                    ((single_bits)singles_of(INFINITY) & is_doubtful));
  return doubtful & ~singles_below(*gaps, singles_of(0));
}

// ---- Against the obstacles ----------------------------------------------------------------------

LANES_INLINE singles beyond(singles coordinate, float limit) {
  return singles_max(singles_abs(coordinate) - limit, singles_of(0));
}

// From a point in the obstacle's frame, and without its rounding. It is 0 inside.
LANES_INLINE singles squared_to_box(const screen_obstacle *o, point p) {
  const point outside = {beyond(p.x, o->half[0]), beyond(p.y, o->half[1]), beyond(p.z, o->half[2])};
  return dot(outside, outside);
}

LANES_INLINE singles squared_to_obstacle(const screen_obstacle *o, point p) {
  if (!o->is_cylinder) {
    return squared_to_box(o, p);
  }
  const singles across = beyond(singles_sqrt(singles_fma(p.x, p.x, p.y * p.y)), o->half[0]);
  const singles along = beyond(p.z, o->half[2]);
  return singles_fma(across, across, along * along);
}

// Most contacts with a patch are shown by one of its vertices, within `reach` of a sphere's centre.
static void find_witness(screening *s, point p, uint32_t doubtful, float reach,
                         screen_contact between) {
  const shape *patch = between.obstacle->shape;
  for (; (doubtful &= s->live); doubtful &= doubtful - 1) {
    const size_t lane = lowest_bit(doubtful);
    s->work += WITNESS_WORK;
    float vertex[3];
    const float center[3] = {p.x[lane], p.y[lane], p.z[lane]};
    if (sqrtf(hull_tree_near_vertex(patch->tree, center, vertex)) < reach + patch->radius) {
      singles gaps = singles_of(INFINITY);
      gaps[lane] = -1;
      note_gaps(s, gaps, 1, between);
    }
  }
}

// For a group with covers, or against a patch. `f` is the body's frame, seen from the obstacle.
static void test_covers(screening *s, const frame *f, float padding, float weight,
                        screen_contact between) {
  const screen_obstacle *o = between.obstacle;
  const sphere_group *group = &s->spheres->groups[between.group];
  singles least = singles_of(INFINITY);
  uint32_t doubtful[GROUP_SIZE], in_doubt = 0;
  for (uint32_t left = (uint32_t)between.members; left; left &= left - 1) {
    const size_t i = lowest_bit(left), index = group->first + i;
    const screen_ball *sphere = &screen_spheres_against(s->model, o)[index];
    const point p = place(f, point_of(sphere->center));
    singles gaps = singles_sqrt(squared_to_obstacle(o, p)) - (sphere->radius + padding);
    const float protrusion = s->model->protrusions[index];
    doubtful[i] = take_doubtful(&gaps, o->is_patch ? INFINITY : protrusion);
    if (o->is_patch && doubtful[i] & s->live) {
      find_witness(s, p, doubtful[i], sphere->radius - protrusion + padding, between);
    }
    in_doubt |= (uint32_t)(doubtful[i] != 0) << i;
    least = singles_min(least, gaps);
  }
  note_gaps(s, least, weight, between);
  for (; in_doubt; in_doubt &= in_doubt - 1) {
    const size_t i = lowest_bit(in_doubt);
    if (doubtful[i] & s->live) {
      const screened_pair pair = {s->spheres->spheres[group->first + i].solid, .obstacle = o};
      add_doubt(s, (doubt){pair, doubtful[i], weight, between});
    }
  }
}

static void test_obstacle(screening *s, size_t body, const screen_obstacle *o) {
  const body_bounds *bounds = &s->spheres->bodies[body];
  const float padding = o->rounding + (o->is_wall ? s->rules->wall_padding : s->rules->padding);
  const float weight = weight_of(s, body, 0), margin = padding + weight * s->query->horizon;
  const screen_ball *spheres = screen_spheres_against(s->model, o);
  const frame from_world = frame_of(&o->from_world), f = compose(&from_world, &s->frames[body]);
  for (size_t n = bounds->first; n < bounds->end; n++) {
    const screen_ball *bound = &s->model->groups[n];
    if (!is_within(s, squared_to_box(o, place(&f, point_of(bound->center))),
                   bound->radius + margin)) {
      continue;
    }
    const sphere_group *group = &s->spheres->groups[n];
    const collision_filter *filter = &s->rules->manipulator->collision_filter;
    const uint64_t members = collision_filter_exposed(
        filter, s->spheres, group, o->is_wall ? filter->first_wall + o->index : o->index);
    s->work += OBSTACLE_WORK * group->count;
    if (group->covers || o->is_patch) {
      test_covers(s, &f, padding, weight, (screen_contact){n, members, .obstacle = o});
      continue;
    }
    singles least = singles_of(INFINITY);
    for (uint32_t left = (uint32_t)members; left; left &= left - 1) {
      const screen_ball *sphere = &spheres[group->first + lowest_bit(left)];
      const singles squared = squared_to_obstacle(o, place(&f, point_of(sphere->center)));
      least = singles_min(least, singles_sqrt(squared) - sphere->radius);
    }
    note_gaps(s, least - padding, weight, (screen_contact){n, members, .obstacle = o});
  }
  s->work += FRAME_WORK + OBSTACLE_WORK * (bounds->end - bounds->first);
}

// A rigid body's bound with its margin, and the box around that in all lanes.
typedef struct {
  size_t body;
  float reach;
  point low, high;
} swept_bound;

// Tests the obstacles under `count` nodes of one level.
static void test_nodes(screening *s, const screen_tree *tree, const swept_bound *swept,
                       size_t level, size_t first, size_t count) {
  uint32_t meeting = 0;
  for (size_t i = 0; i < count; i++) {
    const screen_node *node = &tree->levels[level][first + i];
    const singles x = singles_max(singles_load(node->low[0]) - swept->high.x,
                                  swept->low.x - singles_load(node->high[0]));
    const singles y = singles_max(singles_load(node->low[1]) - swept->high.y,
                                  swept->low.y - singles_load(node->high[1]));
    const singles z = singles_max(singles_load(node->low[2]) - swept->high.z,
                                  swept->low.z - singles_load(node->high[2]));
    meeting |= singles_below(singles_max(singles_max(x, y), z), singles_of(0)) << SCREEN_WIDTH * i;
  }
  s->work += NODE_WORK * count;
  if (level > 0) {
    for (; meeting && s->live; meeting &= meeting - 1) {
      test_nodes(s, tree, swept, level - 1, SCREEN_WIDTH * first + lowest_bit(meeting), 1);
      spend(s);
    }
    return;
  }

  // Which obstacles are near is hard to predict, so they are all found before any branch on it.
  const screen_obstacle *obstacles = tree->obstacles + SCREEN_WIDTH * first;
  uint32_t near = 0;
  for (; meeting; meeting &= meeting - 1) {
    const screen_obstacle *o = &obstacles[lowest_bit(meeting)];
    const frame from_world = frame_of(&o->from_world);
    const singles squared = squared_to_box(o, place(&from_world, s->centers[swept->body]));
    near |= (uint32_t)is_within(s, squared, swept->reach + o->rounding) << lowest_bit(meeting);
    s->work += OBSTACLE_WORK;
  }
  for (; near && s->live; near &= near - 1) {
    test_obstacle(s, swept->body, &obstacles[lowest_bit(near)]);
  }
}

LANES_INLINE void test_obstacles(screening *s, size_t body) {
  const point c = s->centers[body];
  const float reach =
      s->model->bodies[body].radius + s->rules->padding + weight_of(s, body, 0) * s->query->horizon;
  const swept_bound swept = {
      body,
      reach,
      {singles_least(c.x) - reach, singles_least(c.y) - reach, singles_least(c.z) - reach},
      {reach - singles_least(-c.x), reach - singles_least(-c.y), reach - singles_least(-c.z)}};
  const screen_tree *tree = &s->model->tree, *added = &s->model->added;
  test_nodes(s, tree, &swept, tree->top_level, 0, tree->top_count);
  if (added->top_count > 0) {
    test_nodes(s, added, &swept, added->top_level, 0, added->top_count);
  }
}

// ---- Against itself -----------------------------------------------------------------------------

// A bit for each of the earlier group's spheres, in the first column of a `group_pair`'s members.
#define FIRST_COLUMN UINT64_C(0x0101010101010101)

// For groups of which either has covers. `f` is as below.
static void test_covered_groups(screening *s, const frame *f, float weight,
                                screen_contact between) {
  const size_t first = s->spheres->groups[between.group].first,
               first_row = s->spheres->groups[between.earlier_group].first;
  singles least = singles_of(INFINITY);
  uint8_t doubtful[GROUP_SIZE * GROUP_SIZE];
  uint64_t in_doubt = 0;
  for (size_t i = 0; i < s->spheres->groups[between.group].count; i++) {
    const screen_ball *sphere = &s->model->spheres[first + i];
    const point p = place(f, point_of(sphere->center));
    for (uint64_t left = between.members & FIRST_COLUMN << i; left; left &= left - 1) {
      const size_t bit = (size_t)__builtin_ctzll(left), k = first_row + bit / GROUP_SIZE;
      const screen_ball *row = &s->model->spheres[k];
      singles gaps = singles_sqrt(squared_apart(p, point_of(row->center))) -
                     (sphere->radius + row->radius + s->rules->self_padding);
      doubtful[bit] = (uint8_t)take_doubtful(&gaps, s->model->protrusions[first + i] +
                                                        s->model->protrusions[k]);
      in_doubt |= (uint64_t)(doubtful[bit] != 0) << bit;
      least = singles_min(least, gaps);
      s->work += BALL_WORK;
    }
  }
  note_gaps(s, least, weight, between);
  for (const link_sphere *spheres = s->spheres->spheres; in_doubt; in_doubt &= in_doubt - 1) {
    const size_t bit = (size_t)__builtin_ctzll(in_doubt);
    const screened_pair pair = {spheres[first + bit % GROUP_SIZE].solid,
                                .other_solid = spheres[first_row + bit / GROUP_SIZE].solid};
    if (doubtful[bit] & s->live) {
      add_doubt(s, (doubt){pair, doubtful[bit], weight, between});
    }
  }
}

// `f` is the later body's frame, seen from the earlier one's.
LANES_INLINE void test_groups(screening *s, const group_pair *pair, const frame *f, float weight) {
  const sphere_group *later = &s->spheres->groups[pair->later];
  const screen_ball *earlier = &s->model->spheres[s->spheres->groups[pair->earlier].first];
  const screen_ball *bound = &s->model->groups[pair->later],
                    *other = &s->model->groups[pair->earlier];
  const point center = place(f, point_of(bound->center));
  const float reach = bound->radius + s->rules->self_padding + weight * s->query->horizon;
  s->work += OBSTACLE_WORK;
  if (!is_within(s, squared_apart(center, point_of(other->center)), reach + other->radius)) {
    return;
  }

  // Keep the earlier spheres that are near the later bound.
  uint64_t members = 0;
  for (uint32_t left = pair->rows; left; left &= left - 1) {
    const uint32_t k = lowest_bit(left);
    const bool is_near =
        is_within(s, squared_apart(center, point_of(earlier[k].center)), reach + earlier[k].radius);
    members |= (uint64_t)is_near * UINT8_MAX << GROUP_SIZE * k;
    s->work += BALL_WORK;
  }
  members &= pair->members;
  if (!members) {
    return;
  }
  if (later->covers | s->spheres->groups[pair->earlier].covers) {
    test_covered_groups(s, f, weight,
                        (screen_contact){pair->later, members, .earlier_group = pair->earlier});
    return;
  }

  singles least = singles_of(INFINITY);
  for (size_t i = 0; i < later->count; i++) {
    const screen_ball *sphere = &s->model->spheres[later->first + i];
    const point p = place(f, point_of(sphere->center));
    for (uint64_t left = members >> i & FIRST_COLUMN; left; left &= left - 1) {
      const screen_ball *row = &earlier[__builtin_ctzll(left) / GROUP_SIZE];
      const singles apart = singles_sqrt(squared_apart(p, point_of(row->center)));
      least = singles_min(least, apart - (sphere->radius + row->radius));
      s->work += BALL_WORK;
    }
  }
  note_gaps(s, least - s->rules->self_padding, weight,
            (screen_contact){pair->later, members, .earlier_group = pair->earlier});
}

LANES_INLINE void test_earlier_bodies(screening *s, size_t body) {
  const collision_filter *filter = &s->rules->manipulator->collision_filter;
  const body_pair *pairs = filter->body_pairs + filter->first_body_pair[body];
  const size_t count = filter->first_body_pair[body + 1] - filter->first_body_pair[body];
  const float reach = s->model->bodies[body].radius + s->rules->self_padding;
  uint32_t near = 0;
  for (size_t i = 0; i < count; i++) {
    const size_t earlier = pairs[i].earlier;
    const float margin =
        s->model->bodies[earlier].radius + weight_of(s, body, earlier) * s->query->horizon;
    near |=
        (uint32_t)is_within(s, squared_apart(s->centers[body], s->centers[earlier]), reach + margin)
        << i;
  }
  s->work += BALL_WORK * count;
  for (; near && s->live; near &= near - 1) {
    const body_pair *pair = &pairs[lowest_bit(near)];
    const frame f = seen_from(&s->frames[pair->earlier], &s->frames[body]);
    for (size_t n = pair->first; n < pair->end; n++) {
      test_groups(s, &filter->group_pairs[n], &f, weight_of(s, body, pair->earlier));
    }
    s->work += FRAME_WORK;
  }
}

// ---- All together -------------------------------------------------------------------------------

// The far end collides most often, so it goes first.
void LANES_NAME(screen_gaps)(const screen_rules *rules, const screen_line *line, screen_query *q,
                             work_meter *w) {
  const manipulator_model *manipulator = rules->manipulator;
  const size_t last = manipulator->chain.body_count - 1;
  screening s;
  s.rules = rules;
  s.model = rules->model;
  s.spheres = &manipulator->sphere_model;
  s.query = q;
  s.meter = w;
  s.live = (1U << SCREEN_WIDTH) - 1;
  s.work = s.doubt_count = q->contacts = 0;
  s.gaps = singles_of(q->horizon);
  place_bodies(&s, line);
  for (size_t body = last; body > 0 && s.live; body--) {
    if (manipulator->nearby_obstacles[body].count > 0) {
      test_obstacles(&s, body);
    }
  }
  for (size_t body = last; body > 0 && s.live; body--) {
    test_earlier_bodies(&s, body);
  }
  if (s.doubt_count > 0) {
    settle_doubts(&s);
  }
  if (q->contacts && q->gradient) {
    LANES_NAME(screen_gradient)(rules, &s.contact, s.frames, q);
    s.work += BODY_WORK * last / 2;
  }
  singles_store(q->gaps, s.gaps);
  spend(&s);
  q->contacts |= w->stopped;
}
