// How what has been learned looks, in a plane and in space. It is faint, and lies beneath the path.

import { cross, disc, draw, line } from "./canvas_paths.js";
import { fade } from "./colors.js";
import { beside, piecesOf } from "./robot.js";

const MAX_FAMILIES = 8; // the cheapest; more lines than this cannot be told apart
const DARKEST_DEVIATION = 0.5; // in a region's radii, so that a sensor's noise hardly shows

/** The line through some points, with a gap wherever an angle wraps. */
export function trace(camera, scene, points) {
  const project = (point) => camera.project(point);
  const path = new Path2D();
  piecesOf(scene, points).forEach((piece) => line(piece.map(project), path));
  return path;
}

function drawTransitions(context, camera, { draft: { scene }, clusters, colors }) {
  const path = new Path2D();
  for (const [from, to] of clusters.flatMap(({ transitions }) => transitions)) {
    line([camera.project(from), camera.project(beside(scene, to, from))], path);
  }
  draw(context, path, { stroke: fade(colors.cluster, 0.2) });
}

/** The more often the bandit chose one, the wider it is. */
function drawFamilies(context, camera, { draft: { scene }, families, colors }) {
  const shown = families.slice(0, MAX_FAMILIES);
  const most = Math.max(1, ...shown.map(({ pulls }) => pulls));
  for (const { points, pulls } of shown) {
    const width = 1.5 + (2.5 * pulls) / most;
    draw(context, trace(camera, scene, points), { stroke: fade(colors.cluster, 0.4), width });
  }
}

/** The farther executions strayed in one, the darker it is. A cross marks where they stopped. */
function drawRegions(context, camera, { regions, colors }) {
  for (const { center, radius, deviation, blocked } of regions.filter((each) => each.radius > 0)) {
    const pixel = camera.project(center);
    const scale = camera.scaleAt?.(center) ?? camera.scale[0];
    const shade = blocked ? 1 : Math.min(deviation / (DARKEST_DEVIATION * radius), 1);
    draw(context, disc(pixel, radius * scale), { fill: fade(colors.risk, 0.16 * shade) });
    if (blocked) {
      draw(context, cross(pixel, 4), { stroke: colors.risk, width: 1.5 });
    }
  }
}

/** The plan is dashed, and what the robot did is solid. Older ones fade; a dot marks a failure. */
function drawExecutions(context, camera, { draft: { scene }, executions, colors }) {
  executions.forEach(({ planned, actual, failed }, age) => {
    const stroke = fade(colors.risk, 0.3 + 0.7 * 0.6 ** age);
    draw(context, trace(camera, scene, planned), { stroke, dash: [3, 4] });
    draw(context, trace(camera, scene, actual), { stroke, width: 1.75 });
    if (failed) {
      draw(context, disc(camera.project(actual.at(-1)), 3.5), { fill: colors.risk });
    }
  });
}

/** @param {import("./types.js").Picture} picture */
export function drawLearning(context, camera, picture) {
  drawRegions(context, camera, picture);
  (picture.families.length > 0 ? drawFamilies : drawTransitions)(context, camera, picture);
  drawExecutions(context, camera, picture);
}
