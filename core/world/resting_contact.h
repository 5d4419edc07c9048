// A carried part that rests on an obstacle at the start or in a goal, as on a table.
//
// The two may overlap a little, and a mesh has no depth to measure. So the part is thought of as
// moved by a small `lift` that frees it, and near where it rests, the lifted part has to keep the
// gap that it has there. It is then never deeper in than it was. Anywhere else it keeps the usual
// distance. The collision filter exempts the pair, and validity/resting_tests.h tests it instead.
#ifndef WORLD_RESTING_CONTACT_H
#define WORLD_RESTING_CONTACT_H

#include "robots/manipulator/manipulator.h"

typedef struct resting_contact {
  size_t solid, obstacle;
  bool is_repeat;  // an earlier contact is of the same two

  double place[3], radius;  // of the solid's centre at rest, and of what is near that
  double lift[3], least_gap;

  double rates[MABRRT_MAX_DIMENSIONS];  // the most that the solid moves for a unit of each joint
} resting_contact;

#endif
