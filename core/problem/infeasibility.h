// Proofs that a problem has no solution. They are cheap where there is one, and never guess.
#ifndef PROBLEM_INFEASIBILITY_H
#define PROBLEM_INFEASIBILITY_H

#include "problem/problem.h"

// Marks each goal for which that is proven. If it is for all, it fills in `infeasible`. The robot
// must be open.
void infeasibility_prove(mabrrt_problem *problem);

#endif
