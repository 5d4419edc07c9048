#include "experience/roadmap.h"

#include "clustering/hdbscan.h"
#include "experience/motion_families.h"
#include "simulation/simulator.h"
#include "support/error.h"

enum {
  // For a motion of the mean cost, if there is room. A repair finds the best state near a waypoint,
  // so more would gain little.
  USUAL_WAYPOINTS = 16,

  // HDBSCAN's settings. The neighbours that it finds are also those that may be linked.
  SMALLEST_PASSAGE = 4,
  NEIGHBOURS = 8,
};
_Static_assert(MOST_WAYPOINTS <= UINT16_MAX, "a waypoint's number fits a link");

// A component that the motions hardly change counts as changing by this share of the most that any
// does, in the system's distance. Otherwise any gap in it would outweigh all others.
static const double LEAST_CHANGE_SHARE = 0.05;

// Of clustering one waypoint, for each of its components.
static const double CLUSTERING_WORK = 250;

size_t roadmap_bytes_per_motion(const motion_space *space) {
  return (USUAL_WAYPOINTS + 2) *
         (sizeof(waypoint) + sizeof(waypoint_links) + space->state_size * sizeof(double));
}

double roadmap_work_per_motion(const motion_space *space) {
  return CLUSTERING_WORK * USUAL_WAYPOINTS * (double)space->state_size;
}

void roadmap_normalise(const roadmap *map, const double *state, double *normal) {
  const metric *m = &map->space->distance;
  metric_copy_wrapped(m, normal, state);
  if (m->has_rotations) {
    metric_align_rotations(m, stored_motion_state(map->motions[0], 0), normal);
  }
}

// ---- Waypoints ----------------------------------------------------------------------------------

static double total_cost(const roadmap *map) {
  double total = 0;
  for (size_t m = 0; m < map->motion_count; m++) {
    total += map->motions[m]->trajectory->cost;
  }
  return total;
}

// Each motion gets its two ends besides its share, and one more for rounding.
static size_t shared_waypoints(size_t motions) {
  return min_size(USUAL_WAYPOINTS * motions, MOST_WAYPOINTS - 3 * motions);
}

static void reserve(roadmap *map, arena *a) {
  const size_t capacity = shared_waypoints(map->motion_count) + 3 * map->motion_count;
  map->families = arena_take(a, map->motion_count, sizeof *map->families);
  map->firsts = arena_take(a, map->motion_count + 1, sizeof *map->firsts);
  map->waypoints = arena_take(a, capacity, sizeof *map->waypoints);
  map->links = arena_take(a, capacity, sizeof *map->links);
  map->states = batch_reserve(a, map->space->state_size, capacity);
}

static void add_waypoint(roadmap *map, size_t m, size_t vertex, double stretch_cost) {
  double state[MABRRT_MAX_DIMENSIONS];
  roadmap_normalise(map, stored_motion_state(map->motions[m], vertex), state);
  batch_set(map->states, map->count, state, map->space->state_size);
  map->waypoints[map->count++] =
      (waypoint){.motion = (uint16_t)m, .vertex = (uint32_t)vertex, .cost = stretch_cost};
}

static void add_waypoints(roadmap *map) {
  const double spacing =
      greater(total_cost(map) / (double)shared_waypoints(map->motion_count), 1 / FREE_BOUND);
  for (size_t m = 0; m < map->motion_count; m++) {
    const double *costs = map->motions[m]->costs;
    const size_t end = map->motions[m]->trajectory->edge_count;
    map->firsts[m] = (uint32_t)map->count;
    add_waypoint(map, m, 0, 0);
    for (size_t vertex = 1, last = 0; vertex <= end; vertex++) {
      if (vertex == end || floor(costs[vertex] / spacing) > floor(costs[last] / spacing)) {
        add_waypoint(map, m, vertex, costs[vertex] - costs[last]);
        last = vertex;
      }
    }
  }
  map->firsts[map->motion_count] = (uint32_t)map->count;
}

// ---- The distance -------------------------------------------------------------------------------

// The change from the motion's previous waypoint, or none if it is the first.
static void change_up_to(const roadmap *map, size_t w, double *change) {
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  batch_get(map->states, map->waypoints[w].vertex > 0 ? w - 1 : w, from, map->gap.size);
  batch_get(map->states, w, to, map->gap.size);
  metric_difference(&map->gap, from, to, change);
}

static void weigh_by_changes(roadmap *map) {
  const double *weights = map->space->distance.weights;
  double travel[MABRRT_MAX_DIMENSIONS] = {0}, change[MABRRT_MAX_DIMENSIONS];
  double most = 1 / LARGEST_NUMBER;
  for (size_t w = 0; w < map->count; w++) {
    change_up_to(map, w, change);
    for (size_t i = 0; i < map->gap.size; i++) {
      travel[i] += weights[i] * fabs(change[i]);
      most = greater(most, travel[i]);
    }
  }
  for (size_t i = 0; i < map->gap.size; i++) {
    map->gap.weights[i] = weights[i] / greater(travel[i], LEAST_CHANGE_SHARE * most);
  }
}

static void fit_distance(roadmap *map) {
  const size_t size = map->space->state_size;
  metric_add_norm(&map->gap, size, 1);
  for (size_t i = 0; i < size; i++) {
    map->gap.is_angle[i] = map->space->distance.is_angle[i];
  }
  weigh_by_changes(map);

  const double origin[MABRRT_MAX_DIMENSIONS] = {0};
  double length = 0, change[MABRRT_MAX_DIMENSIONS];
  for (size_t w = 0; w < map->count; w++) {
    change_up_to(map, w, change);
    length += metric_distance(&map->gap, origin, change);
  }
  const double total = total_cost(map);
  for (size_t i = 0; i < size && length > 0 && total > 0; i++) {
    map->gap.weights[i] *= total / length;
  }
}

// ---- Passages and links -------------------------------------------------------------------------

static void link_neighbours(roadmap *map, const point_index *index) {
  for (size_t point = 0; point < map->count; point++) {
    const size_t from = index->origins[point].item;
    const ranked *near = point_index_neighbors(index, point);
    waypoint_links *links = &map->links[from];
    for (size_t n = 0; n < index->neighbor_count && links->count < MOST_LINKS; n++) {
      const size_t to = index->origins[near[n].item].item;
      if (map->waypoints[to].motion != map->waypoints[from].motion) {
        links->to[links->count] = (uint16_t)to;
        links->gaps[links->count++] = (float)near[n].key;
      }
    }
  }
}

static double *reserve_clustering(const roadmap *map, hdbscan *h, arena *a) {
  hdbscan_reserve(h, a, isa_widest(), &map->gap, map->count, NEIGHBOURS);
  return arena_take(a, map->count * map->gap.size, sizeof(double));
}

static bool find_passages(roadmap *map, work_meter *w) {
  hdbscan h;
  arena memory = {0};
  reserve_clustering(map, &h, &memory);
  if (!arena_open(&memory)) {
    return false;
  }
  const size_t size = map->gap.size;
  double *rows = reserve_clustering(map, &h, &memory);
  for (size_t i = 0; i < map->count; i++) {
    batch_get(map->states, i, rows + i * size, size);
  }
  const bool is_done = hdbscan_run(&h, rows, size, map->count, SMALLEST_PASSAGE, NEIGHBOURS, w);
  if (is_done) {
    for (size_t i = 0, next = h.cluster_count; i < map->count; i++) {
      map->waypoints[i].passage = h.labels[i] >= 0 ? (uint16_t)h.labels[i] : (uint16_t)next++;
    }
    link_neighbours(map, &h.point_index);
  }
  arena_close(&memory);
  return is_done;
}

// ---- Life cycle ---------------------------------------------------------------------------------

roadmap *roadmap_create(const motion_space *space, stored_motion *const *motions, size_t count,
                        work_meter *w) {
  roadmap map = {.space = space, .motions = motions, .motion_count = count};
  reserve(&map, &map.memory);
  arena_keep(&map.memory, &map, sizeof map);
  if (!arena_open(&map.memory)) {
    return NULL;
  }
  reserve(&map, &map.memory);
  add_waypoints(&map);
  fit_distance(&map);
  if (!find_passages(&map, w) || !motion_families_find(space, motions, count, map.families)) {
    arena_close(&map.memory);
    return NULL;
  }
  return arena_keep(&map.memory, &map, sizeof map);
}

void roadmap_destroy(roadmap *map) {
  if (map) {
    arena memory = map->memory;
    arena_close(&memory);
  }
}
