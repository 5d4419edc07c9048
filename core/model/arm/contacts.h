// Which parts of an arm must not touch each other, or the obstacles.
#ifndef ARM_CONTACTS_H
#define ARM_CONTACTS_H

#include "model/arm/hull.h"

// Spheres of an earlier bunch that those of a later one could meet, and must not.
typedef struct {
  size_t earlier;
  uint64_t members;  // bit BUNCH_SIZE x i + k is for sphere i of the later and k of the earlier
} bunch_pair;

typedef struct {
  double padding;
  bool disabled[MABRRT_MAX_LINKS][MABRRT_MAX_LINKS];
  bool exempt[MABRRT_MAX_LINKS];  // from every obstacle

  // For a link that is exempt from some, a bit for each obstacle that there could be.
  uint8_t *exempt_from[MABRRT_MAX_LINKS];
  bool has_exemptions;

  bunch_pair *pairs;
  size_t first_pair[MAX_BUNCHES + 1];  // of each later bunch
  size_t bytes;
} contacts;

// Takes zeroed contacts. Error paths are relative to the system. Free them even if this fails.
bool contacts_init(contacts *c, const linkage *chain, const hull *h, const mabrrt_arm_spec *spec,
                   mabrrt_error *error);
void contacts_free(contacts *c);

static inline bool contacts_allow(const contacts *c, size_t link, size_t obstacle) {
  const uint8_t *bits = c->exempt_from[link];
  return c->exempt[link] || (bits && (bits[obstacle / 8] >> obstacle % 8 & 1));
}

#endif
