#include "robots/probes.h"

void probes_advance_together(probe *probes, size_t count, const robot *r) {
  double numbers[3][MABRRT_MAX_DIMENSIONS * MOST_PROBES_AT_ONCE];
  const batch from = {numbers[0], count}, controls = {numbers[1], count}, to = {numbers[2], count};
  probe *going[MOST_PROBES_AT_ONCE];
  size_t going_count = 0;
  for (probe *p = probes; p < probes + count; p++) {
    if (p->goes_on) {
      copy_numbers(p->state, p->next, r->state_size);
      batch_set(from, going_count, p->state, r->state_size);
      batch_set(controls, going_count, p->control, r->control_size);
      going[going_count++] = p;
    }
  }
  r->system[isa_for_one()]->advance(r, from, controls, to, going_count);
  for (size_t n = 0; n < going_count; n++) {
    batch_get(to, n, going[n]->next, r->state_size);
  }
}
