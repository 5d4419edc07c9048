// Stored motions as one graph, as in Phillips, Cohen, Chitta and Likhachev, "E-Graphs:
// Bootstrapping Planning with Experience Graphs", 2012. Its nodes, the waypoints, are states of the
// motions at about even steps of cost. Each leads to the next of its motion, and has links to the
// nearest of other motions.
//
// A link is a gap, which no known control crosses. Gaps are measured in a Euclidean distance whose
// weights come from the motions: each component is divided by its mean change for a unit of cost,
// and the whole is scaled so that the motions are as long as they are costly. So a gap's length
// estimates the cost of crossing it.
//
// HDBSCAN clusters the waypoints into passages, which several motions share, and the motions into
// families (motion_families.h). A waypoint that it leaves as noise is a passage by itself.
//
// A roadmap depends on nothing but its motions and their order, and never changes.
#ifndef EXPERIENCE_ROADMAP_H
#define EXPERIENCE_ROADMAP_H

#include "experience/stored_motion.h"
#include "support/arena.h"

// These bound the work of searching a roadmap, which a job does before anything else.
#define MOST_MOTIONS 512
#define MOST_WAYPOINTS 8192
#define MOST_LINKS 4  // from one waypoint

typedef struct {
  uint16_t motion, passage;
  uint32_t vertex;  // of that motion
  double cost;      // from the motion's previous waypoint
} waypoint;

typedef struct {
  uint32_t count;
  uint16_t to[MOST_LINKS];
  float gaps[MOST_LINKS];
} waypoint_links;

typedef struct roadmap {
  const motion_space *space;  // borrowed, as the motions are
  stored_motion *const *motions;
  size_t motion_count;
  uint32_t *families;  // of each motion
  uint32_t *firsts;    // each motion's first waypoint, and then the count of all
  metric gap;

  size_t count;
  waypoint *waypoints;
  waypoint_links *links;
  batch states;

  arena memory;
} roadmap;

// There must be a motion. NULL if there is no memory, or the work meter has stopped it.
roadmap *roadmap_create(const motion_space *space, stored_motion *const *motions, size_t count,
                        work_meter *w);
void roadmap_destroy(roadmap *map);

// Roughly the memory that a roadmap takes, and the simulator's work that making it is worth.
size_t roadmap_bytes_per_motion(const motion_space *space);
double roadmap_work_per_motion(const motion_space *space);

// Copies a state in the form in which gaps are measured: wrapped, with one sign for each rotation.
void roadmap_normalise(const roadmap *map, const double *state, double *normal);

#endif
