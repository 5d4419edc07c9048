// How much of the world the viewport shows.

import { boundsAround, boxOf, worldBoundsOf } from "./primitives.js";
import { isManipulator, partsAt } from "./robot.js";
import { clamp, distance, inSpace, length, subtract } from "./vector.js";

const LINE_WIDTH = 0.12; // of a world of one dimension, as a share of its length
const SWEEP_FRAMES = 30;

/** @param {import("./types.js").Bounds} bounds */
export const extentOf = ({ min, max }) => Math.max(...subtract(max, min));

const cornersOf = (primitive) => Object.values(worldBoundsOf(primitive));

/** Where a manipulator stands: at its lowest link. */
export const baseOf = (scene) =>
  scene.start.poses.map((pose) => pose.slice(0, 3)).reduce((a, b) => (b[2] < a[2] ? b : a));

/** The manipulator at both ends, and as much of the obstacles as it might reach. */
function manipulatorPoints(scene) {
  const base = baseOf(scene);
  const ends = [scene.start, scene.goal].filter(Boolean);
  const own = [
    ...ends.flatMap((end) => [end.point, ...partsAt(scene, end).flat().flatMap(cornersOf)]),
    ...scene.primitives.goals.map(({ center }) => center),
  ];
  const radius = 1.1 * Math.max(...own.map((point) => distance(point, base)));
  const obstacles = scene.primitives.obstacles
    .flatMap(cornersOf)
    .concat(scene.primitives.clouds.flatMap(({ points }) => Object.values(boundsAround(points))))
    .map((corner) => corner.map((at, i) => clamp(at, base[i] - radius, base[i] + radius)));
  return [...own, ...obstacles, [base[0], base[1], base[2] + 0.8 * radius]];
}

/** Links that swing about the origin. */
function swingPoints(scene) {
  const links = partsAt(scene, scene.start).flat();
  const radius = 1.1 * links.reduce((sum, link) => sum + 2 * length(boxOf(link).half), 0);
  return [
    [-radius, -radius, 0],
    [radius, radius, 0],
  ];
}

/** A manipulator's elbow and load may go where its tip never does. */
function sweep(scene, frames) {
  const stride = Math.ceil(frames.length / SWEEP_FRAMES);
  return frames
    .filter((_, i) => isManipulator(scene) && i % stride === 0)
    .flatMap((frame) => partsAt(scene, frame).flat().flatMap(cornersOf));
}

function pointsToShow(scene) {
  if (scene.reference.kind === "tip") {
    return isManipulator(scene) ? manipulatorPoints(scene) : swingPoints(scene);
  }
  const components = scene.reference.components.map((index) => scene.components[index]);
  return ["min", "max"].map((side) => inSpace(components.map((component) => component[side])));
}

/**
 * @param {import("./types.js").Frame[]} frames  of paths that may leave the usual range
 * @returns {import("./types.js").Bounds}
 */
export function boundsOf(scene, frames = []) {
  const bounds = boundsAround([
    ...pointsToShow(scene),
    ...[scene.start, ...frames].map(({ point }) => point),
    ...sweep(scene, frames),
  ]);
  const least = LINE_WIDTH * (extentOf(bounds) || 1);
  for (const axis of [0, 1].filter((i) => bounds.min[i] === bounds.max[i])) {
    bounds.min[axis] -= least / 2;
    bounds.max[axis] += least / 2;
  }
  return bounds;
}
