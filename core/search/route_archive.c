#include "search/route_archive.h"

#include "problem/families.h"
#include "support/order.h"

enum {
  FEWEST_POINTS = 33,  // that are kept of a solution; with fewer they would cut its corners
  MOST_SHOWN = 16,     // families; more would hide one another in a picture
  SHOWN_POINTS = 49,
};

// A family is not shown if it costs over this many times the cheapest, or differs by less than this
// from a cheaper one. It would not be taken for another way round.
static const double MOST_SHOWN_COST = 1.5, SHOWN_DIFFERENCE = 0.04;

// When a route has to go, one that its family can spare counts as this many times as poor.
static const double SPARE_FACTOR = 2;

// Units of work: for each number of a route that is kept, and for comparing it with another.
static const double NUMBER_WORK = 12, COMPARISON_WORK = 60;

void route_archive_reserve(route_archive *archive, arena *a, simulator *sim, size_t capacity) {
  *archive = (route_archive){.sim = sim, .capacity = capacity};
  archive->routes = arena_take(a, capacity, sizeof *archive->routes);
  archive->families = arena_take(a, capacity, sizeof *archive->families);
  archive->numbers = arena_take(a, capacity * MOST_ROUTE_POINTS * sim->robot->state_size,
                                sizeof *archive->numbers);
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
  f->outcome = lesser(f->outcome, route->outcome);
  if (route->cost < (f->cheapest ? f->cheapest->cost : INFINITY)) {
    f->cheapest = route;
  }
  if (route->is_untried && (!f->untried || route->outline.length < f->untried->outline.length)) {
    f->untried = route;
  }
}

void route_archive_tally(route_archive *archive) {
  archive->family_count = 0;
  for (archived_route *route = archive->routes; route < archive->routes + archive->count; route++) {
    const size_t index = index_of_family(archive, route->family);
    if (index == archive->family_count) {
      archive->families[archive->family_count++] =
          (route_family){.id = route->family, .outcome = INFINITY};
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

// A motion is judged by its cost and a guess by its length, each against the least of its kind.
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
      heir->outcome = lesser(heir->outcome, dropped->outcome);
      heir->pulls += dropped->pulls;
      heir->arrivals += dropped->arrivals;
      return;
    }
  }
}

static archived_route *take_place(route_archive *archive, double total) {
  archived_route *route = archive->routes + archive->count;
  if (archive->count < archive->capacity) {
    archive->count++;
  } else {
    route_archive_tally(archive);
    route = find_poorest(archive);
    leave_evidence(archive, route);
  }
  const size_t size = archive->sim->robot->state_size, index = (size_t)(route - archive->routes);
  *route = (archived_route){.serial = ++archive->serials, .cost = total, .outcome = INFINITY};
  route->line = (polyline){.capacity = MOST_ROUTE_POINTS,
                           .size = size,
                           .points = archive->numbers + index * MOST_ROUTE_POINTS * size};
  return route;
}

// ---- Adding routes ------------------------------------------------------------------------------

static archived_route *find_family(route_archive *archive, archived_route *route) {
  const robot *r = archive->sim->robot;
  route->outline = route_outline_of(r, &route->line);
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

  const size_t numbers = route->line.count * r->state_size;
  const double work = NUMBER_WORK * (double)numbers + COMPARISON_WORK * (double)archive->count;
  simulator_charge(archive->sim, work);
  archive->work += work;
  return route;
}

archived_route *route_archive_add_guess(route_archive *archive, const polyline *line) {
  archived_route *route = take_place(archive, INFINITY);
  route->is_untried = true;
  polyline_splice(&route->line, 0, 0, line->points, line->count);
  return find_family(archive, route);
}

archived_route *route_archive_add_solution(route_archive *archive, const control_path *solution) {
  archived_route *route = take_place(archive, control_path_cost(solution));
  route->line.count = min_size(max_size(solution->count + 1, FEWEST_POINTS), MOST_ROUTE_POINTS);
  for (size_t i = 0; i < route->line.count; i++) {
    const double step =
        (double)(i * control_path_steps(solution)) / (double)(route->line.count - 1);
    control_path_state_at(solution, archive->sim->robot, step, polyline_at(&route->line, i));
  }
  return find_family(archive, route);
}

archived_route *route_archive_add_iterate(route_archive *archive, const knots *reached,
                                          double total) {
  archived_route *route = take_place(archive, total);
  route->line.count = min_size(reached->count + 1, MOST_ROUTE_POINTS);
  for (size_t i = 0; i < route->line.count; i++) {
    batch_get(reached->states, i * reached->count / (route->line.count - 1),
              polyline_at(&route->line, i), route->line.size);
  }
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

static void show_states(const robot *r, const polyline *line, double *states) {
  for (size_t point = 0; point < SHOWN_POINTS; point++) {
    const double place = (double)(point * (line->count - 1)) / (SHOWN_POINTS - 1);
    const size_t before = min_size((size_t)place, line->count - 2);
    double *state = states + point * r->state_size;
    metric_between(&r->metric, polyline_at(line, before), polyline_at(line, before + 1),
                   place - (double)before, state);
    metric_copy_wrapped(&r->metric, state, state);
  }
}

static bool is_worth_showing(const archived_route *route, const route_family *const *cheaper,
                             size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (route_outline_difference(&route->outline, &cheaper[i]->cheapest->outline) <
        SHOWN_DIFFERENCE) {
      return false;
    }
  }
  return count == 0 || route->cost <= MOST_SHOWN_COST * cheaper[0]->cheapest->cost;
}

// Returns how many there are.
static size_t choose_shown(route_archive *archive, const route_family *chosen[MOST_SHOWN]) {
  ranked order[MOST_ARCHIVED_ROUTES];
  size_t count = 0, chosen_count = 0;
  route_archive_tally(archive);
  for (uint32_t i = 0; i < archive->family_count; i++) {
    if (archive->families[i].cheapest) {
      order[count++] = (ranked){archive->families[i].cheapest->cost, i};
    }
  }
  order_sort(order, count);
  for (size_t i = 0; i < count && chosen_count < MOST_SHOWN; i++) {
    const route_family *f = &archive->families[order[i].item];
    if (is_worth_showing(f->cheapest, chosen, chosen_count)) {
      chosen[chosen_count++] = f;
    }
  }
  return chosen_count;
}

mabrrt_families *route_archive_export(route_archive *archive) {
  const route_family *chosen[MOST_SHOWN];
  const size_t count = choose_shown(archive, chosen);
  const robot *r = archive->sim->robot;
  mabrrt_families *shown = families_create(count, SHOWN_POINTS, r->state_size);
  for (size_t i = 0; shown && i < count; i++) {
    const route_family *f = chosen[i];
    show_states(r, &f->cheapest->line, shown->states + i * SHOWN_POINTS * r->state_size);
    shown->costs[i] = f->cheapest->cost * archive->sim->problem->cost.unit;
    shown->route_counts[i] = f->members;
    shown->pulls[i] = f->pulls;
  }
  return shown;
}
