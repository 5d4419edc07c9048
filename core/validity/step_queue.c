#include "validity/step_queue.h"

static size_t control_rows(const robot *r) {
  return robot_steps_are_curved(r) ? r->control_size : 0;
}

void step_queue_begin(step_queue *q, const validity_rules *rules) {
  const robot *r = rules->robot;
  const size_t rows = max_size(r->state_size + control_rows(r), MABRRT_MAX_DIMENSIONS);
  q->rules = *rules;
  q->is_valid = true;
  q->count = 0;
  q->steps = (batch){q->numbers, COUNT_OF(q->numbers) / rows};
  q->capacity = q->steps.stride - 1 - MAX_LANES;
}

// The tests go on when the work meter stops, so a slow model gets only a few steps at a time.
static bool are_valid(const step_queue *q) {
  const bool is_slow = q->rules.robot->step_work >= POLL_INTERVAL / MOST_ADDED_STEPS;
  const size_t most = is_slow ? MAX_LANES : q->count;
  for (size_t at = 0; at < q->count; at += most) {
    const batch from = batch_from(q->steps, at);
    const size_t count = min_size(q->count - at, most);
    if (q->rules.meter->stopped ||
        KERNEL(first_fault, isa_widest(), &q->rules, from, batch_from(from, 1), count).kind !=
            FAULT_NONE) {
      return false;
    }
  }
  return true;
}

static void test_waiting(step_queue *q, bool has_controls) {
  const robot *r = q->rules.robot;
  if (q->count > 0 && q->is_valid) {
    // The spare lanes repeat the last state and control, so that a model sees nothing strange.
    for (size_t i = 0; i < r->state_size + (has_controls ? control_rows(r) : 0); i++) {
      double *row = batch_row(q->steps, i) + q->count - (i >= r->state_size);
      for (size_t lane = 1; lane <= MAX_LANES; lane++) {
        row[lane] = row[0];
      }
    }
    q->rules.control = NULL;
    q->rules.controls_follow_states = has_controls;
    q->is_valid = are_valid(q);
  }
  q->count = 0;
}

bool step_queue_finish(step_queue *q) {
  test_waiting(q, true);
  return q->is_valid;
}

static bool continues(const step_queue *q, batch path) {
  bool is_same = true;
  for (size_t i = 0; i < q->rules.robot->state_size && q->count > 0; i++) {
    is_same &= batch_row(q->steps, i)[q->count] == *batch_row(path, i);
  }
  return is_same;
}

void step_queue_add(step_queue *q, batch path, size_t count, const double *control) {
  const robot *r = q->rules.robot;
  if (!control || q->count + count > q->capacity || !continues(q, path)) {
    step_queue_finish(q);
  }
  for (size_t i = 0; i < r->state_size; i++) {
    copy_numbers(batch_row(q->steps, i) + q->count, batch_row(path, i), count + 1);
  }
  for (size_t i = 0; control && i < control_rows(r); i++) {
    for (size_t at = 0; at < count; at++) {
      batch_row(q->steps, r->state_size + i)[q->count + at] = control[i];
    }
  }
  q->count += count;
  if (!control) {
    test_waiting(q, false);
  }
}
