// Finds the chain of parts of stored motions that looks best for a query, in a roadmap:
//
//   start ... part ... part ... goal        where each "..." is a gap that has to be bridged
//
// A chain's price is the cost of its parts, plus a multiple of its gaps, plus tolls. Each round
// sweeps along the motions and then crosses their links, as Bellman and Ford's method would, so
// round k finds the chains of k parts. A query near an earlier one needs only the first.
//
// The search is also a bandit, whose arms are the roadmap's families and passages. Every arm starts
// at its stored cost, which is optimistic, and a pull takes all the arms of the cheapest chain. A
// chain has less to give a second time, so a pull makes its motions and their families dearer, and
// a place where it was blocked gets a toll. So the pulls go round the families in proportion to
// their promise.
#ifndef EXPERIENCE_CHAIN_SEARCH_H
#define EXPERIENCE_CHAIN_SEARCH_H

#include "experience/roadmap.h"
#include "simulation/simulator.h"

#define MOST_PARTS 8

typedef struct {
  stored_motion *motion;
  size_t first, last;  // its vertices; the part goes backwards if the last is the lower
  size_t entry, exit;  // the waypoints near those
} chain_part;

typedef struct {
  size_t count;
  chain_part parts[MOST_PARTS];
  double gaps;      // their sum
  double estimate;  // of its cost once it is repaired, in the user's unit
} motion_chain;

// Where a repair has failed: in the gap before a part, which is the goal's if that is past the
// last; or on the part itself.
typedef struct {
  size_t part;
  bool is_on_part;
  size_t vertex;  // of that part's motion
} chain_fault;

typedef struct {
  simulator *sim;
  const roadmap *map;
  bool reverses;      // the robot can follow a motion backwards
  double direct_gap;  // from the start to the goal

  // For each waypoint.
  double *from_start, *to_goal;  // gaps
  double *prices;                // of the best chain up to it
  uint16_t *parents;
  double *gap_tolls;  // for joining or leaving there

  // What the bandit has learned. A doubt is a share that is added to a cost.
  double *passage_tolls, *motion_doubts, *family_doubts;
} chain_search;

void chain_search_reserve(chain_search *c, arena *a, simulator *sim);

// Call it once.
void chain_search_begin(chain_search *c, const roadmap *map);

// Gaps count `gap_factor` times. A link's toll is a share of the price of the best chain so far, so
// with 1 it takes none. Returns false if the chain's gaps are no less than the whole way.
bool chain_search_find(chain_search *c, double gap_factor, double link_toll, motion_chain *out);

// For every chain that was found, and further for one whose repair failed.
void chain_search_note_pull(chain_search *c, const motion_chain *chain);
void chain_search_note_fault(chain_search *c, const motion_chain *chain, chain_fault failure);

#endif
