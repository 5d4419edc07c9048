// One try at optimising a guess, from its first knots to a valid trajectory.
//
// It has three phases. The rough one has few knots and a free duration, and most attempts end there
// because they stall or cannot win. The fine one has a knot for each step. The exact one fixes the
// duration, closes the last gaps, and then drives the robot itself along the knots.
#ifndef SHOOTING_ATTEMPT_H
#define SHOOTING_ATTEMPT_H

#include "search/shooting/descent.h"

typedef enum {
  PHASE_OVER,
  PHASE_ROUGH,
  PHASE_FINE,
  PHASE_EXACT,
} attempt_phase;

typedef struct {
  descent descent;
  attempt_phase phase;
  int rounds, iterations;  // in this phase, and in this round
  int setbacks;            // in the exact phase
  double violation;        // after the last round
  double outlook;
  int stalls;          // rounds in a row in which it hardly fell
  double usual_price;  // of a gap, in attempts that closed theirs
  bool is_patient;
  double spent[PHASE_EXACT + 1];
  size_t closures;   // attempts that got past the rough phase
  size_t surprises;  // those that a finer phase then belied
} attempt;

void attempt_reserve(attempt *a, arena *memory, simulator *sim, size_t max_knots);

// Starts from `descent.now.knots`, which the caller has filled in. A stiff attempt stays nearer to
// its guess: its gaps are at first about 1 / `stiffness`.
void attempt_begin(attempt *a, double stiffness, bool is_patient);

// Takes one step, and may end the attempt. Returns true if `out` has become a solution; it should
// cost less than `bound`.
bool attempt_advance(attempt *a, double bound, course *out);

#endif
