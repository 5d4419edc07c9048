#include "experience/imitation.h"

// Its states jump where two parts meet.
static bool join_parts(const motion_chain *chain, const robot *r, control_path *out) {
  control_path_begin(out, stored_motion_state(chain->parts[0].motion, chain->parts[0].first));
  bool fits = true;
  for (const chain_part *part = chain->parts; part < chain->parts + chain->count; part++) {
    const stored_motion *m = part->motion;
    for (size_t edge = part->first; edge < part->last && fits; edge++) {
      const double steps =
          clamp(round(m->trajectory->durations[edge] / r->step), 1, MABRRT_MAX_TRAJECTORY_STEPS);
      fits = control_path_append(out, stored_motion_control(m, edge), (size_t)steps,
                                 stored_motion_state(m, edge + 1), (edge_score){0});
    }
  }
  return fits;
}

bool imitation_run(drafter *d, const motion_chain *chain, rng *random, control_path *out) {
  simulator *sim = d->shaper.sim;
  return join_parts(chain, sim->robot, out) && drafter_imitate(d, random, out) &&
         profile_drive(&d->draft, sim, out);
}
