// The cost of the paper's experiment (its section VI and appendix). A force f at the tip displaces
// it by e(q) = J M J' f, where J is the Jacobian of its position and M a model of the joints'
// compliance. Then
//
//   cost = integral of min(1, |e(q)|_inf / e_max) |dq|
//
// along the path in joint space, by the trapezoid rule. The paper takes that rule over whole edges;
// by default we take it over each step.
#include "costs/payload_error.h"

#include "maths/arrays.h"
#include "robots/manipulator/dynamics.h"
#include "robots/manipulator/manipulator.h"
#include "support/error.h"

#include <stdlib.h>

enum {
  CHUNK = 64,                // states measured at a time
  SAMPLES = 100000,          // for e_max, as in the paper
  SAMPLING_WORK = 20000000,  // unless they would take more than this, in units of the work meter
};

#define PAPER_FORCE 9  // newtons, downwards: the load where nothing is carried

static cost_sum measure(const cost *c, const robot *r, const motion *m, work_meter *w) {
  const payload *load = c->model;
  double states[MABRRT_MAX_DIMENSIONS][CHUNK], errors[PAYLOAD_ROWS][CHUNK];
  cost_sum sum = {0};
  for (size_t first = 0; first < m->steps; first += CHUNK - 1) {
    const size_t steps = min_size(m->steps - first, CHUNK - 1);

    // The path may end within a register, so it is copied, and the rest filled with its last state.
    double squares[CHUNK] = {0};
    for (size_t j = 0; j < robot_joint_count(r); j++) {
      const double *row = batch_row(m->path, j) + first;
      for (size_t i = 0; i < round_up(steps + 1, MAX_LANES); i++) {
        states[j][i] = row[min_size(i, steps)];
      }
      for (size_t i = 0; i < steps; i++) {
        const double change = row[i + 1] - row[i];
        const double way = r->metric.is_angle[j] ? wrap_angle(change) : change;
        squares[i] += way * way;
      }
    }
    KERNEL(manipulator_payload_errors, m->isa, &r->manipulator->chain, load,
           (batch){(double *)states, CHUNK}, steps + 1, (batch){(double *)errors, CHUNK});

    double before = payload_share(load, errors[PAYLOAD_LARGEST][0]);
    for (size_t i = 0; i < steps; i++) {
      const double after = payload_share(load, errors[PAYLOAD_LARGEST][i + 1]);
      sum.cost += (before + after) / 2 * sqrt(squares[i]);
      sum.extra += sqrt(squares[i]);
      before = after;
    }
    work_meter_spend(w, (steps + 1) * load->work);
  }
  return sum;
}

// One less the mean share.
static double reward(const cost *c, const robot *r, cost_sum edge, double displacement) {
  (void)c, (void)r, (void)displacement;
  return edge.extra > 0 ? 1 - edge.cost / edge.extra : 0;
}

static bool read_force(payload *load, mabrrt_vector given, const kinematic_chain *chain,
                       mabrrt_error *error) {
  load->force[2] = chain->carried_mass > 0 ? -GRAVITY * chain->carried_mass : -PAPER_FORCE;
  if (given.count > 0 && !require_vector(given, 3, "/cost/force", error)) {
    return false;
  }
  copy_numbers(load->force, given.values, given.count);
  return dot3(load->force, load->force) > 0 ||
         error_invalid(error, "/cost/force", "cannot be zero");
}

static bool read_model(payload *load, const mabrrt_cost_spec *spec, size_t joint_count,
                       mabrrt_error *error) {
  if ((unsigned)spec->model > MABRRT_PAYLOAD_INVERSE_INERTIA) {
    return error_invalid(error, "/cost/model", "names no known model");
  }
  load->model = spec->model;
  load->work = joint_count * (load->model == MABRRT_PAYLOAD_INVERSE_INERTIA ? 4 * joint_count : 8);
  const bool is_stiffness = load->model == MABRRT_PAYLOAD_STIFFNESS;
  if (!is_stiffness && spec->stiffness.count > 0) {
    return error_invalid(error, "/cost/stiffness", "is only for the model \"stiffness\"");
  }
  if (is_stiffness && !require_count(spec->stiffness, joint_count, "/cost/stiffness", error)) {
    return false;
  }
  for (size_t j = 0; j < joint_count; j++) {
    const double stiffness = is_stiffness ? spec->stiffness.values[j] : 1;
    if (!require_positive(stiffness, "", error)) {
      return error_within(error, "/cost/stiffness/%zu", j);
    }
    load->compliance[j] = 1 / stiffness;
  }
  return true;
}

// Over states drawn evenly within the joints' limits. Infinite if any error is no number.
static double greatest_error(const payload *load, const kinematic_chain *chain, size_t samples) {
  instruction_set isa = isa_widest();
  rng seed = rng_create(0, 0);
  rng_bundle random = rng_bundle_create(&seed);
  double states[MABRRT_MAX_DIMENSIONS][CHUNK], errors[PAYLOAD_ROWS][CHUNK], greatest = 0;
  for (size_t done = 0; done < samples; done += CHUNK) {
    for (size_t j = 0; j < chain->joint_count; j++) {
      KERNEL(draw, isa, &random, chain->joints[j].min, chain->joints[j].max, CHUNK, states[j]);
    }
    KERNEL(manipulator_payload_errors, isa, chain, load, (batch){(double *)states, CHUNK}, CHUNK,
           (batch){(double *)errors, CHUNK});
    for (size_t i = 0; i < CHUNK; i++) {
      greatest = greater(greatest, lesser(errors[PAYLOAD_LARGEST][i], INFINITY));
    }
  }
  return greatest;
}

// Even where e_max is given, a few samples show whether the model suits the manipulator.
static bool find_e_max(payload *load, double given, const kinematic_chain *chain,
                       mabrrt_error *error) {
  if (given != 0 && !require_positive(given, "/cost/e_max", error)) {
    return false;
  }
  const size_t samples =
      given != 0 ? CHUNK : min_size(SAMPLES, SAMPLING_WORK / max_size(load->work, 1));
  const double greatest = greatest_error(load, chain, samples);
  load->e_max = given != 0 ? given : greatest;
  if (greatest > 0 && isfinite(greatest)) {
    return true;
  }
  payload plain = *load;
  plain.model = MABRRT_PAYLOAD_IDENTITY;
  if (greatest_error(&plain, chain, CHUNK) == 0) {
    return error_invalid(error, "/cost/force", "moves no joint of this arm, so it causes no error");
  }
  return error_invalid(error, "/cost/model",
                       "needs a mass and an inertia for what each joint moves, which this arm "
                       "lacks: give them, or choose \"stiffness\" or \"identity\"");
}

static bool configure(cost *c, const mabrrt_scene_spec *spec, const robot *r, mabrrt_error *error) {
  if (!r->manipulator) {
    return error_invalid(error, "/cost/type", "is for an arm, and the system is none");
  }
  payload *load = c->model = calloc(1, sizeof *load);
  if (!load) {
    return error_no_resources(error, "memory");
  }
  c->model_bytes = sizeof *load;
  c->ends_only = spec->cost.quadrature == MABRRT_QUADRATURE_ENDPOINTS;
  return chain_require_tip(&r->manipulator->chain, "/cost/type", error) &&
         read_force(load, spec->cost.force, &r->manipulator->chain, error) &&
         read_model(load, &spec->cost, robot_joint_count(r), error) &&
         find_e_max(load, spec->cost.e_max, &r->manipulator->chain, error);
}

static void release(cost *c) {
  free(c->model);
}

const cost_type cost_payload_error = {.name = "payload_error",
                                      .configure = configure,
                                      .release = release,
                                      .measure = measure,
                                      .reward = reward};
