#include "planners/routes/commands.h"

// The values in this file were found by trial.

// A control drives a component if over its range it changes that by this share of the component's
// rate, and by this share of what all the controls together can.
static const double LEAST_EFFECT = 0.3, OWN_SHARE = 0.9;

// The chances that a command goes on as before, is on a bound, is neutral, or is near the present
// one. The rest are anywhere, but mostly near neutral, as steering on a straight way needs.
static const double SAME_CHANCE = 0.4, BOUND_CHANCE = 0.25, NEUTRAL_CHANCE = 0.1, NEAR_CHANCE = 0.1;

// Commands stay inside the bounds by this share of their range, against rounding.
static const double INSET = 1e-9;

// The change of each component in one step from the start, over the whole range of one control.
static void measure_effects(simulator *sim, size_t j, double *effects) {
  const robot *r = sim->robot;
  double control[MABRRT_MAX_DIMENSIONS], ends[2][MABRRT_MAX_DIMENSIONS];
  copy_numbers(control, r->rest, r->control_size);
  for (size_t side = 0; side < 2; side++) {
    control[j] = side ? r->control_max[j] : r->control_min[j];
    simulator_hold(sim, sim->problem->start, control, 1);
    batch_get(sim->path, 1, ends[side], r->state_size);
  }
  metric_difference(&r->metric, ends[0], ends[1], effects);
}

void commands_reserve(commands *c, arena *a, const robot *r) {
  *c = (commands){.robot = r};
  for (size_t j = 0; j < r->control_size; j++) {
    c->channels[j].choices = arena_take(a, COMMAND_CHOICES, sizeof(command_choice));
  }
}

static command_choice draw_choice(const command_channel *channel, rng *random) {
  double kind = rng_unit(random);
  const double share = rng_between(random, -1, 1), bound = share > 0 ? channel->high : channel->low;
  if ((kind -= SAME_CHANCE) < 0) {
    return (command_choice){.kept = 1, .followed = share > 0 ? 1 : 0};
  }
  if ((kind -= BOUND_CHANCE) < 0) {
    return (command_choice){.added = bound};
  }
  if ((kind -= NEUTRAL_CHANCE) < 0) {
    return (command_choice){.added = channel->neutral};
  }
  if (kind < NEAR_CHANCE) {
    return (command_choice){.kept = 1,
                            .added = share * fabs(share) * (channel->high - channel->low) / 2};
  }
  return (command_choice){.added = channel->neutral + share * share * (bound - channel->neutral)};
}

// The component that one control drives, given its effects and the sums of all the controls'.
static size_t find_driven(const robot *r, const double *effects, const double *totals) {
  size_t driven = DRIVES_NOTHING;
  double strongest = LEAST_EFFECT;
  for (size_t i = 0; i < r->state_size; i++) {
    const double effect = fabs(effects[i]);
    const bool is_pose = robot_is_position(r, i) || metric_in_rotation(&r->metric, i) ||
                         (r->metric.is_angle[i] && !robot_is_bounded(r, i));
    if (!is_pose && effect > strongest * r->rates[i] && effect >= OWN_SHARE * totals[i] &&
        effect < FREE_BOUND) {
      strongest = effect / r->rates[i];
      driven = i;
    }
  }
  return driven;
}

void commands_measure(commands *c, simulator *sim, rng *random) {
  const robot *r = sim->robot;
  double effects[MABRRT_MAX_DIMENSIONS][MABRRT_MAX_DIMENSIONS], totals[MABRRT_MAX_DIMENSIONS] = {0};
  for (size_t j = 0; j < r->control_size; j++) {
    measure_effects(sim, j, effects[j]);
    for (size_t i = 0; i < r->state_size; i++) {
      totals[i] += fabs(effects[j][i]);
    }
  }

  c->lag = 0;
  for (size_t j = 0; j < r->control_size; j++) {
    command_channel *channel = &c->channels[j];
    const size_t i = find_driven(r, effects[j], totals);
    *channel =
        (command_channel){channel->choices, i, 0, r->control_min[j], r->rest[j], r->control_max[j]};
    if (i != DRIVES_NOTHING) {
      const double inset = INSET * (r->sample_max[i] - r->sample_min[i]);
      channel->gain = effects[j][i] / (r->control_max[j] - r->control_min[j]);
      channel->low = r->sample_min[i] + inset;
      channel->high = r->sample_max[i] - inset;
      channel->neutral = clamp(0, channel->low, channel->high);
      const double farthest =
          greater(channel->high - channel->neutral, channel->neutral - channel->low);
      c->lag = greater(c->lag, 2 * farthest / fabs(effects[j][i]));
    }
    for (size_t n = 0; n < COMMAND_CHOICES; n++) {
      channel->choices[n] = draw_choice(channel, random);
    }
  }
}

void commands_draw(const commands *c, const edge_origin *from, size_t steps, rng *random,
                   batch controls, size_t count) {
  const robot *r = c->robot;
  for (size_t j = 0; j < r->control_size; j++) {
    // The control is a linear function of the command.
    const command_channel *channel = &c->channels[j];
    const size_t i = channel->component;
    double present = from->control[j], trend = 0, slope = 1, intercept = 0;
    if (i != DRIVES_NOTHING) {
      const double drift = from->coasted[i] - from->state[i];
      present = from->state[i];
      trend = (double)steps * (drift + channel->gain * (from->control[j] - r->rest[j]));
      slope = 1 / ((double)steps * channel->gain);
      intercept = r->rest[j] - drift / channel->gain - slope * present;
    }
    const size_t first = rng_below(random, COMMAND_CHOICES);
    for (size_t n = 0; n < count; n++) {
      const command_choice choice = channel->choices[(first + n) % COMMAND_CHOICES];
      const double command = clamp(choice.kept * (present + choice.followed * trend) + choice.added,
                                   channel->low, channel->high);
      batch_row(controls, j)[n] =
          clamp(intercept + slope * command, r->control_min[j], r->control_max[j]);
    }
  }
}
