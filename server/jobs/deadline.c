#include "jobs/deadline.h"

#include <float.h>
#include <math.h>

#include "common/clock.h"

// The search stops early, which leaves time to print the job and to send it: by these seconds, and
// more for each rival, but by no more than this share of the deadline.
#define REPLY_SECONDS 0.015
#define RIVAL_SECONDS 0.002
#define REPLY_SHARE 0.4

double deadline_for_search(const struct record *record, size_t rivals) {
  const double given = record->settings.budget.deadline;
  const double early = fmin(REPLY_SECONDS + RIVAL_SECONDS * (double)rivals, REPLY_SHARE * given);
  const double stop = record->arrived + given - early;
  return given > 0 ? fmax(stop - clock_now(), DBL_MIN) : 0;
}

const char *deadline_outcome(const struct record *record) {
  if (clock_now() > record->arrived + record->settings.budget.deadline) {
    return "late";
  }
  return record->best ? "met" : "unsolved";
}
