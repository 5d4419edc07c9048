// Families of routes as the arms of a bandit. The methods put their routes in the archive
// (route_archive.h), and its families then decide two things for the optimiser.
//
// Which guess it tries next: the shortest untried one of the family with the highest
//
//   merit = promise / (1 + ATTEMPT_WEIGHT x the attempts that began or ended in it).
//
// A promise falls from 1 as a guess gets longer than the shortest, and as the family's outcome gets
// costlier than the incumbent. So each short way round is tried once before any is tried again.
//
// And what a run has earned. Few improve on the incumbent, but most predict a cost. One that is the
// first to end in its family earns more the nearer that comes to the incumbent's. One that ends in
// a known family earns nothing, unless it gains.
#ifndef SEARCH_FAMILIES_H
#define SEARCH_FAMILIES_H

#include "search/search.h"

// Until this much work is done no route is kept, so that an easy job pays nothing for families.
#define FIRST_FAMILIES_WORK 1e6

// Whether they are kept by now, and the settings let a bandit choose among them.
bool families_may_choose(const search *s);

// Keeps the best solution, if it has changed.
void families_note_incumbent(search *s);

// Keeps another solution, unless they come so fast that this would slow their method.
void families_note_solution(search *s, const control_path *solution);

// Counts an attempt from the best solution. Returns its serial in the archive, or 0.
uint64_t families_pull_best(search *s);

typedef struct {
  const polyline *guess;  // NULL if there is none
  uint64_t serial;        // of that in the archive, or 0
  double merit;           // the highest of any family
} family_choice;

// Chooses a guess and counts an attempt from it, unless no family has `least_merit`.
family_choice families_pull_guess(search *s, double least_merit);

// A run of the optimiser that has ended, and whose solution, if any, has been offered.
typedef struct {
  uint64_t origin;  // the serial of the archived route that it began from, or 0
  const knots *reached;
  double total;  // the cost that it reached or predicted; infinite if it failed
  double bound;  // the incumbent's cost before it ended
} attempt;

// Adds it to the records, and returns its reward: up to 1 for a new family, and to 2 for a gain.
double families_grade(search *s, const attempt *done);

#endif
