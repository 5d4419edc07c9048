// Moves a blocked stretch of a path aside, as a first guess at the way round.
//
// The optimiser cannot find that by itself. Where a path runs into an obstacle, the quickest way
// out for half of its states is backwards and for the rest forwards, which only tears it apart.
//
//                 ______
//   -------.____/  ####  \____.-------     The blocked states all move by the same, and the shift
//           - - - -####- - - -             fades out smoothly towards both ends.
#ifndef PLANNERS_MENDING_SWERVE_H
#define PLANNERS_MENDING_SWERVE_H

#include "simulation/control_path.h"

typedef enum {
  SWERVE_NEEDLESS,  // no state of those that it tried is invalid
  SWERVE_FOUND,
  SWERVE_NOT_FOUND,  // the path is unchanged
} swerve_outcome;

// Takes the least shift, to any side, that leaves the states valid or nearly all of them. Only
// positions move, and the two ends stay.
swerve_outcome swerve(control_path *c, simulator *sim);

#endif
