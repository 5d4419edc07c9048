#include "planners/cost_field/heading.h"

#include "maths/elementary.h"

enum {
  MOST_PROBE_STEPS = 32,  // in which a robot with inertia shows its speed
};

// A move is about as fast as another if it goes this share as far in that one's direction.
static const double ALIKE_SHARE = 0.8;

// Holds one control on a bound and the others at rest, for as long as the robot keeps its own
// bounds. Gives the position's last move.
static void probe(simulator *sim, const double *from, size_t number, double move[2]) {
  const robot *r = sim->robot;
  double control[MABRRT_MAX_DIMENSIONS];
  copy_numbers(control, r->rest, r->control_size);
  control[number / 2] = (number % 2 ? r->control_max : r->control_min)[number / 2];
  const size_t steps = min_size(r->max_steps, MOST_PROBE_STEPS);
  simulator_hold(sim, from, control, steps);
  move[0] = move[1] = 0;
  for (size_t step = 1; step <= steps && !simulator_stopped(sim); step++) {
    for (size_t i = 0; i < r->state_size; i++) {
      const double value = batch_row(sim->path, i)[step];
      const bool is_sound = robot_is_position(r, i)
                                ? fabs(value) < FREE_BOUND
                                : value >= r->state_min[i] && value <= r->state_max[i];
      if (!is_sound) {
        return;
      }
    }
    for (size_t axis = 0; axis < 2; axis++) {
      const double *row = batch_row(sim->path, r->position[axis]);
      move[axis] = row[step] - row[step - 1];
    }
  }
}

static double dot(const double a[2], const double b[2]) {
  return a[0] * b[0] + a[1] * b[1];
}

static void rotate(const double from[2], double angle, double to[2]) {
  const double sine = portable_sin(angle), cosine = portable_cos(angle);
  to[0] = cosine * from[0] - sine * from[1];
  to[1] = sine * from[0] + cosine * from[1];
}

static bool turns_freely(const robot *r, size_t i) {
  return r->metric.is_angle[i] && !robot_is_bounded(r, i);
}

heading heading_measure(const ball_problem *ball) {
  simulator *sim = ball->sim;
  const robot *r = sim->robot;
  heading h = {0};
  if (ball->axes != 2) {
    return h;
  }

  // Find the fastest move in the goal, and whether another is as fast the other way.
  double end[MABRRT_MAX_DIMENSIONS], moves[2 * MABRRT_MAX_DIMENSIONS][2] = {0};
  ball_problem_end(ball, end);
  size_t fastest = 0;
  for (size_t n = 0; n < 2 * r->control_size; n++) {
    probe(sim, end, n, moves[n]);
    fastest = dot(moves[n], moves[n]) > dot(moves[fastest], moves[fastest]) ? n : fastest;
  }
  const double *move = moves[fastest], squared = dot(move, move);
  for (size_t n = 0; n < 2 * r->control_size; n++) {
    h.is_two_way |= -dot(moves[n], move) > ALIKE_SHARE * squared;
  }

  // A quarter turn of the heading turns that move by as much.
  for (size_t i = 0; i < r->state_size && !h.exists; i++) {
    double turned[MABRRT_MAX_DIMENSIONS], new_move[2] = {0};
    copy_numbers(turned, end, r->state_size);
    turned[i] = wrap_angle(end[i] + M_PI / 2);
    if (turns_freely(r, i)) {
      probe(sim, turned, fastest, new_move);
    }
    const double across = dot((double[]){-move[1], move[0]}, new_move);
    if (fabs(across) > ALIKE_SHARE * squared) {
      h.exists = true;
      h.component = i;
      h.sense = across > 0 ? 1 : -1;
      rotate((double[]){move[0] / sqrt(squared), move[1] / sqrt(squared)}, -h.sense * end[i],
             h.ahead);
    }
  }
  return h;
}

void heading_direction(const heading *h, const double *state, double direction[2]) {
  rotate(h->ahead, h->sense * state[h->component], direction);
}
