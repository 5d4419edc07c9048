// The simplex of Gilbert, Johnson and Keerthi, "A Fast Procedure for Computing the Distance Between
// Complex Objects in Three-Dimensional Space", 1988.
//
// The distance between convex sets A and B is that of the set of differences A - B from the origin.
// GJK keeps up to four of those differences, and the point v of their hull that is nearest to the
// origin. It then adds the difference w that lies farthest against v. At every round
//
//   v . w / |v|  <=  distance  <=  |v|,
//
// so a verdict of "apart" rests on a separating plane, however the rounding went in finding it.
#ifndef GEOMETRY_GJK_H
#define GEOMETRY_GJK_H

#include "geometry/transform.h"

typedef struct {
  double points[4][3];
  size_t count;
  double nearest[3], squared;  // v, and v . v
} simplex;

// Adds a point, finds v, and drops the points that v does not need. Returns false, and changes
// nothing, if v would come no nearer.
bool simplex_add(simplex *s, const double *point);

#endif
