#include "experience/line_repair.h"

#include "experience/goal_approach.h"

#include <string.h>

enum {
  MOST_NODES = 2048,  // in each tree; a way round that needs more is left to `connect`
};

static const double LONG_LINE_STEPS = 50;  // of which one lost to rounding matters little
static const double COST_ROUNDING = 1e-9;

void line_repair_reserve(line_repair *repair, arena *a, simulator *sim, size_t max_points) {
  repair->sim = sim;
  rrt_connect_reserve(&repair->rrt_connect, a, sim, MOST_NODES);
  polyline_reserve(&repair->line, a, sim->robot, max_points);
}

static const double *line_end(const line_repair *repair) {
  return polyline_at(&repair->line, repair->line.count - 1);
}

static bool go_straight(line_repair *repair, const double *to) {
  return line_seems_free(repair->sim, line_end(repair), to) && polyline_add(&repair->line, to);
}

// The same from the point before the last, which it then drops.
static bool cut_corner(line_repair *repair, const double *to) {
  polyline *line = &repair->line;
  return line->count > 1 && line_seems_free(repair->sim, polyline_at(line, line->count - 2), to) &&
         polyline_splice(line, line->count - 1, 1, to, 1);
}

// With no `to`, it goes anywhere in the goal.
static bool go_round(line_repair *repair, const double *to, size_t tries, rng *random) {
  rrt_connect *rt = &repair->rrt_connect;
  rrt_connect_begin(rt, line_end(repair), to);
  rt->max_tries = tries;
  rrt_connect_outcome outcome = RRT_CONNECT_GOES_ON;
  while (outcome == RRT_CONNECT_GOES_ON && !simulator_stopped(repair->sim)) {
    outcome = rrt_connect_grow(rt, random, &repair->line);
  }
  return outcome == RRT_CONNECT_FOUND;
}

static bool is_free(const line_repair *repair, const double *state) {
  return line_seems_free(repair->sim, state, state);
}

// A corner that is itself blocked is left out.
static bool visit(line_repair *repair, const double *corner, size_t tries, rng *random) {
  return go_straight(repair, corner) || !is_free(repair, corner) ||
         go_round(repair, corner, tries, random);
}

// The next vertex of a part at which its control changes, or else its last.
static size_t next_corner(const chain_part *part, size_t vertex) {
  const stored_motion *m = part->motion;
  const size_t bytes = m->trajectory->control_size * sizeof(double);
  do {
    vertex = part->first < part->last ? vertex + 1 : vertex - 1;
  } while (vertex != part->last && memcmp(stored_motion_control(m, vertex - 1),
                                          stored_motion_control(m, vertex), bytes) == 0);
  return vertex;
}

// Joins the part at its second point if that is in sight, and otherwise at its first.
static bool follow_part(line_repair *repair, const chain_part *part, size_t tries, rng *random,
                        chain_fault *failure) {
  const stored_motion *m = part->motion;
  size_t vertex = next_corner(part, part->first);
  if (!go_straight(repair, stored_motion_state(m, vertex))) {
    const double *entry = stored_motion_state(m, vertex = part->first);
    if (!go_straight(repair, entry) &&
        !(is_free(repair, entry) && go_round(repair, entry, tries, random))) {
      return false;
    }
  }
  while (vertex != part->last) {
    const size_t next = next_corner(part, vertex);
    if (!visit(repair, stored_motion_state(m, next), tries, random)) {
      failure->is_on_part = true;
      failure->vertex = (vertex + next) / 2;
      return false;
    }
    vertex = next;
  }
  return true;
}

static bool enter_goal(line_repair *repair, size_t tries, rng *random) {
  const mabrrt_problem *p = repair->sim->problem;
  double inside[MABRRT_MAX_DIMENSIONS];
  const bool is_found = goal_approach(p, line_end(repair), inside);
  if (is_found && (cut_corner(repair, inside) || go_straight(repair, inside))) {
    return true;
  }
  return go_round(repair, is_found && is_free(repair, inside) ? inside : NULL, tries, random);
}

bool line_repair_run(line_repair *repair, const motion_chain *chain, size_t tries, rng *random,
                     chain_fault *failure) {
  repair->line.count = 0;
  polyline_add(&repair->line, repair->sim->problem->start);
  for (*failure = (chain_fault){0}; failure->part < chain->count; failure->part++) {
    if (!follow_part(repair, &chain->parts[failure->part], tries, random, failure)) {
      return false;
    }
  }
  return enter_goal(repair, tries, random);
}

// A line from a start that is a little off may graze what the old one just cleared. So where the
// next corner is out of sight, it joins the old line as far along as it can.
static bool visit_along(line_repair *repair, const control_path *old, size_t from, size_t corner,
                        size_t tries, rng *random) {
  const double *to = control_path_state(old, corner);
  if (go_straight(repair, to)) {
    return true;
  }
  for (size_t ahead = corner - from; ahead > 0;) {
    const double *on_line = control_path_state(old, from + (ahead /= 2));
    if (line_seems_free(repair->sim, on_line, to) && go_straight(repair, on_line)) {
      return polyline_add(&repair->line, to);
    }
  }
  const size_t last = repair->line.count - 1;
  if (!visit(repair, to, tries, random)) {
    return false;
  }
  polyline_pull_taut(&repair->line, repair->sim, last);
  return true;
}

// Each line takes whole steps, so a short first one would lose a large share of its time in every
// cycle of a loop. The first corners are cut while that is free and costs no more.
static void lengthen_first_line(line_repair *repair) {
  simulator *sim = repair->sim;
  polyline *line = &repair->line;
  const double *start = polyline_at(line, 0);
  size_t last = 1;
  for (; last + 1 < line->count; last++) {
    const double *corner = polyline_at(line, last), *next = polyline_at(line, last + 1);
    const double round = line_cost(sim, start, corner) + line_cost(sim, corner, next);
    if (line_steps(sim->robot, start, corner) > LONG_LINE_STEPS ||
        !(line_cost(sim, start, next) <= (1 + COST_ROUNDING) * round) ||
        !line_seems_free(sim, start, next)) {
      break;
    }
  }
  polyline_splice(line, 1, last - 1, start, 0);
}

bool line_repair_follow(line_repair *repair, const control_path *old, size_t tries, rng *random) {
  const mabrrt_problem *p = repair->sim->problem;
  repair->line.count = 0;
  polyline_add(&repair->line, p->start);
  for (size_t from = 0, vertex = 1; vertex <= old->count; vertex++) {
    if (control_path_turns_at(old, vertex)) {
      if (!visit_along(repair, old, from, vertex, tries, random)) {
        return false;
      }
      from = vertex;
    }
  }
  if (!goal_contains(&p->goal, &p->robot, line_end(repair)) && !enter_goal(repair, tries, random)) {
    return false;
  }
  lengthen_first_line(repair);
  return true;
}
