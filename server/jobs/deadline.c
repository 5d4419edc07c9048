#include "jobs/deadline.h"

#include <float.h>
#include <math.h>

#include "common/clock.h"

// The search stops early by this share of the deadline, or at most these seconds, which leaves time
// to print the job and to send it.
#define REPLY_SHARE 0.2
#define REPLY_SECONDS 0.01

double deadline_for_search(const struct record *record) {
  const double given = record->settings.budget.deadline;
  const double stop = record->arrived + given - fmin(REPLY_SHARE * given, REPLY_SECONDS);
  return given > 0 ? fmax(stop - clock_now(), DBL_MIN) : 0;
}

const char *deadline_outcome(const struct record *record) {
  if (clock_now() > record->arrived + record->settings.budget.deadline) {
    return "late";
  }
  return record->best ? "met" : "unsolved";
}
