#include "planners/trajopt/policies.h"

#include "planners/trajopt/initial_guess.h"

// The values in this file were found by trial. A pair is the range of a log-uniform draw.

// The first two features. Each component's follow.
enum {
  FEATURE_ONE,
  FEATURE_TIME,
  FIXED_FEATURES,
};

// A new term's weight runs from a gentle correction to a switch between the bounds.
static const double WEIGHTS[] = {0.3, 300};

// The chances that a new term is a product, and that a new law's bias is the robot's rest.
static const double PRODUCT_CHANCE = 0.25, REST_CHANCE = 0.5;

// Such a bias is off by up to this, or a robot that starts in equilibrium would never leave it.
static const double REST_OFFSET = 0.02;

// The size of a mutation: the most that it adds to a bias, and half the most that it adds to a
// weight as a share.
static const double MUTATIONS[] = {0.02, 1};

// The work of applying a policy: for each feature, and for each term.
static const double FEATURE_WORK = 2, TERM_WORK = 1;

void policy_space_reserve(policy_space *space, arena *a, simulator *sim, size_t max_count) {
  const robot *r = sim->robot;
  *space = (policy_space){.sim = sim, .feature_count = FIXED_FEATURES};
  guess_end(sim->problem, space->target);
  for (size_t i = 0; i < r->state_size; i++) {
    const double range = r->sample_max[i] - r->sample_min[i];
    space->scales[i] = range > 0 ? 2 / range : 1;
    space->feature_count += r->metric.is_angle[i] ? 2 : 1;
  }
  space->features = batch_reserve(a, space->feature_count, max_count);
}

// ---- Making and changing them -------------------------------------------------------------------

static uint8_t draw_feature(const policy_space *space, rng *random) {
  return (uint8_t)(FEATURE_TIME + rng_below(random, space->feature_count - FEATURE_TIME));
}

static policy_term draw_term(const policy_space *space, rng *random) {
  policy_term term = {.weight = rng_log_uniform(random, WEIGHTS[0], WEIGHTS[1])};
  term.weight *= rng_below(random, 2) ? 1 : -1;
  term.features[0] = draw_feature(space, random);
  term.features[1] = rng_unit(random) < PRODUCT_CHANCE ? draw_feature(space, random) : FEATURE_ONE;
  return term;
}

void policy_draw(const policy_space *space, rng *random, control_law *policy) {
  const robot *r = space->sim->robot;
  for (size_t i = 0; i < r->control_size; i++) {
    const double low = r->control_min[i], range = r->control_max[i] - low;
    policy[i] = (control_law){.bias = rng_between(random, -1, 1)};
    if (range > 0 && rng_unit(random) < REST_CHANCE) {
      policy[i].bias = 2 * (r->rest[i] - low) / range - 1 + REST_OFFSET * policy[i].bias;
    }
    for (size_t n = rng_below(random, 3); n-- > 0;) {
      policy[i].terms[n] = draw_term(space, random);
    }
  }
}

void policy_mutate(const policy_space *space, rng *random, control_law *policy) {
  const size_t controls = space->sim->robot->control_size;
  if (rng_below(random, 2)) {
    control_law *law = &policy[rng_below(random, controls)];
    policy_term *term = &law->terms[rng_below(random, POLICY_TERMS)];
    *term = term->weight != 0 && rng_below(random, 2) ? (policy_term){0} : draw_term(space, random);
    return;
  }
  const double size = rng_log_uniform(random, MUTATIONS[0], MUTATIONS[1]);
  for (control_law *law = policy; law < policy + controls; law++) {
    law->bias += rng_between(random, -size, size);
    for (size_t n = 0; n < POLICY_TERMS; n++) {
      const double factor = 1 + 2 * rng_between(random, 0, size);
      law->terms[n].weight *= rng_below(random, 2) ? factor : 1 / factor;
    }
  }
}

// ---- Applying them ------------------------------------------------------------------------------

// Only the shapes matter, so the sine is made of parabolas and the cosine of straight lines.
static void find_waves(const double *angles, double target, size_t count, double *sines,
                       double *cosines) {
  for (size_t at = 0; at < count; at++) {
    const double plain = (angles[at] - target) * M_1_PI;
    const double half_turns = fabs(plain) > 1 ? plain - copysign(2, plain) : plain;
    sines[at] = 4 * half_turns * (1 - fabs(half_turns));
    cosines[at] = 1 - 2 * fabs(half_turns);
  }
}

static void find_features(const policy_space *space, batch states, size_t count, double time) {
  const robot *r = space->sim->robot;
  for (size_t at = 0; at < count; at++) {
    batch_row(space->features, FEATURE_ONE)[at] = 1;
    batch_row(space->features, FEATURE_TIME)[at] = time;
  }
  for (size_t i = 0, feature = FIXED_FEATURES; i < r->state_size; i++) {
    const double *values = batch_row(states, i), target = space->target[i];
    const double scale = space->scales[i];
    double *out = batch_row(space->features, feature++);
    if (r->metric.is_angle[i]) {
      find_waves(values, target, count, out, batch_row(space->features, feature++));
    } else {
      for (size_t at = 0; at < count; at++) {
        out[at] = (values[at] - target) * scale;
      }
    }
  }
}

void policies_apply(const policy_space *space, const control_law *policies, batch states,
                    size_t count, double time, batch controls) {
  const robot *r = space->sim->robot;
  find_features(space, states, count, time);
  const control_law *law = policies;
  for (size_t at = 0; at < count; at++) {
    for (size_t i = 0; i < r->control_size; i++, law++) {
      double sum = law->bias;
      for (const policy_term *t = law->terms; t < law->terms + POLICY_TERMS; t++) {
        sum += t->weight * batch_row(space->features, t->features[0])[at] *
               batch_row(space->features, t->features[1])[at];
      }
      const double low = r->control_min[i], high = r->control_max[i];
      batch_row(controls, i)[at] = clamp(low + (high - low) * (sum + 1) / 2, low, high);
    }
  }
  simulator_charge(space->sim,
                   (double)count * (FEATURE_WORK * (double)space->feature_count +
                                    TERM_WORK * (double)(POLICY_TERMS * r->control_size)));
}
