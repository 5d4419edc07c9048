#include "import/inherent_contacts.h"

#include <math.h>
#include <stdlib.h>

enum {
  SAMPLES = 1000,
  MOST_WORK = 200000000,  // about half a second; an ordinary arm needs a hundredth of it
};

// Links are mostly farthest apart at the end of a range, so this share of the draws falls on each.
static const double END_SHARE = 0.1;

// The robot alone, with nothing that may not touch, so that the library places it in any state.
struct probe {
  mabrrt_problem *problem;
  size_t work;  // that is left
};

static mabrrt_problem *create_problem(const mabrrt_arm_spec *spec, mabrrt_vector rest) {
  const char *names[2 * MABRRT_MAX_LINKS];
  size_t count = 0;
  for (size_t i = 0; i < spec->link_count; i++) {
    names[count] = spec->links[i].name;
    count += spec->links[i].shape_count > 0;
  }
  for (size_t i = 0; i < spec->attachment_count; i++) {
    names[count++] = spec->attachments[i].name;
  }

  mabrrt_problem_spec alone = {.system = {.type = "arm", .arm = *spec},
                               .start = rest,
                               .goal = {.state = rest, .tolerance = 1}};
  mabrrt_arm_spec *arm = &alone.system.arm;
  mabrrt_link_pair *all = memory_zeroed(count * count / 2, sizeof *all);
  arm->dynamics = MABRRT_DYNAMICS_VELOCITY;
  arm->limit_effort = false;
  arm->disabled_pairs = all;
  arm->orientation_constraint_count = 0;
  arm->disabled_pair_count = arm->exemption_count = 0;
  for (size_t b = 0; b < count; b++) {
    for (size_t a = 0; a < b; a++) {
      all[arm->disabled_pair_count++] = (mabrrt_link_pair){names[a], names[b]};
    }
  }
  mabrrt_problem *problem = mabrrt_problem_create(&alone, NULL);
  free(all);
  return problem;
}

// Counts a miss for each pair that is apart, and drops those that have had too many.
static size_t keep_touching(struct probe *probe, const double *state, size_t adjacent_misses,
                            struct link_contact *pairs, size_t count) {
  size_t kept = 0;
  for (size_t i = 0; i < count && probe->work > 0; i++) {
    struct link_contact pair = pairs[i];
    pair.misses +=
        !mabrrt_problem_links_touch(probe->problem, state, pair.first, pair.second, &probe->work);
    pairs[kept] = pair;
    kept += pair.misses <= (pair.are_adjacent ? adjacent_misses : 0);
  }
  return probe->work > 0 ? kept : 0;
}

// The generator is linear congruential, with the constants of Knuth's MMIX.
static double draw_position(uint64_t *seed, struct joint_range range) {
  *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  const double unit = (double)(*seed >> 11) * 0x1p-53;
  if (isinf(range.min) || isinf(range.max)) {
    return (2 * unit - 1) * M_PI;
  }
  const double share = fmin(fmax((unit - END_SHARE) / (1 - 2 * END_SHARE), 0), 1);
  return range.min + share * (range.max - range.min);
}

size_t inherent_contacts_keep(const mabrrt_arm_spec *spec, mabrrt_vector rest,
                              const struct joint_range *ranges, struct link_contact *pairs,
                              size_t count) {
  mabrrt_problem *problem = count > 0 ? create_problem(spec, rest) : NULL;
  if (!problem) {
    return 0;
  }
  struct probe probe = {problem, MOST_WORK};
  count = keep_touching(&probe, rest.values, 0, pairs, count);

  uint64_t seed = 0;
  for (size_t sample = 0; sample < SAMPLES && count > 0; sample++) {
    double state[MABRRT_MAX_LINKS];
    for (size_t j = 0; j < rest.count; j++) {
      state[j] = draw_position(&seed, ranges[j]);
    }
    count = keep_touching(&probe, state, SAMPLES / 2, pairs, count);
  }
  mabrrt_problem_destroy(problem);
  return count;
}
