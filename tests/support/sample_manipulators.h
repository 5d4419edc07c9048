// Manipulators for tests. Each function gives a spec to change as the test likes.
#ifndef TESTS_SAMPLE_MANIPULATORS_H
#define TESTS_SAMPLE_MANIPULATORS_H

#include "samples.h"

// Links "base", "upper" and "lower", and a shapeless "hand". The last three lie along x, 1 m apart,
// and "shoulder" and "elbow" turn about z. The middle two weigh 2 kg and 1 kg, at their far ends,
// where each has a sphere of radius 0.1. The world is empty.
mabrrt_problem_spec two_link_manipulator(void);

// Six planned joints of every kind on slanted axes, a held finger, links of every shape and a
// carried ball, among obstacles of every shape.
mabrrt_problem_spec crooked_manipulator(void);

// Two arms on a waist, which often meet, in the same world. Its six planned joints are in no order.
// Mimic joints follow them along a branch, across two, and by way of another mimic joint.
mabrrt_problem_spec branched_manipulator(void);

// Either of those two with meshes for its boxes, and with a ring of triangles and a cloud among its
// obstacles. It lasts until the next call.
mabrrt_problem_spec with_meshes(mabrrt_problem_spec spec);

#endif
