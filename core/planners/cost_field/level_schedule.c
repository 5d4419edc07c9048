#include "planners/cost_field/level_schedule.h"

// The values in this file were found by trial.

static const double MARCHING_SHARE = 0.5;  // of the work of following

// Once there is a solution, a level is finer than the last only if following has had this many
// times that one's work. The others have this chance of a detour round some place on the solution.
static const double REFINING_WORK = 2, DETOUR_CHANCE = 0.7;
static const double MOST_LENIENCY =
    0.9;  // of those others, since the costs that it lowers are only guesses

// A level may be bold if the last one's spacing was below so many radii of the ball. It is if that
// one found no way, or was bold itself; and otherwise with this chance, once it has been followed.
static const double BOLD_RADII = 2.5, BOLD_CHANCE = 0.5;

bool level_schedule_is_due(const level_schedule *l, const cost_field *f, double expected) {
  const bool may_differ = !f->is_finest || l->so_far.following > l->before.following;
  return !cost_field_has_route(f) ||
         (may_differ &&
          l->so_far.marching < MARCHING_SHARE * greater(l->so_far.following, expected));
}

void level_schedule_begin(level_schedule *l, cost_field *f, const control_path *solution,
                          rng *random) {
  const bool has_route = cost_field_has_route(f);
  const bool is_fine = f->level > 0 && f->grid.spacing < BOLD_RADII * f->ball.radius;
  level_request request = {
      .refines = !has_route || solution->count == 0 ||
                 REFINING_WORK * level_schedule_work(l) < l->so_far.following,
      .is_bold = is_fine && (!has_route || cost_field_is_bold(f) ||
                             (l->so_far.following > 0 && rng_unit(random) < BOLD_CHANCE)),
  };
  request.leniency = request.refines ? 0 : rng_between(random, 0, MOST_LENIENCY);
  double detour[MOST_AXES];
  if (!request.refines && rng_unit(random) < DETOUR_CHANCE) {
    robot_position(f->ball.sim->robot,
                   control_path_state(solution, rng_below(random, solution->count)), detour);
    request.detour = detour;
  }
  l->before = l->so_far;
  cost_field_begin_level(f, request, random);
}
