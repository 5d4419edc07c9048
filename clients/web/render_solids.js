// Draws single things in space: primitives, clouds, a manipulator's links and a quadrotor.

import { disc, draw, line, polygon } from "./canvas_paths.js";
import { fade, shade } from "./colors.js";
import { facesOf, normalOf, ring } from "./primitives.js";
import { add, distance, dot, mean, scale, subtract, toWorld, unit } from "./vector.js";

const LIGHT = unit([0.35, -0.5, 0.8]);
const LEAST_DOT = 1; // a radius, in pixels
const MAX_JOINED_BALLS = 40; // of one link; joining takes time by their square

// ---- Primitives ----

/** The faces of a mesh that are turned towards the eye, the farthest first. */
function visibleFaces(camera, primitive) {
  return facesOf(primitive)
    .map((corners, i) => ({
      corners,
      normal: normalOf(corners),
      isOutlined: i < primitive.mesh.outlined,
    }))
    .filter(({ corners, normal }) => dot(normal, subtract(camera.eye, corners[0])) > 0)
    .map((face) => ({
      ...face,
      depth: camera.depth(mean(face.corners)),
      pixels: face.corners.map((corner) => camera.project(corner)),
    }))
    .sort((a, b) => b.depth - a.depth);
}

function drawBall(context, camera, { center, scale: radii }, color, edge) {
  const [x, y] = camera.project(center);
  const radius = radii[0] * camera.scaleAt(center);
  const fill = context.createRadialGradient(x - 0.35 * radius, y - 0.4 * radius, 0, x, y, radius);
  fill.addColorStop(0, shade(color, 0.5));
  fill.addColorStop(1, shade(color, -0.2));
  draw(context, disc([x, y], radius), { fill, ...edge });
}

/** @param {{color: string, opacity?: number, outline?: string}} look  an outline marks it out */
export function drawPrimitive(context, camera, primitive, { color, opacity = 1, outline }) {
  const edge = outline ? { stroke: outline, width: 2 } : { stroke: shade(color, -0.3), width: 0.8 };
  context.globalAlpha = opacity;
  if (primitive.mesh) {
    for (const { pixels, normal, isOutlined } of visibleFaces(camera, primitive)) {
      const fill = shade(color, 0.36 * dot(normal, LIGHT));
      const seam = { stroke: fade(fill, 0.6), width: 0.6 };
      draw(context, polygon(pixels), { fill, ...(isOutlined ? edge : seam) });
    }
  } else {
    drawBall(context, camera, primitive, color, edge);
  }
  context.globalAlpha = 1;
}

/** Points of a cloud, each with a `center` and a `radius`. */
export function drawDots(context, camera, dots, fill) {
  const path = new Path2D();
  for (const { center, radius } of dots) {
    disc(camera.project(center), Math.max(radius * camera.scaleAt(center), LEAST_DOT), path);
  }
  draw(context, path, { fill });
}

// ---- A manipulator's link ----

/** The band between two discs, along their common tangents. */
function bridge(a, b, path) {
  const gap = distance(a.pixel, b.pixel);
  if (gap > Math.abs(a.radius - b.radius)) {
    const heading = Math.atan2(b.pixel[1] - a.pixel[1], b.pixel[0] - a.pixel[0]);
    const turn = Math.acos((a.radius - b.radius) / gap);
    const rim = ({ pixel, radius }, angle) =>
      add(pixel, scale([Math.cos(angle), Math.sin(angle)], radius));
    polygon(
      [
        rim(a, heading + turn),
        rim(b, heading + turn),
        rim(b, heading - turn),
        rim(a, heading - turn),
      ],
      path,
    );
  }
}

/** The outline of balls as one body, with each shrunk to `share` and moved towards the light. */
function joinedBalls(camera, balls, share = 1, margin = 0, path = new Path2D()) {
  const discs = balls.map((ball) => {
    const radius = ball.scale[0] * camera.scaleAt(ball.center);
    const shift = scale([-0.4, -0.55], (1 - share) * radius);
    return { pixel: add(camera.project(ball.center), shift), radius: share * radius + margin };
  });
  discs.forEach(({ pixel, radius }, i) => {
    disc(pixel, radius, path);
    for (let j = 0; j < i && balls.length <= MAX_JOINED_BALLS; j++) {
      if (distance(balls[i].center, balls[j].center) < balls[i].scale[0] + balls[j].scale[0]) {
        bridge(discs[i], discs[j], path);
      }
    }
  });
  return path;
}

const ballsOf = (link) => link.filter(({ mesh }) => !mesh);
const meshesOf = (link) => link.filter(({ mesh }) => mesh);

/** Adds all that a link's primitives cover to `path`. */
export function addSilhouette(camera, link, path) {
  joinedBalls(camera, ballsOf(link), 1, 0, path);
  meshesOf(link)
    .flatMap((primitive) => visibleFaces(camera, primitive))
    .forEach(({ pixels }) => polygon(pixels, path));
}

/** Ever smaller and lighter layers make its balls look like one round body. */
export function drawLink(context, camera, link, color) {
  const balls = ballsOf(link);
  draw(context, joinedBalls(camera, balls, 1, 0.9), { fill: shade(color, -0.55) });
  for (const [share, light] of [
    [1, -0.2],
    [0.9, -0.1],
    [0.78, 0],
    [0.6, 0.1],
    [0.42, 0.2],
    [0.22, 0.34],
  ]) {
    draw(context, joinedBalls(camera, balls, share), { fill: shade(color, light) });
  }
  meshesOf(link).forEach((primitive) => drawPrimitive(context, camera, primitive, { color }));
}

// ---- A quadrotor ----

/** A symbol that fills the ball which is tested for collision. */
export function drawQuadrotor(context, camera, ball, { color, opacity }) {
  const [radius] = ball.scale;
  context.globalAlpha = opacity;
  const project = (local) => camera.project(toWorld(ball, scale(local, radius)));
  const pixels = radius * camera.scaleAt(ball.center);
  const motors = [
    [1, 1],
    [-1, 1],
    [-1, -1],
    [1, -1],
  ].map(([x, y]) => [0.44 * x, 0.44 * y, 0]);
  for (const motor of motors) {
    const hub = add(motor, [0, 0, 0.12]);
    const strut = line([[0, 0, 0], motor, hub].map(project));
    draw(context, strut, { stroke: shade(color, -0.45), width: Math.max(0.1 * pixels, 1.5) });
  }
  draw(context, disc(project([0, 0, 0]), 0.19 * pixels), {
    fill: color,
    stroke: shade(color, -0.45),
  });
  for (const motor of motors) {
    const rotor = ring(20, 0.37, 0.12).map((point) => project(add(motor, point)));
    draw(context, polygon(rotor), { fill: fade(color, 0.35), stroke: color, width: 1.4 });
  }
  context.globalAlpha = 1;
}
