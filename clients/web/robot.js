// The robot and its goal as primitives, from the placements that the daemon gives.

import { boxOf } from "./primitives.js";
import {
  add,
  axesOf,
  distance,
  dot,
  inSpace,
  mix,
  rotate,
  scale,
  subtract,
  toWorld,
  turnedNear,
} from "./vector.js";

const MAX_SPACED_FRAMES = 40;

export const isManipulator = (scene) => scene.problem.system.type === "arm";

/** For x, y and z, whether the reference point has an angle there. */
export function angleAxes({ reference, components }) {
  return inSpace(reference.components.map((index) => components[index].angle));
}

/** `point`, with each angle moved by whole turns to lie nearest to `neighbor`. */
export function beside(scene, point, neighbor) {
  const isAngle = angleAxes(scene);
  return point.map((value, i) => (isAngle[i] ? turnedNear(value, neighbor[i]) : value));
}

/** At an angle's seam, a line leaves by one side of the frame and comes back by the other. */
export function piecesOf(scene, points) {
  const pieces = [[]];
  points.forEach((point, i) => {
    if (distance(beside(scene, point, points[i - 1] ?? point), point) > 0) {
      pieces.push([]);
    }
    pieces.at(-1).push(point);
  });
  return pieces;
}

/** @returns {import("./primitives.js").Primitive[][]} in the world, for each part that has some */
export function partsAt(scene, { poses }) {
  return scene.primitives.parts
    .map((primitives, index) => {
      const part = { center: poses[index].slice(0, 3), axes: axesOf(poses[index].slice(3)) };
      return primitives.map((primitive) => ({
        ...primitive,
        center: toWorld(part, primitive.center),
        axes: primitive.axes.map((axis) => rotate(part.axes, axis)),
      }));
    })
    .filter((primitives) => primitives.length > 0);
}

/** The placement, slid so that its point is `point`. */
export function movedTo(placement, point) {
  const shift = [...subtract(point, placement.point), 0, 0, 0, 0];
  return { point, poses: placement.poses.map((pose) => add(pose, shift)) };
}

/** A quaternion and its negative are the same rotation. */
function mixQuaternions(a, b, share) {
  return mix(a, dot(a, b) < 0 ? scale(b, -1) : b, share);
}

/** The robot between two frames. Its `state` is the earlier one's. */
export function frameAt(scene, frames, time) {
  const next = frames.findIndex((frame) => frame.time > time);
  if (next <= 0) {
    return frames.at(next);
  }
  const [from, to] = [frames[next - 1], frames[next]];
  const share = (time - from.time) / (to.time - from.time);
  return {
    state: from.state,
    point: mix(from.point, beside(scene, to.point, from.point), share),
    poses: from.poses.map((pose, i) => [
      ...mix(pose.slice(0, 3), to.poses[i], share),
      ...mixQuaternions(pose.slice(3), to.poses[i].slice(3), share),
    ]),
  };
}

/** Some frames along a path, about `gap` times the robot's length apart. None for a point. */
export function spacedFrames(scene, frames, gap) {
  const body = partsAt(scene, frames[0]).flat();
  const size = 2 * Math.max(...body.flatMap((primitive) => boxOf(primitive).half));
  const steps = frames.slice(1).map((frame, i) => distance(frame.point, frames[i].point));
  const total = steps.reduce((sum, step) => sum + step, 0);
  const spacing = total / Math.min(Math.ceil(total / (gap * size)), MAX_SPACED_FRAMES);
  let covered = 0;
  return frames.slice(1, body.length > 0 ? -1 : 0).filter((_, i) => {
    const before = covered;
    covered += steps[i];
    return Math.floor(covered / spacing) > Math.floor(before / spacing);
  });
}

// ---- The goal ----

/** A point that moves with a goal when it is dragged. Undefined if the goal cannot be. */
function anchorOf(scene, goal, placement) {
  const { components } = scene.reference;
  if (!goal.min || !goal.max || components.length === 0) {
    return goal.position ?? placement?.point;
  }
  const middle = (index) =>
    ((goal.min[index] ?? scene.components[index].min) +
      (goal.max[index] ?? scene.components[index].max)) /
    2;
  return inSpace(components.map(middle));
}

/** Where the reference point may end. A goal that has just been moved is shown where it is now. */
export function goalPrimitives({ scene, problem, ends }) {
  const now = anchorOf(scene, problem.goal ?? {}, ends.goal);
  const before = anchorOf(scene, scene.problem.goal, scene.goal);
  const isKnown = before && now?.every?.(Number.isFinite);
  const shift = isKnown ? subtract(inSpace(now), before) : [0, 0, 0];
  return scene.primitives.goals.map((goal) => ({
    ...goal,
    center: beside(scene, add(goal.center, shift), [0, 0, 0]),
  }));
}
