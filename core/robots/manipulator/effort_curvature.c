// Runs the Newton-Euler algorithm of dynamics.simd.c on bounds in place of values. A `bound` holds
// the most that the length of some quantity x can be, and those of x' and x''. Bounds add, and any
// product of two quantities, dot or cross, obeys Leibniz's rule:
//
//   |(x y)'| <= |x'| |y| + |x| |y'|,   |(x y)''| <= |x''| |y| + 2 |x'| |y'| + |x| |y''|.
//
// A unit vector u that turns with a body has u' = w cross u, so |u'| <= |w| and
// |u''| <= |w'| + |w|^2. The result is far from tight, but what it adds to an effort falls with the
// square of the time between samples.
#include "robots/manipulator/effort_curvature.h"

#include "robots/robot.h"

typedef struct {
  double value, rate, curvature;
} bound;

static inline bound plus(bound a, bound b) {
  return (bound){a.value + b.value, a.rate + b.rate, a.curvature + b.curvature};
}

static inline bound times(bound a, bound b) {
  return (bound){a.value * b.value, a.rate * b.value + a.value * b.rate,
                 a.curvature * b.value + 2 * a.rate * b.rate + a.value * b.curvature};
}

static inline bound scaled(bound a, double factor) {
  return (bound){factor * a.value, factor * a.rate, factor * a.curvature};
}

typedef struct {
  bound unit;   // any unit vector that turns with it
  bound lever;  // from its parent's origin to its own
  bound spin, angular, linear;
  bound torque, force;
} body_motion;

// What a point's acceleration gains for each unit of its way from the origin.
static bound acceleration_per_lever(const body_motion *m) {
  return plus(m->angular, times(m->spin, m->spin));
}

// Its joint's axis turns with the parent.
static body_motion follow_joint(const chain_body *body, const body_motion *parent, bound position) {
  const bound speed = times(parent->unit, (bound){position.rate, position.curvature, 0});
  const bound acceleration = scaled(parent->unit, position.curvature);
  body_motion m = *parent;
  m.lever = scaled(parent->unit, sqrt(dot3(body->origin.origin, body->origin.origin)));
  if (body->is_prismatic) {
    m.lever = plus(m.lever, times(parent->unit, position));
    m.linear = plus(m.linear, plus(acceleration, scaled(times(parent->spin, speed), 2)));
  } else {
    m.spin = plus(m.spin, speed);
    m.angular = plus(m.angular, plus(acceleration, times(parent->spin, speed)));
    m.unit = (bound){1, m.spin.value, m.spin.rate + m.spin.value * m.spin.value};
  }
  m.linear = plus(m.linear, times(acceleration_per_lever(parent), m.lever));
  return m;
}

// The Frobenius norm of the inertia is at least its greatest gain. It turns on both sides: R I R'.
static void find_wrench(body_motion *m, const body_mass *mass) {
  const double(*rows)[3] = mass->inertia;
  const double gain =
      sqrt(dot3(rows[0], rows[0]) + dot3(rows[1], rows[1]) + dot3(rows[2], rows[2]));
  const bound inertia = scaled(times(m->unit, m->unit), gain);
  const bound moment = scaled(m->unit, sqrt(dot3(mass->moment, mass->moment)));
  m->torque = plus(times(inertia, acceleration_per_lever(m)), times(moment, m->linear));
  m->force = plus(scaled(m->linear, mass->mass), times(acceleration_per_lever(m), moment));
}

void effort_curvatures(const kinematic_chain *chain, const double *state,
                       const double *accelerations, double seconds, double *curvatures) {
  // Outwards.
  body_motion bodies[MAX_RIGID_BODIES];
  bodies[0] = (body_motion){.unit.value = 1, .linear.value = GRAVITY};
  for (size_t b = 1; b < chain->body_count; b++) {
    const chain_body *body = &chain->bodies[b];
    const double first = state[chain->joint_count + body->driver];
    const double acceleration = accelerations[body->driver];
    const double speed = greater(fabs(first), fabs(first + seconds * acceleration));
    const bound driver = {fabs(state[body->driver]) + seconds * speed, speed, fabs(acceleration)};
    bodies[b] = follow_joint(body, &bodies[body->parent], scaled(driver, fabs(body->multiplier)));
    find_wrench(&bodies[b], &chain->loaded_masses[b]);
  }

  // Inwards.
  for (size_t j = 0; j < chain->joint_count; j++) {
    curvatures[j] = 0;
  }
  for (size_t b = chain->body_count; b-- > 1;) {
    const chain_body *body = &chain->bodies[b];
    const body_motion *own = &bodies[b];
    body_motion *parent = &bodies[body->parent];
    const bound effort = times(parent->unit, body->is_prismatic ? own->force : own->torque);
    curvatures[body->driver] += fabs(body->multiplier) * effort.curvature;
    parent->torque = plus(parent->torque, plus(own->torque, times(own->lever, own->force)));
    parent->force = plus(parent->force, own->force);
  }
}
