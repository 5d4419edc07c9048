// In a step each joint moves on a parabola. Both tests rest on the error of linear interpolation:
// over a time t, a function strays from its chord by at most  max|f''| t^2 / 8.
//
// Collisions. With the Lipschitz bounds L and accelerations a, no point of the arm is farther than
//
//   (sum over j of L[j] |a[j]|) t^2 / 8
//
// from where the joints' chord would put it. The step is cut into so many chords that this is at
// most BEND_SHARE of the extra clearance. The sweep tests those, and leaves that share unused.
//
// Efforts. They are found at even times, and effort_curvature.h bounds their second derivatives. If
// that leaves a doubt, more times are taken. A step that needs too many counts as invalid.
#include "validity/manipulator_parabolas.h"

#include "robots/manipulator/dynamics.h"
#include "robots/manipulator/effort_curvature.h"
#include "robots/manipulator/manipulator.h"
#include "validity/manipulator_sweep.h"

enum {
  MOST_CHORDS = 1 << 24,  // keeps them countable; the work meter stops a test long before
  MOST_EFFORT_SAMPLES = 1 << 13,
  EFFORT_WORK = 5,  // for one joint in one state, in units of the work meter
};

// A margin on the samples that would just do if the efforts between them were no higher.
static const double MORE_SAMPLES = 1.5;

typedef struct {
  const validity_rules *rules;
  size_t joints;
  double state[MABRRT_MAX_DIMENSIONS], control[MABRRT_MAX_DIMENSIONS];
} parabola;

// MAX_LANES states, with room for a kernel to start at the second.
typedef struct {
  double rows[MABRRT_MAX_DIMENSIONS][2 * MAX_LANES];
} state_samples;

static batch batch_of_samples(state_samples *s) {
  return (batch){s->rows[0], COUNT_OF(s->rows[0])};
}

// From the end of piece `first` on, where the step has so many. Any beyond the last repeat it.
static void sample(const parabola *p, size_t first, size_t pieces, state_samples *out) {
  for (size_t at = 0; at < COUNT_OF(out->rows[0]); at += LANES) {
    const lanes ends = lanes_min(lanes_counting() + (double)(first + at), lanes_of((double)pieces));
    const lanes time = ends / (double)pieces * p->rules->robot->step;
    for (size_t j = 0; j < p->joints; j++) {
      const double speed = p->state[p->joints + j];
      lanes_store(out->rows[j] + at, p->state[j] + time * (speed + time * (0.5 * p->control[j])));
      lanes_store(out->rows[p->joints + j] + at, speed + time * p->control[j]);
    }
  }
}

// ---- Collisions ---------------------------------------------------------------------------------

static fault find_collision(const parabola *p) {
  const robot *r = p->rules->robot;
  double bend = 0;
  for (size_t j = 0; j < p->joints; j++) {
    bend += r->lipschitz[j] * fabs(p->control[j]);
  }
  const double allowed = BEND_SHARE * sweep_clearance(p->rules);
  const size_t chords = (size_t)clamp(ceil(r->step * sqrt(bend / (8 * allowed))), 1, MOST_CHORDS);

  fault found = {.kind = FAULT_NONE};
  for (size_t done = 0; done < chords && !found.kind && !p->rules->meter->stopped;
       done += MAX_LANES) {
    state_samples corners;
    sample(p, done, chords, &corners);
    const batch from = batch_of_samples(&corners);
    found = LANES_NAME(manipulator_first_collision)(p->rules, from, batch_from(from, 1),
                                                    min_size(chords - done, MAX_LANES));
  }
  return found;
}

// ---- Efforts ------------------------------------------------------------------------------------

// The greatest magnitude of each joint's effort at `count` even times, a multiple of MAX_LANES.
static void find_peaks(const parabola *p, size_t count, double *peaks) {
  state_samples states, accelerations, efforts;
  for (size_t j = 0; j < p->joints; j++) {
    peaks[j] = 0;
    for (size_t i = 0; i < MAX_LANES; i++) {
      accelerations.rows[j][i] = p->control[j];
    }
  }
  for (size_t done = 0; done < count; done += MAX_LANES) {
    sample(p, done, count - 1, &states);
    KERNEL(manipulator_loaded_efforts, LANES_ISA, &p->rules->robot->manipulator->chain,
           batch_of_samples(&states), batch_of_samples(&accelerations), GRAVITY, MAX_LANES,
           batch_of_samples(&efforts));
    for (size_t i = 0; i < p->joints * MAX_LANES; i++) {
      const double effort = fabs(efforts.rows[i / MAX_LANES][i % MAX_LANES]);
      peaks[i / MAX_LANES] = greater(peaks[i / MAX_LANES], lesser(effort, INFINITY));
    }
  }
  work_meter_spend(p->rules->meter, EFFORT_WORK * count * p->joints);
}

static fault find_overload(const parabola *p) {
  const robot *r = p->rules->robot;
  const kinematic_chain *chain = &r->manipulator->chain;
  double curvatures[MABRRT_MAX_DIMENSIONS], peaks[MABRRT_MAX_DIMENSIONS];
  effort_curvatures(chain, p->state, p->control, r->step, curvatures);
  for (size_t count = MAX_LANES;;) {
    // Find the joint that needs the most samples.
    find_peaks(p, count, peaks);
    double most = 0;
    size_t worst = 0;
    for (size_t j = 0; j < p->joints; j++) {
      const double room = chain->joints[j].effort + p->rules->bounds_tolerance - peaks[j];
      const double needed = room > 0 ? 1 + r->step * sqrt(curvatures[j] / (8 * room)) : INFINITY;
      worst = needed > most ? j : worst;
      most = greater(most, needed);
    }
    if (most <= (double)count) {
      return (fault){.kind = FAULT_NONE};
    }
    if (!(most < MOST_EFFORT_SAMPLES)) {
      return (fault){FAULT_OUT_OF_BOUNDS, .cause = first_effort_cause(r) + worst};
    }
    count = round_up((size_t)(MORE_SAMPLES * most), MAX_LANES);
  }
}

fault LANES_NAME(manipulator_first_fault_on_parabolas)(const validity_rules *rules, batch from,
                                                       batch to, size_t count) {
  (void)to;
  const robot *r = rules->robot;
  parabola p = {rules, .joints = robot_joint_count(r)};
  for (size_t at = 0; at < count && !rules->meter->stopped; at++) {
    batch_get(from, at, p.state, r->state_size);
    for (size_t j = 0; j < p.joints; j++) {
      p.control[j] = rules->controls_follow_states ? batch_row(from, r->state_size + j)[at]
                                                   : rules->control[j];
    }
    fault found = find_collision(&p);
    if (found.kind == FAULT_NONE && r->manipulator->limits_effort) {
      found = find_overload(&p);
    }
    if (found.kind != FAULT_NONE) {
      return (fault){found.kind, at, found.cause};
    }
  }
  return (fault){.kind = FAULT_NONE};
}
