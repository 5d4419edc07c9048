// Each joint has a lane, and is fitted by itself. With N ticks, a change in speed of at most D in
// each, and a speed of at most V, the speeds from which the last can still be reached are
//
//   v[k] in [v[N] - (N - k) D, v[N] + (N - k) D] and in [-V, V].
//
// A pass from the start follows the wishes w, plus a multiple c of a bell that is 0 at both ends,
// as closely as that and the last speed allow. So whatever c is, it keeps the limits:
//
//   v[k] = w[k] + c bell[k], clamped to those ranges and to [v[k - 1] - D, v[k - 1] + D].
//
// The distance covered grows with c, and the secant method finds about the right one. The bell is a
// parabola, which changes a distance with the least squared acceleration. What error is left goes
// by blending in the profile that goes farthest that way. The limits are convex, so a blend keeps
// them; and if even that profile falls short, none will do.
#include "planners/parabolic/profile_fit.h"

#include "simd/elementary.h"

enum {
  SECANT_STEPS = 3,  // more seldom leave a smoother profile
};

// Where nearly all speeds are at their limits the secant is flat. Its slope is taken to be at least
// this share of that with no limits.
static const double LEAST_SLOPE = 0.02;

// As a share of the sum of the greatest speeds: an error that is only rounding.
static const double ROUNDING = 1e-14;

// One register of joints.
typedef struct {
  double *speeds;
  const double *wishes;
  size_t ticks, width;
  lanes last, most, change;  // v[N], V and D
} fitting;

LANES_INLINE lanes next_speed(const fitting *f, size_t k, lanes before, lanes wish) {
  const lanes room = (double)(int)(f->ticks - k) * f->change;
  wish = lanes_clamp(lanes_clamp(wish, -f->most, f->most), f->last - room, f->last + room);
  return lanes_clamp(wish, before - f->change, before + f->change);
}

// These two return the sum of the speeds between the ends.
static lanes follow_wishes(const fitting *f, lanes c) {
  lanes speed = lanes_load(f->speeds), sum = lanes_of(0);
  for (size_t k = 1; k < f->ticks; k++) {
    const double bell = (double)(int)(k * (f->ticks - k));
    speed = next_speed(f, k, speed, lanes_load(f->wishes + k * f->width) + c * bell);
    lanes_store(f->speeds + k * f->width, speed);
    sum += speed;
  }
  return sum;
}

// Moves the speeds a `share` of the way to those that always wish for `extreme`.
static lanes blend_with_extreme(const fitting *f, lanes extreme, lanes share) {
  lanes speed = lanes_load(f->speeds), sum = lanes_of(0);
  for (size_t k = 1; k < f->ticks; k++) {
    const lanes own = lanes_load(f->speeds + k * f->width);
    speed = next_speed(f, k, speed, extreme);
    lanes_store(f->speeds + k * f->width, own + share * (speed - own));
    sum += speed;
  }
  return sum;
}

static bool fit_register(const fitting *f, lanes distance_in_ticks) {
  const double n = (double)f->ticks;
  const lanes first = lanes_load(f->speeds);
  const lanes wanted = distance_in_ticks - 0.5 * (first + f->last);
  if (lanes_any(lanes_abs(f->last - first) > n * f->change)) {
    return false;
  }
  lanes_store(f->speeds + f->ticks * f->width, f->last);

  // Find c.
  const double bell_sum = greater((n * n * n - n) / 6, 1);
  lanes c = lanes_of(0), slope = lanes_of(bell_sum), error = wanted - follow_wishes(f, c);
  for (int i = 0; i < SECANT_STEPS; i++) {
    const lanes move = error / slope, before = error;
    c += move;
    error = wanted - follow_wishes(f, c);
    const lanes secant = (before - error) / lanes_select(move == 0, lanes_of(1), move);
    slope = lanes_clamp(secant, lanes_of(LEAST_SLOPE * bell_sum), lanes_of(bell_sum));
  }

  // Blend the rest of the error away.
  const lanes extreme = lanes_select(error > 0, f->most, -f->most);
  const lanes room = blend_with_extreme(f, extreme, lanes_of(0)) - (wanted - error);
  const lane_mask is_off = lanes_abs(error) > ROUNDING * n * f->most;
  if (lanes_any(is_off & ((room * error <= 0) | (lanes_abs(room) < lanes_abs(error))))) {
    return false;
  }
  const lanes share = error / lanes_select(is_off, room, lanes_of(1));
  blend_with_extreme(f, extreme, lanes_select(is_off, share, lanes_of(0)));
  return true;
}

bool LANES_NAME(profile_fit)(profile *p, const double *wishes, const profile_target *target) {
  for (size_t at = 0; at < p->width; at += LANES) {
    const fitting f = {.speeds = p->speeds + at,
                       .wishes = wishes + at,
                       .ticks = p->ticks,
                       .width = p->width,
                       .last = lanes_load(target->end_speed + at),
                       .most = lanes_load(target->most_speed + at),
                       .change = p->tick * lanes_load(target->most_acceleration + at)};
    const lanes distance = lanes_load(target->end_position + at) - lanes_load(p->positions + at);
    if (!fit_register(&f, distance / p->tick)) {
      return false;
    }
  }
  return true;
}
