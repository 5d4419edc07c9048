#include "search/route_archive.h"

#include "problem/families.h"
#include "support/order.h"

enum {
  FEWEST_INTERVALS = 32,  // that are kept of a solution; with fewer they would cut its corners
  MOST_SHOWN = 16,        // families; more would hide one another in a picture
  SHOWN_POINTS = 49,
};

// When a route has to go, one that its family can spare counts as this many times as poor.
static const double SPARE_FACTOR = 2;

// Units of work: for each number of a route that is kept, and for comparing it with another.
static const double NUMBER_WORK = 12, COMPARISON_WORK = 60;

void route_archive_reserve(route_archive *archive, arena *a, simulator *sim, size_t capacity) {
  *archive = (route_archive){.sim = sim, .capacity = capacity};
  const robot *r = sim->robot;
  archive->routes = arena_take(a, capacity, sizeof *archive->routes);
  archive->families = arena_take(a, capacity, sizeof *archive->families);
  archive->numbers = arena_take(a, capacity * (r->state_size + r->control_size),
                                (MOST_ROUTE_INTERVALS + 1) * sizeof *archive->numbers);
}

// ---- Families -----------------------------------------------------------------------------------

static size_t index_of_family(const route_archive *archive, uint64_t id) {
  size_t index = 0;
  while (index < archive->family_count && archive->families[index].id != id) {
    index++;
  }
  return index;
}

const route_family *route_archive_family(const route_archive *archive,
                                         const archived_route *route) {
  return &archive->families[index_of_family(archive, route->family)];
}

static void count_member(route_family *f, archived_route *route) {
  f->members++;
  f->pulls += route->pulls;
  f->arrivals += route->arrivals;
  f->length = lesser(f->length, route->outline.length);
  if (route->cost < (f->cheapest ? f->cheapest->cost : INFINITY)) {
    f->cheapest = route;
  }
  if (route->status == ROUTE_UNTRIED &&
      (!f->untried || route->outline.length < f->untried->outline.length)) {
    f->untried = route;
  }
}

void route_archive_tally(route_archive *archive) {
  archive->family_count = 0;
  for (archived_route *route = archive->routes; route < archive->routes + archive->count; route++) {
    const size_t index = index_of_family(archive, route->family);
    if (index == archive->family_count) {
      archive->families[archive->family_count++] =
          (route_family){.id = route->family, .length = INFINITY};
    }
    count_member(&archive->families[index], route);
  }
}

archived_route *route_archive_find(const route_archive *archive, uint64_t serial) {
  for (size_t i = 0; i < archive->count; i++) {
    if (archive->routes[i].serial == serial) {
      return &archive->routes[i];
    }
  }
  return NULL;
}

// ---- Making room --------------------------------------------------------------------------------

// A motion is judged by its cost and a line by its length, each against the least of its kind.
static archived_route *find_poorest(const route_archive *archive) {
  double least_cost = INFINITY, least_length = INFINITY, worst = 0;
  for (size_t i = 0; i < archive->count; i++) {
    least_cost = lesser(least_cost, archive->routes[i].cost);
    least_length = lesser(least_length, archive->routes[i].outline.length);
  }
  archived_route *poorest = archive->routes;
  for (archived_route *route = archive->routes; route < archive->routes + archive->count; route++) {
    const route_family *f = route_archive_family(archive, route);
    const bool is_spare = f->members > 1 && route != f->cheapest && route != f->untried;
    const double poorness =
        (is_spare ? SPARE_FACTOR : 1) *
        (route->cost < INFINITY ? route->cost / least_cost : route->outline.length / least_length);
    if (poorness > worst) {
      worst = poorness;
      poorest = route;
    }
  }
  return poorest;
}

static void leave_evidence(route_archive *archive, const archived_route *dropped) {
  for (archived_route *heir = archive->routes; heir < archive->routes + archive->count; heir++) {
    if (heir != dropped && heir->family == dropped->family) {
      heir->pulls += dropped->pulls;
      heir->arrivals += dropped->arrivals;
      return;
    }
  }
}

static archived_route *take_place(route_archive *archive, route_status status, double total) {
  archived_route *route = archive->routes + archive->count;
  if (archive->count < archive->capacity) {
    archive->count++;
  } else {
    route_archive_tally(archive);
    route = find_poorest(archive);
    leave_evidence(archive, route);
  }
  const robot *r = archive->sim->robot;
  const size_t stride = MOST_ROUTE_INTERVALS + 1, rows = r->state_size + r->control_size;
  double *numbers = archive->numbers + (size_t)(route - archive->routes) * rows * stride;
  *route = (archived_route){.serial = ++archive->serials, .status = status, .cost = total};
  route->knots.states = (batch){numbers, stride};
  route->knots.controls = (batch){numbers + r->state_size * stride, stride};
  return route;
}

// ---- Adding routes ------------------------------------------------------------------------------

static void state_along(const robot *r, const knots *k, double share, double *state) {
  const double place = share * (double)k->count;
  const size_t before = min_size((size_t)place, k->count - 1);
  double next[MABRRT_MAX_DIMENSIONS];
  batch_get(k->states, before, state, r->state_size);
  batch_get(k->states, before + 1, next, r->state_size);
  metric_between(&r->metric, state, next, place - (double)before, state);
  metric_copy_wrapped(&r->metric, state, state);
}

// Each interval takes the control of the old one in its middle.
void knots_resample_straight(knots *k, const robot *r, const knots *from, size_t count) {
  k->count = count;
  k->steps = from->steps;
  for (size_t i = 0; i <= count; i++) {
    double numbers[MABRRT_MAX_DIMENSIONS];
    state_along(r, from, (double)i / (double)count, numbers);
    batch_set(k->states, i, numbers, r->state_size);
    if (i < count) {
      batch_get(from->controls, (2 * i + 1) * from->count / (2 * count), numbers, r->control_size);
      batch_set(k->controls, i, numbers, r->control_size);
    }
  }
}

static archived_route *find_family(route_archive *archive, archived_route *route) {
  const robot *r = archive->sim->robot;
  route->outline = route_outline_of(r, &route->knots);
  double least = SAME_WAY_DIFFERENCE;
  for (const archived_route *other = archive->routes; other < archive->routes + archive->count;
       other++) {
    const double difference = route_outline_difference(&route->outline, &other->outline);
    if (other != route && difference < least) {
      least = difference;
      route->family = other->family;
    }
  }
  route->family = route->family ? route->family : ++archive->family_ids;

  const size_t numbers = route->knots.count * (r->state_size + r->control_size);
  const double work = NUMBER_WORK * (double)numbers + COMPARISON_WORK * (double)archive->count;
  simulator_charge(archive->sim, work);
  archive->work += work;
  return route;
}

archived_route *route_archive_add_line(route_archive *archive, const polyline *line) {
  archived_route *route = take_place(archive, ROUTE_UNTRIED, INFINITY);
  route->knots.count = line->count - 1;
  for (size_t i = 0; i < line->count; i++) {
    batch_set(route->knots.states, i, polyline_at(line, i), line->size);
  }
  return find_family(archive, route);
}

archived_route *route_archive_add_solution(route_archive *archive, const control_path *solution) {
  archived_route *route = take_place(archive, ROUTE_SOLVED, control_path_cost(solution));
  knots_from_control_path(
      &route->knots, archive->sim->robot, solution,
      min_size(max_size(solution->count, FEWEST_INTERVALS), MOST_ROUTE_INTERVALS));
  return find_family(archive, route);
}

archived_route *route_archive_add_prediction(route_archive *archive, const knots *reached,
                                             double total) {
  archived_route *route = take_place(archive, ROUTE_PREDICTED, total);
  knots_resample_straight(&route->knots, archive->sim->robot, reached,
                          min_size(reached->count, MOST_ROUTE_INTERVALS));
  return find_family(archive, route);
}

// ---- Regrouping ---------------------------------------------------------------------------------

void route_archive_prepare_grouping(const route_archive *archive, route_grouping *g) {
  g->count = archive->count;
  for (size_t i = 0; i < archive->count; i++) {
    g->outlines[i] = archive->routes[i].outline;
    g->serials[i] = archive->routes[i].serial;
  }
}

// Routes keep their places, so the copy and the archive are in the same order.
static bool is_in_group(const route_archive *archive, const route_grouping *g, size_t i,
                        size_t group) {
  return g->groups[i] == group && g->serials[i] == archive->routes[i].serial;
}

// The family of its oldest member, unless an earlier group has kept that. 0 if it has no member.
static uint64_t name_group(route_archive *archive, const route_grouping *g, size_t group) {
  const archived_route *oldest = NULL;
  for (size_t i = 0; i < g->count; i++) {
    if (is_in_group(archive, g, i, group) && (!oldest || g->serials[i] < oldest->serial)) {
      oldest = &archive->routes[i];
    }
  }
  for (size_t i = 0; oldest && i < g->count; i++) {
    if (g->groups[i] < group && is_in_group(archive, g, i, g->groups[i]) &&
        archive->routes[i].family == oldest->family) {
      return ++archive->family_ids;
    }
  }
  return oldest ? oldest->family : 0;
}

void route_archive_regroup(route_archive *archive, const route_grouping *g) {
  for (size_t group = 0; group < g->count; group++) {
    const uint64_t id = g->groups[group] == group ? name_group(archive, g, group) : 0;
    for (size_t i = 0; id && i < g->count; i++) {
      if (is_in_group(archive, g, i, group)) {
        archive->routes[i].family = id;
      }
    }
  }
}

// ---- Showing them -------------------------------------------------------------------------------

mabrrt_families *route_archive_export(route_archive *archive) {
  ranked order[MOST_ARCHIVED_ROUTES];
  size_t count = 0;
  route_archive_tally(archive);
  for (uint32_t i = 0; i < archive->family_count; i++) {
    if (archive->families[i].cheapest) {
      order[count++] = (ranked){archive->families[i].cheapest->cost, i};
    }
  }
  order_sort(order, count);

  const robot *r = archive->sim->robot;
  mabrrt_families *shown =
      families_create(min_size(count, MOST_SHOWN), SHOWN_POINTS, r->state_size);
  for (size_t i = 0; shown && i < shown->count; i++) {
    const route_family *f = &archive->families[order[i].item];
    for (size_t point = 0; point < SHOWN_POINTS; point++) {
      state_along(r, &f->cheapest->knots, (double)point / (SHOWN_POINTS - 1),
                  shown->states + (i * SHOWN_POINTS + point) * r->state_size);
    }
    shown->costs[i] = f->cheapest->cost * archive->sim->problem->cost.unit;
    shown->route_counts[i] = f->members;
    shown->pulls[i] = f->pulls;
  }
  return shown;
}
