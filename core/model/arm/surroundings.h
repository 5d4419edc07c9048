// The obstacles that each bunch of an arm's spheres could ever reach. Where they are few, going
// through their list beats walking the world's tree.
#ifndef ARM_SURROUNDINGS_H
#define ARM_SURROUNDINGS_H

#include "model/arm/contacts.h"
#include "model/shape_set.h"

#define MAX_SURROUNDINGS 32

typedef struct {
  size_t count;  // above the maximum, they are not listed
  bounds_node leaves[MAX_SURROUNDINGS];
} surroundings;

void surroundings_find(surroundings *around, const bunch *b, const hull *h, const contacts *c,
                       const shape_set *obstacles);

#endif
