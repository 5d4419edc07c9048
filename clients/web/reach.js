// Moves the tip of an arm towards a point, by damped least squares. The daemon does the kinematics:
// one request places the arm at a state and beside it, which gives the Jacobian.

import { add, clamp, distance, dot, length, scale, subtract } from "./vector.js";

const NUDGE = 1e-4;
const MAX_ROUNDS = 12;
const MAX_TURN = 0.4; // of the joints in one round
const DAMPING = 0.05; // times the longest lever

/** The joints' change whose effect, by `levers`, comes nearest to `miss`; by gradient descent. */
function solve(levers, miss) {
  const damping = (DAMPING * Math.max(...levers.map(length))) ** 2;
  let change = levers.map(() => 0);
  let rest = miss;
  const rate = 1 / (levers.reduce((sum, lever) => sum + dot(lever, lever), damping) || 1);
  for (let i = 0; i < 200; i++) {
    const left = rest;
    const step = levers.map((lever, joint) => rate * (dot(lever, left) - damping * change[joint]));
    change = add(change, step);
    rest = step.reduce((sum, turn, joint) => subtract(sum, scale(levers[joint], turn)), rest);
  }
  return scale(change, Math.min(MAX_TURN / length(change), 1));
}

/**
 * Yields ever nearer states with their placements, until the tip is within `tolerance`.
 * @param {() => number[]} target  it may move meanwhile
 */
export async function* reach(draft, first, target, tolerance) {
  const { components } = draft.scene;
  const withinLimits = (value, i) => {
    const { angle, min, max } = components[i];
    return Number((angle ? value : clamp(value, min + NUDGE, max - NUDGE)).toFixed(4));
  };
  let state = first;
  let aim = null;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const here = state;
    const nudged = here.map((_, joint) => here.map((value, i) => value + (i === joint) * NUDGE));
    const [placement, ...neighbors] = await draft.placementsOf([here, ...nudged]);
    yield { state, placement };
    if (aim !== target()) {
      aim = target();
      round = 0;
    }
    if (distance(aim, placement.point) <= tolerance) {
      return;
    }
    const levers = neighbors.map(({ point }) => scale(subtract(point, placement.point), 1 / NUDGE));
    state = add(state, solve(levers, subtract(aim, placement.point))).map(withinLimits);
  }
}
