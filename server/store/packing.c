#include "store/packing.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "doubles are stored as memory has them");

static void put(struct text *out, const double *numbers, size_t count) {
  text_append(out, (const char *)numbers, count * sizeof *numbers);
}

// Hands out the numbers of a text, whose bytes are aligned as `malloc` gave them.
struct number_reader {
  double *next;
  size_t left;  // bytes
  bool has_failed;
};

static struct number_reader read_from(const struct text *packed) {
  return (struct number_reader){.next = (double *)(void *)packed->bytes, .left = packed->length};
}

// NULL if there are too few.
static double *take(struct number_reader *reader, size_t count) {
  reader->has_failed |= count > reader->left / sizeof(double);
  if (reader->has_failed) {
    return NULL;
  }
  reader->left -= count * sizeof(double);
  reader->next += count;
  return reader->next - count;
}

static double take_number(struct number_reader *reader) {
  const double *number = take(reader, 1);
  return number ? *number : 0;
}

static size_t take_count(struct number_reader *reader, double most) {
  double number = take_number(reader);
  reader->has_failed |= !(number >= 0 && number <= most);
  return reader->has_failed ? 0 : (size_t)number;
}

static size_t take_size(struct number_reader *reader) {
  return take_count(reader, INT32_MAX);
}

static bool took_all(const struct number_reader *reader) {
  return !reader->has_failed && reader->left == 0;
}

// ---- Trajectories -------------------------------------------------------------------------------

void pack_trajectory(struct text *out, const mabrrt_trajectory *t) {
  if (!t) {
    return;
  }
  const double sizes[] = {(double)t->edge_count, (double)t->state_size, (double)t->control_size};
  const double figures[] = {t->step, t->duration, t->cost, t->goal_distance};
  put(out, sizes, COUNT_OF(sizes));
  put(out, figures, COUNT_OF(figures));
  put(out, t->states, (t->edge_count + 1) * t->state_size);
  put(out, t->controls, t->edge_count * t->control_size);
  put(out, t->durations, t->edge_count);
  put(out, &t->risk, t->risk != 0);  // the first release takes nothing more
}

// It must be all that is left.
static mabrrt_trajectory *take_trajectory(struct number_reader reader) {
  mabrrt_trajectory t = {.integration_error = NAN};
  t.edge_count = take_size(&reader);
  t.state_size = take_size(&reader);
  t.control_size = take_size(&reader);
  t.step = take_number(&reader);
  t.duration = take_number(&reader);
  t.cost = take_number(&reader);
  t.goal_distance = take_number(&reader);
  t.states = take(&reader, (t.edge_count + 1) * t.state_size);
  t.controls = take(&reader, t.edge_count * t.control_size);
  t.durations = take(&reader, t.edge_count);
  t.risk = reader.left > 0 ? take_number(&reader) : 0;
  return took_all(&reader) ? memory_checked(mabrrt_trajectory_copy(&t)) : NULL;
}

mabrrt_trajectory *unpack_trajectory(const struct text *packed) {
  return take_trajectory(read_from(packed));
}

// ---- Executions ---------------------------------------------------------------------------------

void pack_execution(struct text *out, const mabrrt_execution *e) {
  const size_t size = e->plan->state_size;
  const double figures[] = {(double)e->count, (double)size, e->failed, e->plan->integration_error};
  put(out, figures, COUNT_OF(figures));
  put(out, e->times, e->count);
  put(out, e->states, e->count * size);
  pack_trajectory(out, e->plan);
}

bool unpack_execution(const struct text *packed, mabrrt_execution *e) {
  struct number_reader reader = read_from(packed);
  *e = (mabrrt_execution){.count = take_size(&reader)};
  const size_t size = take_size(&reader);
  e->failed = take_number(&reader) != 0;
  const double integration_error = take_number(&reader);
  e->times = take(&reader, e->count);
  e->states = take(&reader, e->count * size);
  mabrrt_trajectory *plan = take_trajectory(reader);
  if (!plan || plan->state_size != size) {
    mabrrt_trajectory_destroy(plan);
    return false;
  }
  plan->integration_error = integration_error;
  e->plan = plan;
  return true;
}

// ---- Clusters -----------------------------------------------------------------------------------

void pack_clusters(struct text *out, const mabrrt_clusters *c) {
  if (!c) {
    return;
  }
  const size_t count = c->transition_count;
  const double sizes[] = {(double)count, (double)c->state_size, (double)c->cluster_count};
  const double figures[] = {c->min_cluster_size, c->min_samples, c->reward_weight, c->seconds};
  put(out, sizes, COUNT_OF(sizes));
  put(out, figures, COUNT_OF(figures));
  put(out, c->parents, count * c->state_size);
  put(out, c->children, count * c->state_size);
  put(out, c->rewards, count);
  put(out, c->cluster_rewards, c->cluster_count);
  for (size_t i = 0; i < count; i++) {
    put(out, &(double){c->labels[i] + 1}, 1);  // 0 for noise
  }
}

mabrrt_clusters *unpack_clusters(const struct text *packed) {
  struct number_reader reader = read_from(packed);
  mabrrt_clusters c = {0};
  c.transition_count = take_count(&reader, (double)packed->length);
  c.state_size = take_size(&reader);
  c.cluster_count = take_size(&reader);
  c.min_cluster_size = (int)take_size(&reader);
  c.min_samples = (int)take_size(&reader);
  c.reward_weight = take_number(&reader);
  c.seconds = take_number(&reader);
  c.parents = take(&reader, c.transition_count * c.state_size);
  c.children = take(&reader, c.transition_count * c.state_size);
  c.rewards = take(&reader, c.transition_count);
  c.cluster_rewards = take(&reader, c.cluster_count);
  c.labels = memory_zeroed(c.transition_count, sizeof *c.labels);
  for (size_t i = 0; i < c.transition_count; i++) {
    c.labels[i] = (int)take_count(&reader, (double)c.cluster_count) - 1;
  }
  mabrrt_clusters *copy = took_all(&reader) ? memory_checked(mabrrt_clusters_copy(&c)) : NULL;
  free(c.labels);
  return copy;
}

// ---- Families -----------------------------------------------------------------------------------

void pack_families(struct text *out, const mabrrt_families *f) {
  if (!f) {
    return;
  }
  const double sizes[] = {(double)f->count, (double)f->point_count, (double)f->state_size};
  put(out, sizes, COUNT_OF(sizes));
  put(out, f->states, f->count * f->point_count * f->state_size);
  put(out, f->costs, f->count);
  for (size_t i = 0; i < f->count; i++) {
    put(out, (double[]){(double)f->route_counts[i], (double)f->pulls[i]}, 2);
  }
}

mabrrt_families *unpack_families(const struct text *packed) {
  struct number_reader reader = read_from(packed);
  mabrrt_families f = {0};
  f.count = take_count(&reader, fmin((double)packed->length, 0x1p24));
  f.point_count = take_size(&reader);
  f.state_size = take_count(&reader, MABRRT_MAX_DIMENSIONS);
  f.states = take(&reader, f.count * f.point_count * f.state_size);
  f.costs = take(&reader, f.count);
  f.route_counts = memory_zeroed(2 * f.count, sizeof *f.route_counts);
  f.pulls = f.route_counts + f.count;
  for (size_t i = 0; i < f.count; i++) {
    f.route_counts[i] = take_count(&reader, 0x1p53);
    f.pulls[i] = take_count(&reader, 0x1p53);
  }
  mabrrt_families *copy = took_all(&reader) ? memory_checked(mabrrt_families_copy(&f)) : NULL;
  free(f.route_counts);
  return copy;
}

// ---- Regions of risk ----------------------------------------------------------------------------

enum {
  REGION_NUMBERS = 7
};

void pack_regions(struct text *out, const mabrrt_risk_region *regions, size_t count) {
  for (const mabrrt_risk_region *r = regions; count-- > 0; r++) {
    const double row[REGION_NUMBERS] = {r->center[0],
                                        r->center[1],
                                        r->center[2],
                                        r->radius,
                                        r->deviation,
                                        r->is_blocked,
                                        (double)r->transition_count};
    put(out, row, REGION_NUMBERS);
  }
}

mabrrt_risk_region *unpack_regions(const struct text *packed, size_t *count) {
  struct number_reader reader = read_from(packed);
  *count = packed->length / (REGION_NUMBERS * sizeof(double));
  mabrrt_risk_region *regions = memory_zeroed(*count, sizeof *regions);
  for (mabrrt_risk_region *r = regions; r < regions + *count; r++) {
    for (size_t i = 0; i < COUNT_OF(r->center); i++) {
      r->center[i] = take_number(&reader);
    }
    r->radius = take_number(&reader);
    r->deviation = take_number(&reader);
    r->is_blocked = take_number(&reader) != 0;
    r->transition_count = take_size(&reader);
  }
  if (!took_all(&reader)) {
    free(regions);
    *count = 0;
    return NULL;
  }
  return regions;
}

// ---- Improvements -------------------------------------------------------------------------------

// No cost is negative. A list that starts with this has the risk as a fifth number in each row.
#define WITH_RISKS (-1.0)

void pack_improvements(struct text *out, const struct improvement *items, size_t count) {
  bool has_risks = false;
  for (size_t i = 0; i < count; i++) {
    has_risks |= items[i].risk != 0;
  }
  if (has_risks) {
    put(out, &(double){WITH_RISKS}, 1);
  }
  for (size_t i = 0; i < count; i++) {
    const struct improvement *item = &items[i];
    const double row[] = {item->cost, item->seconds, (double)item->iterations, (double)item->steps,
                          item->risk};
    put(out, row, has_risks ? 5 : 4);
  }
}

struct improvement *unpack_improvements(const struct text *packed, size_t *count) {
  struct number_reader reader = read_from(packed);
  const bool has_risks = reader.left >= sizeof(double) && *reader.next == WITH_RISKS;
  if (has_risks) {
    take_number(&reader);
  }
  *count = reader.left / ((has_risks ? 5 : 4) * sizeof(double));
  struct improvement *items = memory_zeroed(*count, sizeof *items);
  for (size_t i = 0; i < *count; i++) {
    items[i].cost = take_number(&reader);
    items[i].seconds = take_number(&reader);
    items[i].iterations = take_count(&reader, 0x1p63);
    items[i].steps = take_count(&reader, 0x1p63);
    items[i].risk = has_risks ? take_number(&reader) : 0;
  }
  if (!took_all(&reader)) {
    free(items);
    *count = 0;
    return NULL;
  }
  return items;
}
