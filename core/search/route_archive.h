// The routes that a worker has met, in families that go the same way. They are guesses that have
// yet to be tried, the results of attempts, and the other methods' solutions.
//
// A new route joins the family of the nearest, if that is very near, and otherwise founds one. From
// time to time HDBSCAN regroups them all (route_grouping.h). The evidence is kept with the routes,
// so a family's record is the sum of its members', and lasts however they are regrouped.
#ifndef SEARCH_ROUTE_ARCHIVE_H
#define SEARCH_ROUTE_ARCHIVE_H

#include "planners/trajopt/knots.h"
#include "search/route_grouping.h"

enum {
  MOST_ARCHIVED_ROUTES = 96,
  MOST_ROUTE_POINTS = 97,  // that are kept of one route
};

// Costs are in the cost's unit.
typedef struct {
  uint64_t serial;  // from 1
  uint64_t family;
  polyline line;  // a motion's states at even times, or the corners of a guess
  route_outline outline;
  double cost;      // of a motion; infinite for a guess
  bool is_untried;  // a guess from which no attempt has begun

  // The evidence.
  size_t pulls;     // the attempts that began from it
  size_t arrivals;  // those that began in another family or in none, and ended in it
  double outcome;   // the least cost that any of those reached or predicted; or infinite
} archived_route;

typedef struct {
  uint64_t id;
  size_t members, pulls, arrivals;
  double outcome;
  archived_route *cheapest;  // of its motions; or NULL
  archived_route *untried;   // the shortest such member; or NULL
} route_family;

typedef struct {
  simulator *sim;
  size_t count, capacity;
  archived_route *routes;
  double *numbers;               // of their lines
  uint64_t serials, family_ids;  // given out so far
  size_t family_count;
  route_family *families;  // as `route_archive_tally` left them
  double work;             // all that it has charged
} route_archive;

// With a capacity of 0 it is switched off, and nothing may be added.
void route_archive_reserve(route_archive *archive, arena *a, simulator *sim, size_t capacity);

// Each returns the new route, which lasts until the next is added. A full archive first drops a
// poor one, and leaves its evidence to its family. A guess must fit in MOST_ROUTE_POINTS.
archived_route *route_archive_add_guess(route_archive *archive, const polyline *line);
archived_route *route_archive_add_solution(route_archive *archive, const control_path *solution);
archived_route *route_archive_add_iterate(route_archive *archive, const knots *reached,
                                          double total);

// Brings `families` up to date. `route_archive_family` then finds that of a route.
void route_archive_tally(route_archive *archive);
const route_family *route_archive_family(const route_archive *archive, const archived_route *route);

// NULL if it has been dropped.
archived_route *route_archive_find(const route_archive *archive, uint64_t serial);

// Copies the outlines for grouping, and later takes up the result. Routes may come and go between.
// A group keeps the identity of the family that its oldest member had.
void route_archive_prepare_grouping(const route_archive *archive, route_grouping *g);
void route_archive_regroup(route_archive *archive, const route_grouping *g);

// The cheapest few families that have a motion, and plainly differ. NULL if there is no memory.
mabrrt_families *route_archive_export(route_archive *archive);

#endif
