// A manipulator's inverse dynamics, and how far a load displaces its tip.
//
// The torques or forces of the joints are
//
//   effort = H(q) q'' + C(q, q') q' + g(q),
//
// where H is the inertia matrix. The recursive Newton-Euler algorithm finds them in time linear in
// the joints, without forming H (Luh, Walker and Paul, "On-Line Computational Scheme for Mechanical
// Manipulators", 1980). We work in the world's axes.
//
// A force f at the tip loads the joints by J' f, where J is the Jacobian of the tip's position. If
// they give way by M times that, the tip moves by
//
//   e = J M J' f.
//
// The appendix of the MAB-RRT paper prints M = H, which is the default. The controller that it
// describes gives the inverse of H. The other models have a diagonal M.
#include "robots/manipulator/dynamics.h"
#include "robots/manipulator/frames.h"
#include "simd/cholesky.h"
#include "simd/lanes.h"

// An angular and a linear acceleration, or a torque and a force, at the origin of some rigid body.
typedef struct {
  vector3 angular, linear;
} spatial_vector;

LANES_INLINE vector3 times_inertia(const body_mass *m, const frame3 *body, vector3 v) {
  const vector3 own = frame_components(body, v);
  return frame_direction(body, (vector3){vector_dot(vector_of(m->inertia[0]), own),
                                         vector_dot(vector_of(m->inertia[1]), own),
                                         vector_dot(vector_of(m->inertia[2]), own)});
}

// Newton's and Euler's equations about a rigid body's origin, for a mass m with first moment h and
// inertia I, and accelerations alpha and a:
//
//   torque = I alpha + h cross a,   force = m a + alpha cross h.
//
// An angular velocity w adds  w cross I w  and  w cross (w cross h). It is NULL at rest.
LANES_INLINE spatial_vector body_wrench(const body_mass *m, const frame3 *body,
                                        spatial_vector acceleration, const vector3 *spin) {
  const vector3 moment = frame_direction(body, vector_of(m->moment));
  spatial_vector wrench = {vector_plus(times_inertia(m, body, acceleration.angular),
                                       vector_cross(moment, acceleration.linear)),
                           vector_add(vector_cross(acceleration.angular, moment),
                                      acceleration.linear, lanes_of(m->mass))};
  if (spin) {
    wrench.angular =
        vector_plus(wrench.angular, vector_cross(*spin, times_inertia(m, body, *spin)));
    wrench.linear = vector_plus(wrench.linear, vector_cross(*spin, vector_cross(*spin, moment)));
  }
  return wrench;
}

// Adds the centripetal and Coriolis terms to a body's acceleration, and returns its angular
// velocity. `along` is its joint's axis times that joint's speed.
LANES_INLINE vector3 add_speed_terms(spatial_vector *a, bool is_prismatic, vector3 parent_spin,
                                     vector3 lever, vector3 along) {
  const vector3 turning = vector_cross(parent_spin, along);
  a->linear = vector_plus(a->linear, vector_cross(parent_spin, vector_cross(parent_spin, lever)));
  if (is_prismatic) {
    a->linear = vector_add(a->linear, turning, lanes_of(2));
    return parent_spin;
  }
  a->angular = vector_plus(a->angular, turning);
  return vector_plus(parent_spin, along);
}

// The values, one for each planned joint, go in as accelerations and come out as efforts. Rigid
// bodies before `first` must stand still, and the efforts of their drivers then mean nothing.
// `speeds` is NULL at rest.
LANES_INLINE void newton_euler(const kinematic_chain *chain, const body_mass *masses,
                               const frame3 *frames, const lanes *speeds, size_t first,
                               double gravity, lanes *values) {
  // Outwards: each body's acceleration, and the wrench that it takes. Gravity enters as an upward
  // acceleration of the base. Along a branch, both passes keep their running value in registers.
  spatial_vector accelerations[MAX_RIGID_BODIES], wrenches[MAX_RIGID_BODIES];
  vector3 spins[MAX_RIGID_BODIES];
  spins[0] = (vector3){0};
  spatial_vector a = {.linear.z = lanes_of(gravity)};
  accelerations[0] = a;
  for (size_t b = first; b < chain->body_count; b++) {
    const chain_body *body = &chain->bodies[b];
    const vector3 lever = vector_minus(frames[b].origin, frames[body->parent].origin);
    const lanes own = values[body->driver] * body->multiplier;
    if (body->parent != b - 1) {
      a = accelerations[body->parent < first ? 0 : body->parent];
    }
    a.linear = vector_plus(a.linear, vector_cross(a.angular, lever));
    if (body->is_prismatic) {
      a.linear = vector_add(a.linear, frames[b].z, own);
    } else {
      a.angular = vector_add(a.angular, frames[b].z, own);
    }
    if (speeds) {
      const vector3 along = vector_times(frames[b].z, speeds[body->driver] * body->multiplier);
      spins[b] = add_speed_terms(&a, body->is_prismatic, spins[body->parent], lever, along);
    }
    accelerations[b] = a;
    wrenches[b] = body_wrench(&masses[b], &frames[b], a, speeds ? &spins[b] : NULL);
  }

  // Inwards: a joint carries the wrenches of all the bodies beyond it. Its effort is the part along
  // its axis, and by virtual work its driver bears that times the multiplier.
  for (size_t j = 0; j < chain->joint_count; j++) {
    values[j] = lanes_of(0);
  }
  spatial_vector sum = {0};  // from body b + 1, if that hangs from b
  for (size_t b = chain->body_count; b-- > first;) {
    const chain_body *body = &chain->bodies[b];
    sum.angular = vector_plus(sum.angular, wrenches[b].angular);
    sum.linear = vector_plus(sum.linear, wrenches[b].linear);
    const lanes effort = body->is_prismatic ? vector_dot(frames[b].z, sum.linear)
                                            : vector_dot(frames[b].z, sum.angular);
    values[body->driver] += effort * body->multiplier;
    const vector3 lever = vector_minus(frames[b].origin, frames[body->parent].origin);
    sum.angular = vector_plus(sum.angular, vector_cross(lever, sum.linear));
    if (body->parent != b - 1) {
      if (body->parent >= first) {
        spatial_vector *parent = &wrenches[body->parent];
        parent->angular = vector_plus(parent->angular, sum.angular);
        parent->linear = vector_plus(parent->linear, sum.linear);
      }
      sum = (spatial_vector){0};
    }
  }
}

static void newton_euler_at_rest(const kinematic_chain *chain, const frame3 *frames, size_t first,
                                 double gravity, lanes *values) {
  newton_euler(chain, chain->masses, frames, NULL, first, gravity, values);
}

void LANES_NAME(manipulator_loaded_efforts)(const kinematic_chain *chain, batch states,
                                            batch accelerations, double gravity, size_t count,
                                            batch efforts) {
  for (size_t at = 0; at < count; at += LANES) {
    frame3 bodies[MAX_RIGID_BODIES];
    LANES_NAME(place_bodies)(chain, batch_from(states, at), bodies);
    lanes speeds[MABRRT_MAX_DIMENSIONS], values[MABRRT_MAX_DIMENSIONS];
    for (size_t j = 0; j < chain->joint_count; j++) {
      speeds[j] = lanes_load(batch_row(states, chain->joint_count + j) + at);
      values[j] = lanes_load(batch_row(accelerations, j) + at);
    }
    newton_euler(chain, chain->loaded_masses, bodies, speeds, 1, gravity, values);
    for (size_t j = 0; j < chain->joint_count; j++) {
      lanes_store(batch_row(efforts, j) + at, values[j]);
    }
  }
}

void LANES_NAME(manipulator_efforts)(const kinematic_chain *chain, batch states,
                                     batch accelerations, double gravity, batch efforts) {
  frame3 bodies[MAX_RIGID_BODIES];
  LANES_NAME(place_bodies)(chain, states, bodies);
  lanes values[MABRRT_MAX_DIMENSIONS];
  for (size_t j = 0; j < chain->joint_count; j++) {
    values[j] = lanes_row(accelerations, j);
  }
  newton_euler_at_rest(chain, bodies, 1, gravity, values);
  for (size_t j = 0; j < chain->joint_count; j++) {
    lanes_store(batch_row(efforts, j), values[j]);
  }
}

// Solves H x = vector, in place. Column j of H is the efforts for a unit acceleration of joint j
// with no gravity (Walker and Orin, "Efficient Dynamic Computer Simulation of Robotic Mechanisms",
// 1982). H is symmetric, so only its lower triangle is found.
static void divide_by_inertia(const kinematic_chain *chain, const frame3 *bodies, lanes *vector) {
  const size_t count = chain->joint_count;
  lanes inertia[MABRRT_MAX_DIMENSIONS * MABRRT_MAX_DIMENSIONS], column[MABRRT_MAX_DIMENSIONS];
  for (size_t j = 0, first = 1; j < count; j++) {
    for (size_t i = 0; i < count; i++) {
      column[i] = lanes_of(i == j);
    }
    while (chain->bodies[first].driver < j) {
      first++;
    }
    newton_euler_at_rest(chain, bodies, first, 0, column);
    for (size_t i = j; i < count; i++) {
      inertia[i * count + j] = column[i];
    }
  }
  cholesky_solve(inertia, count, vector);
}

// J M J' f, from right to left.
static vector3 displacement(const kinematic_chain *chain, const payload *load, batch states) {
  const size_t count = chain->joint_count;
  frame3 bodies[MAX_RIGID_BODIES];
  LANES_NAME(place_bodies)(chain, states, bodies);
  const vector3 tip = frame_point(&bodies[chain->tip_body], vector_of(chain->tool.origin));

  // Each joint that carries the tip adds a part to its driver's column of J.
  const body_set carriers = chain_branch(chain, chain->tip_body, 0);
  vector3 parts[MAX_RIGID_BODIES];
  lanes values[MABRRT_MAX_DIMENSIONS];
  for (size_t j = 0; j < count; j++) {
    values[j] = lanes_of(0);
  }
  for (body_set left = carriers; left; left &= left - 1) {
    const size_t b = body_set_first(left), j = chain->bodies[b].driver;
    parts[b] = vector_times(joint_velocity(&chain->bodies[b], &bodies[b], tip),
                            lanes_of(chain->bodies[b].multiplier));
    values[j] += vector_dot(parts[b], vector_of(load->force)) * load->compliance[j];
  }
  if (load->model == MABRRT_PAYLOAD_PAPER) {
    newton_euler_at_rest(chain, bodies, 1, 0, values);
  } else if (load->model == MABRRT_PAYLOAD_INVERSE_INERTIA) {
    divide_by_inertia(chain, bodies, values);
  }
  vector3 sum = {0};
  for (body_set left = carriers; left; left &= left - 1) {
    const size_t b = body_set_first(left);
    sum = vector_add(sum, parts[b], values[chain->bodies[b].driver]);
  }
  return sum;
}

void LANES_NAME(manipulator_payload_errors)(const kinematic_chain *chain, const payload *load,
                                            batch states, size_t count, batch errors) {
  for (size_t at = 0; at < count; at += LANES) {
    const vector3 e = displacement(chain, load, batch_from(states, at));
    vector_store(batch_from(errors, at), 0, 1, e);
    lanes_store(batch_row(errors, PAYLOAD_LARGEST) + at,
                lanes_max(lanes_max(lanes_abs(e.x), lanes_abs(e.y)), lanes_abs(e.z)));
  }
}
