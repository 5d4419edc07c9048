// Pulls a chain of lines taut, as a string that catches on what it meets. It is for a robot that
// has a screen, which gives each contact a direction. The method is that of Campana, Lamiraux and
// Laumond, "A Gradient-Based Path Optimization Method for Motion Planning", 2016, with
// inequalities.
//
// Let u run from 0 to 1 along the chain, by length. A corner at u moves by
//
//   shift(u) = pull * (the straight line between the ends at u - the corner)
//              + the sum over contacts c of force[c] G(u, c) normal[c]
//
// where G(u, v) = min(u, v) (1 - max(u, v)) is how far a string moves at u under a unit force at v.
// The forces are the least that keep the string from moving into any contact:
//
//   normal[c] . shift(c) >= least[c],   force[c] >= 0
//
// The caller tests the chain, and hands in one more contact for as long as it is blocked.
#ifndef PLANNERS_GEOMETRIC_TIGHTENING_H
#define PLANNERS_GEOMETRIC_TIGHTENING_H

#include "simulation/simulator.h"

#define MOST_TIGHTENED 8  // corners
#define MOST_TIGHTENING_CONTACTS 8

typedef struct {
  size_t line;
  double share;  // of that line
  double normal[MABRRT_MAX_DIMENSIONS];
  double compliance[MOST_TIGHTENED + 2];  // G: how far each point moves under a unit force here
  double least, force;
} tightening_contact;

typedef struct {
  simulator *sim;
  const double *points;  // both ends, and the corners between them
  size_t corners;
  double places[MOST_TIGHTENED + 2];  // u
  double shifts[MOST_TIGHTENED + 2][MABRRT_MAX_DIMENSIONS];
  tightening_contact contacts[MOST_TIGHTENING_CONTACTS];
  size_t contact_count;
} tightening;

// `points` has `corners` + 2 states, and is borrowed. A `pull` of 1 goes all the way to the line.
void tightening_begin(tightening *t, simulator *sim, const double *points, size_t corners,
                      double pull);

// Writes the corners where they now lie, within the robot's bounds.
void tightening_place(const tightening *t, double *corners);

// Takes in a contact on one of the lines between those. Returns false if it gives up.
bool tightening_avoid(tightening *t, size_t line, const screen_contact *contact);

#endif
