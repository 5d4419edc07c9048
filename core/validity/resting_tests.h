// The tests of the parts that rest on obstacles (world/resting_contact.h).
#ifndef VALIDITY_RESTING_TESTS_H
#define VALIDITY_RESTING_TESTS_H

#include "validity/faults.h"
#include "world/resting_contact.h"

// A proof of contact has to hold for a whole box of states, so it does without these.
static inline bool validity_has_rests(const validity_rules *rules) {
  return rules->world->rest_count > 0 && !rules->proves_contact;
}

// Whether a part may break its rule at a state, or with each joint up to `spread` from there.
// If so this gives the cause of that collision.
bool resting_may_fail(const validity_rules *rules, const double *state, const double *spread,
                      size_t *cause);

// A contact whose part is near where it rests, or NULL.
const resting_contact *resting_find_near(const robot *r, const world *w, const double *state);

// As `first_fault`, but it tests nothing else.
typedef fault first_resting_fault_kernel(const validity_rules *rules, batch from, batch to,
                                         size_t count);
SIMD_KERNEL(first_resting_fault);

#endif
