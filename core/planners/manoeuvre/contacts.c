#include "planners/manoeuvre/contacts.h"

#include "support/order.h"
#include "validity/path_constraints.h"

enum {
  SAMPLES_PER_STRIDE = 3,
  MOST_SAMPLES = SAMPLES_PER_STRIDE * LONGEST_TRAIL,
  ROLLOUTS = 1 + QP_VARIABLES,
  DEPTH_ROWS = 2 * PATH_CONSTRAINT_ROWS,  // the kernels write the robot's constraints too
};

// The difference step of a depth's gradient, as a share of each component's rate. It is coarse, to
// stay above rounding far from the origin.
static const double GRADIENT_STEP = 1e-3;

// Units of work for a sample besides the search for its nearest obstacle, and the share of a lone
// search that one among many takes where the obstacles are shapes.
static const double SAMPLE_WORK = 40, SHARED_SEARCH = 0.3;

void contact_finder_reserve(contact_finder *f, arena *a, simulator *sim) {
  const size_t size = sim->robot->state_size;
  *f = (contact_finder){.sim = sim};
  f->trail = (batch){arena_take(a, LONGEST_TRAIL * size * ROLLOUTS, sizeof(double)), ROLLOUTS};
  f->samples = batch_reserve(a, size, MOST_SAMPLES);
  f->depths = batch_reserve(a, DEPTH_ROWS, MOST_SAMPLES);
  f->gradients = batch_reserve(a, DEPTH_ROWS * size, MOST_CONTACTS);
}

bool contact_finder_prepare(contact_finder *f, const double *state, double range, double margin) {
  simulator *sim = f->sim;
  if (contact_rows(sim->robot, sim->rules.world) == 0) {
    return false;
  }
  f->range = range;
  f->margin = margin;
  const size_t before = work_meter_total(sim->rules.meter);
  KERNEL(path_constraints, sim->scalar, &sim->rules, batch_of_one(state), 1, range, f->depths,
         NULL);
  f->sample_work = SAMPLE_WORK + simulator_charge_since(sim, before) *
                                     (sim->rules.world->grid ? 1 : SHARED_SEARCH);
  return true;
}

static double *trail_row(const contact_finder *f, size_t point, size_t component) {
  return batch_row(f->trail, point * f->sim->robot->state_size + component);
}

void contact_finder_record(contact_finder *f, batch states, size_t rollouts) {
  for (size_t i = 0; i < f->sim->robot->state_size; i++) {
    copy_numbers(trail_row(f, f->count, i), batch_row(states, i), rollouts);
  }
  f->rollouts[f->count++] = rollouts;
}

// How far along its stride a sample is. The last of each is at its end.
static double share_of(size_t sample) {
  return (double)(sample % SAMPLES_PER_STRIDE + 1) / SAMPLES_PER_STRIDE;
}

static double change_in(const robot *r, size_t i, double from, double to) {
  return r->metric.is_angle[i] ? wrap_angle(to - from) : to - from;
}

static void take_samples(contact_finder *f, size_t count) {
  simulator *sim = f->sim;
  const robot *r = sim->robot;
  for (size_t i = 0; i < r->state_size; i++) {
    for (size_t n = 0; n < count; n++) {
      const size_t point = n / SAMPLES_PER_STRIDE;
      const double from = *trail_row(f, point, i), to = *trail_row(f, point + 1, i);
      batch_row(f->samples, i)[n] = from + share_of(n) * change_in(r, i, from, to);
    }
  }
  KERNEL(path_constraints, sim->isa, &sim->rules, f->samples, count, f->range, f->depths, NULL);
  simulator_charge(sim, (double)count * f->sample_work);
}

// Lists the deepest sample of each stride, if it is in range. An item is a sample and a part.
static size_t list_contacts(const contact_finder *f, size_t parts, ranked *list) {
  size_t count = 0;
  for (size_t first = 0; first + SAMPLES_PER_STRIDE < f->count * SAMPLES_PER_STRIDE;
       first += SAMPLES_PER_STRIDE) {
    ranked deepest = {.key = f->range};
    for (size_t item = first * parts; item < (first + SAMPLES_PER_STRIDE) * parts; item++) {
      const double gap = -batch_row(f->depths, item % parts)[item / parts];
      deepest = gap < deepest.key ? (ranked){gap, (uint32_t)item} : deepest;
    }
    list[count] = deepest;
    count += deepest.key < f->range - f->margin;
  }
  if (count > MOST_CONTACTS) {
    order_split(list, count, MOST_CONTACTS);
  }
  return min_size(count, MOST_CONTACTS);
}

// Adds to a row what one component at one point of the trail contributes.
static void add_slopes(const contact_finder *f, size_t point, size_t i, double factor,
                       qp_row *row) {
  const double *values = trail_row(f, point, i);
  for (size_t v = 0; v + 1 < f->rollouts[point] && factor != 0; v++) {
    row->slopes[v] += factor * change_in(f->sim->robot, i, values[0], values[1 + v]);
  }
}

void contact_finder_add_rows(contact_finder *f, double difference, double unit, qp_rows *rows) {
  simulator *sim = f->sim;
  const robot *r = sim->robot;
  const size_t parts = contact_rows(r, sim->rules.world);
  if (parts == 0) {
    return;
  }
  ranked list[LONGEST_TRAIL];
  take_samples(f, (f->count - 1) * SAMPLES_PER_STRIDE);
  const size_t count = min_size(list_contacts(f, parts, list), QP_ROWS - rows->count);

  // Find the depths' gradients.
  double states[MANOEUVRE_STATES][MOST_CONTACTS + MAX_LANES] = {0};
  double steps[MANOEUVRE_STATES], scales[DEPTH_ROWS];
  for (size_t i = 0; i < r->state_size; i++) {
    steps[i] = robot_is_position(r, i) || r->lipschitz[i] > 0 ? GRADIENT_STEP * r->rates[i] : 0;
    for (size_t n = 0; n < count; n++) {
      states[i][n] = batch_row(f->samples, i)[list[n].item / parts];
    }
  }
  for (size_t row = 0; row < DEPTH_ROWS; row++) {
    scales[row] = 1 / (GRADIENT_STEP * difference * unit);
  }
  const path_differences how = {.range = f->range, .steps = steps, .scales = scales};
  KERNEL(path_gradients, sim->isa, &sim->rules, (batch){(double *)states, COUNT_OF(states[0])},
         count, &how, f->gradients);
  simulator_charge(sim, (double)(count * r->state_size) * f->sample_work);

  // Make the rows.
  for (size_t n = 0; n < count; n++) {
    const size_t sample = list[n].item / parts, part = list[n].item % parts;
    const size_t point = sample / SAMPLES_PER_STRIDE;
    qp_row *row = &rows->each[rows->count++];
    *row =
        (qp_row){-INFINITY, (list[n].key - f->margin) / unit, .size = f->rollouts[point + 1] - 1};
    for (size_t i = 0; i < r->state_size; i++) {
      const double gradient = batch_row(f->gradients, part * r->state_size + i)[n] / r->rates[i];
      add_slopes(f, point, i, (1 - share_of(sample)) * gradient, row);
      add_slopes(f, point + 1, i, share_of(sample) * gradient, row);
    }
  }
}
