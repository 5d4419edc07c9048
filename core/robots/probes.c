#include "robots/probes.h"

static void advance_together(probe *const *probes, size_t count, const robot *r) {
  double numbers[3][MABRRT_MAX_DIMENSIONS * MOST_PROBES_AT_ONCE];
  const batch from = {numbers[0], count}, controls = {numbers[1], count}, to = {numbers[2], count};
  for (size_t n = 0; n < count; n++) {
    batch_set(from, n, probes[n]->state, r->state_size);
    batch_set(controls, n, probes[n]->control, r->control_size);
  }
  r->system[isa_for_one()]->advance(r, from, controls, to, count);
  for (size_t n = 0; n < count; n++) {
    batch_get(to, n, probes[n]->next, r->state_size);
  }
}

bool probes_advance(probe *probes, size_t count, const robot *r) {
  probe *going[MOST_PROBES_AT_ONCE];
  size_t going_count = 0;
  for (probe *p = probes; p < probes + count; p++) {
    if (p->goes_on) {
      copy_numbers(p->state, p->next, r->state_size);
      going[going_count++] = p;
    }
  }
  if (r->call_work > 0) {
    advance_together(going, going_count, r);
  } else {
    for (size_t n = 0; n < going_count; n++) {
      robot_advance(r, going[n]->state, going[n]->control, going[n]->next);
    }
  }
  return going_count > 0;
}
