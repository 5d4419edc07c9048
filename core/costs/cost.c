#include "costs/cost.h"

#include "robots/declared/callbacks.h"
#include "support/error.h"
#include "support/numbers.h"

#include <string.h>

#define LIST_COST(name) &(name),
static const cost_type *const types[] = {EACH_COST(LIST_COST)};
static const size_t type_count = sizeof types / sizeof(const cost_type *);

const char *mabrrt_cost_name(size_t index) {
  return index < type_count ? types[index]->name : NULL;
}

bool cost_init(cost *c, const mabrrt_scene_spec *spec, const robot *r, mabrrt_error *error) {
  const char *usual = callbacks_have_cost(r) ? cost_callback.name : types[0]->name;
  for (size_t i = 0; i < type_count; i++) {
    if (strcmp(spec->cost.type ? spec->cost.type : usual, types[i]->name) == 0) {
      *c = (cost){.type = types[i]};
      return !c->type->configure || c->type->configure(c, spec, r, error);
    }
  }
  return error_invalid(error, "/cost/type", "names no known cost");
}

void cost_free(cost *c) {
  if (c->type && c->type->release) {
    c->type->release(c);
  }
}

void cost_fit(cost *c, const robot *r) {
  c->unit = c->type->is_rate ? r->step : 1;
  if (c->type->fit) {
    c->type->fit(c, r);
  }
}

void cost_change_step(cost *c, double before, double after) {
  if (c->type->is_rate) {
    c->unit = after;
    c->floor *= before / after;
  }
}

cost_sum cost_between(const cost *c, const robot *r, const double *first, const double *last,
                      work_meter *w) {
  double numbers[2 * MABRRT_MAX_DIMENSIONS];
  batch ends = {numbers, 2};
  batch_set(ends, 0, first, r->state_size);
  batch_set(ends, 1, last, r->state_size);
  return c->type->measure(c, r, &(motion){ends, 1, .isa = isa_for_one()}, w);
}

edge_score cost_score_edge(const cost *c, const robot *r, const motion *m, work_meter *w) {
  double first[MABRRT_MAX_DIMENSIONS], last[MABRRT_MAX_DIMENSIONS];
  batch_get(m->path, 0, first, r->state_size);
  batch_get(m->path, m->steps, last, r->state_size);
  cost_sum edge = c->ends_only ? cost_between(c, r, first, last, w) : c->type->measure(c, r, m, w);
  double reward = c->type->reward(c, r, edge, metric_distance(&r->metric, first, last));
  return (edge_score){.cost = edge.cost, .reward = clamp(reward, 0, 1)};
}
