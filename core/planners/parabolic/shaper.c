#include "planners/parabolic/shaper.h"

#include "planners/parabolic/obstruction.h"
#include "problem/problem.h"

#include <string.h>

// The share of the limits that a profile may use, so that the rounding of steps cannot break them.
static const double LIMIT_SHARE = 1 - 1e-9;

// The numbers below were found by trial. A pair is the range of a log-uniform draw.

// The first bulge, as a share of what the joints travel in a tick at full speed; and the factor by
// which each exceeds the last, if the contact has stayed within NEARBY ticks.
static const double FIRST_BULGE[] = {0.1, 0.6}, BULGE_GROWTH = 1.5, NEARBY = 8;

// A bulge's width, as a share of the profile.
static const double BULGE_WIDTH[] = {0.15, 1};

// The fit undoes part of a remedy whose size is known, so it is made this many times as large.
static const double OVERSHOOT = 1.8;

// Units of work for a joint in a tick: in a fit, and in a change of the wishes.
static const double FIT_WORK = 7, WISH_WORK = 1;

void shaper_reserve(shaper *s, arena *a, simulator *sim, size_t capacity) {
  *s = (shaper){.sim = sim};
  profile_reserve(&s->part, a, sim->robot, capacity);
  s->wishes = arena_take(a, (capacity + 1) * s->part.width, sizeof *s->wishes);
  s->relief = arena_take(a, capacity * s->part.width, sizeof *s->relief);
}

void shaper_begin(shaper *s, size_t tick_steps, const double *from, const double *to) {
  const robot *r = s->sim->robot;
  const size_t joints = s->part.joints;
  double change[MABRRT_MAX_DIMENSIONS];
  metric_difference(&r->metric, from, to, change);
  profile_begin(&s->part, r, tick_steps, from);
  for (size_t j = 0; j < joints; j++) {
    s->target.end_position[j] = from[j] + change[j];
    s->target.end_speed[j] = to[joints + j];
    s->target.most_speed[j] = LIMIT_SHARE * r->state_max[joints + j];
    s->target.most_acceleration[j] = LIMIT_SHARE * lesser(r->control_max[j], -r->control_min[j]);
  }
}

void shaper_begin_within(shaper *s, const profile *p, size_t first, size_t end) {
  double from[MABRRT_MAX_DIMENSIONS], to[MABRRT_MAX_DIMENSIONS];
  profile_state(p, s->sim->robot, first, from);
  profile_state(p, s->sim->robot, end, to);
  shaper_begin(s, p->tick_steps, from, to);
  copy_numbers(s->part.positions, profile_positions(p, first), p->joints);
  copy_numbers(s->target.end_position, profile_positions(p, end), p->joints);
}

// Full acceleration, perhaps a stretch at full speed, and full deceleration (Kunz and Stilman,
// "Probabilistically Complete Kinodynamic Planning for Robot Manipulators with Acceleration
// Limits", 2014). A longer time need not be possible.
static double least_time(double distance, double first, double last, double most, double rate) {
  const double sign = distance >= (first + last) / 2 * fabs(last - first) / rate ? 1 : -1;
  const double squared_peak = sign * distance * rate + (first * first + last * last) / 2;
  const double peak = lesser(sqrt(greater(squared_peak, 0)), most);
  const double cruise = peak < most ? 0 : (squared_peak - most * most) / (most * rate);
  return greater((2 * peak - sign * (first + last)) / rate + cruise, fabs(last - first) / rate);
}

size_t shaper_least_ticks(const shaper *s) {
  const profile_target *t = &s->target;
  double time = 0;
  for (size_t j = 0; j < s->part.joints; j++) {
    if (t->most_acceleration[j] > 0) {
      time = greater(time, least_time(t->end_position[j] - s->part.positions[j], s->part.speeds[j],
                                      t->end_speed[j], t->most_speed[j], t->most_acceleration[j]));
    }
  }
  return (size_t)clamp(ceil(time / s->part.tick), 1, MABRRT_MAX_TRAJECTORY_STEPS);
}

// ---- Wishes -------------------------------------------------------------------------------------

static void charge(const shaper *s, double work) {
  simulator_charge(s->sim, work * (double)((s->part.ticks + 1) * s->part.width));
}

// Speeds that change evenly. The fit's bell makes a cubic of that.
bool shaper_wish_smoothest(shaper *s, size_t ticks) {
  profile *p = &s->part;
  if (ticks > p->capacity) {
    return false;
  }
  p->ticks = ticks;
  for (size_t k = 0; k <= ticks; k++) {
    const double share = (double)k / (double)ticks;
    for (size_t j = 0; j < p->width; j++) {
      s->wishes[k * p->width + j] = p->speeds[j] + share * (s->target.end_speed[j] - p->speeds[j]);
    }
  }
  charge(s, WISH_WORK);
  return true;
}

// Each side of the bulge is the cubic 3 u^2 - 2 u^3, whose slope is 6 u (1 - u).
void shaper_wish_bulge(shaper *s, double place, double width, const double *offset) {
  const profile *p = &s->part;
  const double first = greater(place - width, 0), last = lesser(place + width, (double)p->ticks);
  for (size_t k = (size_t)first + 1; (double)k < last; k++) {
    const double side = place - ((double)k < place ? first : last);
    const double u = (place - (double)k) / side, slope = 6 * u * (1 - u) / (side * p->tick);
    for (size_t j = 0; j < p->joints; j++) {
      s->wishes[k * p->width + j] += slope * offset[j];
    }
  }
  charge(s, WISH_WORK);
}

// What the relief adds to the last speed is taken off again evenly.
static void wish_relief(shaper *s) {
  const profile *p = &s->part;
  for (size_t j = 0; j < p->joints; j++) {
    double mean = 0, gained = 0;
    for (size_t k = 0; k < p->ticks; k++) {
      mean += s->relief[k * p->width + j];
    }
    mean /= (double)p->ticks;
    for (size_t k = 0; k < p->ticks; k++) {
      gained += OVERSHOOT * p->tick * (s->relief[k * p->width + j] - mean);
      s->wishes[(k + 1) * p->width + j] += gained;
    }
  }
  charge(s, 2 * WISH_WORK);
}

// A bulge's size is in ticks at full speed, so quick joints take the most of it. Where the screen
// knows no way out, any may do.
static void wish_way_round(shaper *s, rng *random, obstruction *found, double size) {
  const profile *p = &s->part;
  const double *most = s->target.most_speed;
  double length = 0, offset[PROFILE_JOINTS];
  for (size_t j = 0; j < p->joints; j++) {
    length += (found->away[j] * most[j]) * (found->away[j] * most[j]);
  }
  for (size_t j = 0; j < p->joints; j++) {
    const double share =
        length > 0 ? found->away[j] * most[j] / sqrt(length) : rng_between(random, -1, 1);
    offset[j] = found->is_exact
                    ? found->depth * found->away[j]
                    : size * share * most[j] * p->tick + OVERSHOOT * found->depth * found->away[j];
  }
  const double width = (double)p->ticks * rng_log_uniform(random, BULGE_WIDTH[0], BULGE_WIDTH[1]);
  shaper_wish_bulge(s, clamp(found->place, 0.5, (double)p->ticks - 0.5), width, offset);
}

// ---- Shaping ------------------------------------------------------------------------------------

bool shaper_fit(shaper *s) {
  charge(s, FIT_WORK);
  s->sim->steps += s->part.ticks;
  if (!KERNEL(profile_fit, s->sim->isa, &s->part, s->wishes, &s->target)) {
    return false;
  }
  profile_integrate(&s->part);
  return true;
}

// The quickest test comes first.
bool shaper_mend(shaper *s, rng *random, int rounds) {
  profile *p = &s->part;
  const double first_size = rng_log_uniform(random, FIRST_BULGE[0], FIRST_BULGE[1]);
  double size = first_size, last_place = -2 * NEARBY;
  for (int round = 0; !simulator_stopped(s->sim); round++) {
    obstruction found;
    bool is_blocked = obstruction_at_a_glance(p, s->sim, (size_t)greater(last_place, 0), &found);
    const bool is_overloaded = !is_blocked && count_overloads(p, s->sim, s->relief) > 0;
    is_blocked = is_blocked || (!is_overloaded && obstruction_on_a_close_look(p, s->sim, &found));
    if (!is_blocked && !is_overloaded) {
      return !simulator_stopped(s->sim);
    }
    if (round == rounds) {
      break;
    }

    memcpy(s->wishes, p->speeds, (p->ticks + 1) * p->width * sizeof *s->wishes);
    if (is_overloaded) {
      wish_relief(s);
    } else {
      size = fabs(found.place - last_place) < NEARBY ? BULGE_GROWTH * size : first_size;
      last_place = found.place;
      wish_way_round(s, random, &found, lesser(size, (double)p->ticks));
    }
    if (!shaper_fit(s)) {
      break;
    }
  }
  return false;
}
