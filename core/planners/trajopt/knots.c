#include "planners/trajopt/knots.h"

void knots_reserve(knots *k, arena *a, const robot *r, size_t max_count) {
  k->states = batch_reserve(a, r->state_size, max_count + 1);
  k->controls = batch_reserve(a, r->control_size, max_count);
}

void knots_copy(knots *k, const robot *r, const knots *from) {
  k->count = from->count;
  k->steps = from->steps;
  for (size_t i = 0; i < r->state_size; i++) {
    copy_numbers(batch_row(k->states, i), batch_row(from->states, i), from->count + 1);
  }
  for (size_t i = 0; i < r->control_size; i++) {
    copy_numbers(batch_row(k->controls, i), batch_row(from->controls, i), from->count);
  }
}

// Between two times, in steps.
static void mean_control(const control_path *c, const robot *r, double begin, double end,
                         double *mean) {
  for (size_t i = 0; i < r->control_size; i++) {
    mean[i] = 0;
  }
  for (size_t edge = control_path_edge_at(c, begin);
       edge < c->count && (double)c->vertices[edge].steps < end; edge++) {
    const double overlap = lesser(end, (double)c->vertices[edge + 1].steps) -
                           greater(begin, (double)c->vertices[edge].steps);
    for (size_t i = 0; i < r->control_size; i++) {
      mean[i] += control_path_control(c, edge)[i] * overlap / (end - begin);
    }
  }
  for (size_t i = 0; i < r->control_size; i++) {
    mean[i] = clamp(mean[i], r->control_min[i], r->control_max[i]);
  }
}

void knots_from_control_path(knots *k, const robot *r, const control_path *from, size_t count) {
  k->count = count;
  k->steps = (double)control_path_steps(from);
  const double interval = k->steps / (double)count;
  for (size_t i = 0; i <= count; i++) {
    double state[MABRRT_MAX_DIMENSIONS];
    control_path_state_at(from, r, (double)i * interval, state);
    batch_set(k->states, i, state, r->state_size);
  }
  for (size_t i = 0; i < count; i++) {
    double control[MABRRT_MAX_DIMENSIONS];
    mean_control(from, r, (double)i * interval, (double)(i + 1) * interval, control);
    batch_set(k->controls, i, control, r->control_size);
  }
}

// The mean of a row of held values, between two places along it.
static double mean_between(const double *row, size_t count, double begin, double end) {
  double sum = 0;
  for (size_t i = (size_t)begin; i < count && (double)i < end; i++) {
    sum += row[i] * (lesser(end, (double)i + 1) - greater(begin, (double)i));
  }
  return sum / (end - begin);
}

// Where new knot i is, in old intervals. If `whole_steps` is not 0, it is on one of so many steps.
static double place_of(const knots *from, size_t i, size_t count, size_t whole_steps) {
  const size_t steps = whole_steps > 0 ? whole_steps : count;
  return (double)(steps_before_knot(i, count, steps) * from->count) / (double)steps;
}

void knots_resample(knots *k, const robot *r, const knots *from, batch bends, size_t count,
                    size_t whole_steps) {
  k->count = count;
  k->steps = whole_steps > 0 ? (double)whole_steps : from->steps;
  for (size_t i = 0; i <= count; i++) {
    const double place = place_of(from, i, count, whole_steps),
                 end = place_of(from, i + 1, count, whole_steps);
    const size_t before = min_size((size_t)place, from->count - 1);
    const double share = place - (double)before;
    double state[MABRRT_MAX_DIMENSIONS], next[MABRRT_MAX_DIMENSIONS];
    batch_get(from->states, before, state, r->state_size);
    batch_get(from->states, before + 1, next, r->state_size);
    metric_between(&r->metric, state, next, share, state);
    for (size_t j = 0; j < r->state_size; j++) {
      state[j] -= share * (1 - share) * batch_row(bends, j)[before] / 2;
    }
    metric_copy_wrapped(&r->metric, state, state);
    batch_set(k->states, i, state, r->state_size);
    for (size_t j = 0; j < r->control_size && i < count; j++) {
      double mean = mean_between(batch_row(from->controls, j), from->count, place, end);
      batch_row(k->controls, j)[i] = clamp(mean, r->control_min[j], r->control_max[j]);
    }
  }
}
