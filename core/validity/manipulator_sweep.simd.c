// Continuous collision checking for a manipulator, by Lipschitz bounds.
//
// In a step the joints move in a straight line, by dq. If L[j] is the most that a sphere's centre
// moves for a unit of joint j (sphere_model.h), then no centre travels farther than
//
//   D = sum over j of L[j] |dq[j]|.
//
// The step is divided into N = ceil(D / 2c) even samples, where c is the clearance rule's
// `extra_clearance`. Every sphere is then always within c of where it is at some sample. The step
// is said to collide if any gap at any sample is within c, and so is free all the way if it does
// not. That verdict depends on the step alone, so every instruction set agrees.
//
// Most samples are never visited. A gap shrinks by at most D / N from one sample to the next, so a
// gap of g > c clears (g - c) N / D samples to either side. This is the bound of Schwarzer, Saha
// and Latombe, "Adaptive Dynamic Collision Checking for Single and Multiple Articulated Robots in
// Complex Environments", 2005, applied to a fixed set of samples:
//
//   1. Consecutive steps that follow one straight line are joined.
//   2. A range of the line's samples is cut into an interval for each lane, and their middles are
//      tested. Pairs that are too far apart to meet within an interval are dropped.
//   3. Intervals that still have near pairs are cut again, the earliest first, and only those pairs
//      are tested.
#include "validity/manipulator_sweep.h"
#include "simd/lanes.h"
#include "validity/faults.h"
#include "validity/intervals.h"
#include "validity/manipulator_collision.h"

// How far the joints of a step may stray from a line that it joins, in rad or m. The sphere model's
// `slack` is at least ten times what that can move a sphere.
#define STRAIGHTNESS 1e-10

// In a step. It keeps a line's samples countable, whatever the resolution.
#define MAX_SAMPLES 1e9

// The samples to either side of each first test, at the default resolution; at others the distance
// is kept the same. Fewer mean more passes over all pairs, and more mean that fewer pairs are
// dropped. It changes only the speed.
#define FIRST_SAMPLE_RADIUS 100

// Consecutive steps along one straight line in joint space.
typedef struct {
  const validity_rules *rules;
  size_t steps;
  int64_t samples;                       // in each step; sample 0 is where the line starts
  double anchor[MABRRT_MAX_DIMENSIONS];  // the state after the first step
  double change[MABRRT_MAX_DIMENSIONS], speeds[MABRRT_MAX_DIMENSIONS];  // in a sample, and its size

  // The earliest contact so far. Later samples, and those of its own step, no longer matter.
  int64_t last_sample;
  bool is_certain;
  size_t cause;
} joint_line;

// A run of samples, with an even interval of it for each lane.
typedef struct {
  collision_query query;  // first, so that `refine` finds the rest from it
  joint_line *line;
  int64_t first, last, width;
} sample_range;

// ---- Finding straight lines ---------------------------------------------------------------------

// The c above, less what a curve needs of it.
static double sample_margin(const validity_rules *rules) {
  return (validity_is_curved(rules) ? 1 - BEND_SHARE : 1) * sweep_clearance(rules);
}

// The N above for a register of steps, before it is rounded up.
LANES_INLINE lanes count_samples(const validity_rules *rules, batch from, batch to) {
  const robot *r = rules->robot;
  lanes travel = lanes_of(0);
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    travel += lanes_abs(state_change(r, j, lanes_row(from, j), lanes_row(to, j))) * r->lipschitz[j];
  }
  return lanes_max(lanes_min(travel * (0.5 / sample_margin(rules)), lanes_of(MAX_SAMPLES)),
                   lanes_of(1));
}

// Takes as many steps from `first` on as follow the line of that one, with as many samples each.
static void find_line(joint_line *line, batch from, batch to, size_t first, size_t count) {
  const robot *r = line->rules->robot;

  // The first step sets the line.
  size_t at = first - first % LANES;
  const size_t lane = first - at;
  const double samples =
      ceil(lanes_get(count_samples(line->rules, batch_from(from, at), batch_from(to, at)), lane));
  double stride[MABRRT_MAX_DIMENSIONS];
  for (size_t j = 0; j < robot_joint_count(r); j++) {
    line->anchor[j] = batch_row(to, j)[first];
    const lanes before = lanes_of(batch_row(from, j)[first]);
    stride[j] = lanes_get(state_change(r, j, before, lanes_of(line->anchor[j])), 0);
    line->change[j] = stride[j] / samples;
    line->speeds[j] = fabs(line->change[j]);
  }

  // Find the first later step that strays from it, or needs another number of samples.
  size_t end = count;
  for (uint32_t later = ~1U << lane; at < end && first + 1 < end; at += LANES, later = ~0U) {
    const batch starts = batch_from(from, at), ends = batch_from(to, at);
    const lanes own_samples = count_samples(line->rules, starts, ends);
    const lanes steps = lanes_counting() + ((double)at - (double)first);
    lanes stray = lanes_of(0);
    for (size_t j = 0; j < robot_joint_count(r); j++) {
      const lanes expected = lanes_fma(steps, stride[j], line->anchor[j]);
      stray += lanes_abs(state_change(r, j, expected, lanes_row(ends, j))) +
               lanes_abs(state_change(r, j, expected - stride[j], lanes_row(starts, j)));
    }
    const lane_mask follows =
        (stray <= STRAIGHTNESS) & (own_samples <= samples) & (own_samples > samples - 1);
    const uint32_t breaks = lanes_flags(lanes_not(follows)) & later;
    end = breaks ? min_size(end, at + lowest_bit(breaks)) : end;
  }
  line->steps = end - first;
  line->samples = (int64_t)samples;
}

// ---- Sweeping one -------------------------------------------------------------------------------

LANES_INLINE int64_t earlier_sample(int64_t a, int64_t b) {
  return a < b ? a : b;
}

static void refine(collision_query *q);

// Cuts the samples from `first` to `last` into intervals, and places the manipulator at the middle
// of each.
static void start_range(sample_range *range, joint_line *line, int64_t first, int64_t last) {
  range->line = line;
  range->first = first;
  range->last = last;
  range->width = (last - first) / LANES + 1;
  const int64_t half = range->width / 2;
  const lanes starts = lanes_fma(lanes_counting(), (double)range->width, (double)first);
  const lanes middles = lanes_min(starts + (double)half, lanes_of((double)last));

  lanes states[MABRRT_MAX_DIMENSIONS];
  for (size_t j = 0; j < robot_joint_count(line->rules->robot); j++) {
    states[j] = lanes_fma(middles - (double)line->samples, line->change[j], line->anchor[j]);
  }
  collision_query *q = &range->query;
  collision_query_start(q, line->rules, batch_of_lanes(states),
                        lanes_flags(starts <= (double)last));
  collision_query_move(q, line->change, (double)half);
  q->in_order = true;
  q->make_room = refine;

  // Past its first step a line is only within rounding of the steps' own samples.
  q->uncertainty = line->steps > 1 ? line->rules->robot->manipulator->sphere_model.slack : 0;
}

// Keeps the range's first contact, if it is in an earlier step than any so far.
static void note_contact(const sample_range *range) {
  joint_line *line = range->line;
  const uint32_t lane = lowest_bit(range->query.hit);
  const int64_t sample =
      earlier_sample(range->first + lane * range->width + range->width / 2, range->last);
  if (sample <= line->last_sample) {
    line->last_sample = (sample - 1) / line->samples * line->samples;
    line->is_certain = range->query.certain >> lane & 1;
    line->cause = range->query.cause;
  }
}

// Takes what a range's query has found so far: notes its contact, and searches the intervals that
// have near pairs more finely.
static void refine(collision_query *q) {
  sample_range *range = (sample_range *)q;
  joint_line *line = range->line;
  if (range->query.hit) {
    note_contact(range);
  }
  uint32_t open = 0;
  for (size_t i = 0; i < range->query.near_pair_count; i++) {
    open |= range->query.near_pairs[i].near;
  }

  while (open) {
    // Neighbouring intervals share a register, as long as each is cut in four.
    const uint32_t lane = lowest_bit(open);
    const uint32_t merged = (uint32_t)min_size(lowest_bit(~(open >> lane)), max_size(LANES / 4, 1));
    const uint32_t taken = ((1U << merged) - 1) << lane;
    open &= ~taken;

    // With a single lane nothing would be cut, so the two sides of its middle are taken in turn.
    const int64_t start = range->first + lane * range->width, middle = start + range->width / 2;
    const int64_t end = earlier_sample(start + merged * range->width - 1, range->last);
    const int64_t sides[2][2] = {{start, LANES > 1 ? end : middle - 1}, {middle + 1, end}};
    for (size_t side = 0; side < (LANES > 1 ? 1 : 2) && !line->rules->meter->stopped; side++) {
      const int64_t last = earlier_sample(sides[side][1], line->last_sample);
      if (sides[side][0] <= last) {
        sample_range finer;
        start_range(&finer, line, sides[side][0], last);
        LANES_NAME(collision_query_near_pairs)(&finer.query, &range->query, taken);
        refine(&finer.query);
      }
    }
  }
  range->query.near_pair_count = 0;
}

// Returns how many of the line's steps are free, before one that may not be.
static size_t sweep(joint_line *line) {
  const double width =
      2 * FIRST_SAMPLE_RADIUS * MANIPULATOR_RESOLUTION / sample_margin(line->rules);
  const int64_t most = LANES * (int64_t)clamp(width, 1, MAX_SAMPLES);
  line->last_sample = (int64_t)line->steps * line->samples;
  for (int64_t first = 1; first <= line->last_sample && !line->rules->meter->stopped;) {
    const int64_t left = line->last_sample - first + 1;
    const int64_t length = left <= most ? left : earlier_sample(most, (left + 1) / 2);
    sample_range range;
    start_range(&range, line, first, first + length - 1);
    LANES_NAME(collision_query_all)(&range.query, line->speeds);
    refine(&range.query);
    first += length;
  }
  return (size_t)(line->last_sample / line->samples);
}

fault LANES_NAME(manipulator_first_collision)(const validity_rules *rules, batch from, batch to,
                                              size_t count) {
  joint_line line = {.rules = rules};

  // A contact within the uncertainty is decided by sweeping its step alone.
  bool alone = false;
  for (size_t at = 0; at < count && !rules->meter->stopped;) {
    find_line(&line, from, to, at, alone ? at + 1 : count);
    const size_t free_steps = sweep(&line);
    at += free_steps;
    alone = free_steps < line.steps;
    if (alone && line.is_certain) {
      return (fault){FAULT_COLLISION, at, line.cause};
    }
  }
  return (fault){.kind = FAULT_NONE};
}

lane_mask LANES_NAME(manipulator_collisions)(const validity_rules *rules, batch states,
                                             lane_mask live) {
  collision_query q;
  collision_query_start(&q, rules, states, lanes_flags(live));
  LANES_NAME(collision_query_all)(&q, NULL);
  return lanes_from_flags(q.hit);
}
