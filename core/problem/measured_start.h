// A start comes from sensors, so a robot that rides a limit seems to be past it half of the time.
// Such a start is moved back, if no component has to move by more than its tolerance.
#ifndef PROBLEM_MEASURED_START_H
#define PROBLEM_MEASURED_START_H

#include "problem/problem.h"

// Moves the start within its bounds, from however far. The tolerances depend on the scales, which
// are found from there.
void measured_start_clamp(mabrrt_problem *p);

// Refuses a start that this has moved too far from the one that was `given`. Then moves it within
// its constraints, and back from a bound on its position that it cannot help crossing, and warns of
// all that. The problem must be open, and have its scales.
bool measured_start_settle(mabrrt_problem *p, const double *given, warning_list *warnings,
                           work_meter *w, mabrrt_error *error);

#endif
