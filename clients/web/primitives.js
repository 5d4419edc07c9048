// The geometry of what is drawn. The daemon describes every shape as a ball or a mesh, scaled and
// placed, so nothing here knows the kinds of shapes that a problem may have. Neither a mesh nor its
// faces need be convex.

import {
  TURN,
  XYZ,
  add,
  axesOf,
  distance,
  dot,
  inSpace,
  length,
  mix,
  multiply,
  scale,
  subtract,
  toLocal,
  toWorld,
  unit,
  unrotate,
} from "./vector.js";

/**
 * @typedef {object} Mesh  in a plane, it has one face
 * @property {number[][]} vertices
 * @property {number[][]} faces  indices of vertices, anticlockwise as seen from outside
 * @property {number} outlined  how many of the first faces have edges; the rest stand for a curve
 * @property {import("./types.js").Bounds} bounds
 *
 * @typedef {object} Primitive  a Basis, and what lies in it
 * @property {?Mesh} mesh  null for the ball of radius 1
 * @property {number[]} scale  along its own axes
 * @property {number[]} center  of the ball, or where the mesh's origin is
 * @property {number[][]} axes
 *
 * @typedef {import("./types.js").Basis & {half: number[]}} OrientedBox
 */

export const UPRIGHT = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

// ---- Making primitives ----

/** @returns {import("./types.js").Bounds} */
export function boundsAround(points) {
  const extreme = (pick) => points.reduce((a, b) => XYZ.map((i) => pick(a[i], b[i])));
  return { min: extreme(Math.min), max: extreme(Math.max) };
}

function readMesh(json) {
  const { outline } = json;
  const mesh = outline
    ? { vertices: outline.map(inSpace), faces: [[...outline.keys()]], outlined: 1 }
    : json;
  return { ...mesh, bounds: boundsAround(mesh.vertices) };
}

/** From the `primitives` of /v1/scene. `box` is the mesh from -1 to 1. */
export function readPrimitives(json) {
  const meshes = json.meshes.map(readMesh);
  const read = (row) => ({
    mesh: meshes[row[0]] ?? null,
    scale: row.slice(1, 4),
    center: row.slice(4, 7),
    axes: row.length > 7 ? axesOf(row.slice(7)) : UPRIGHT,
  });
  return {
    box: meshes[0],
    obstacles: json.obstacles.map(read),
    clouds: json.clouds,
    regions: json.regions.map((row, i) => ({ ...read(row), reward: json.rewards[i] })),
    goals: json.goals.map(read),
    parts: json.parts.map((rows) => rows.map(read)),
  };
}

/**
 * A primitive that is not turned. With one dimension it is a band across the view, as the daemon's
 * own are.
 */
export function uprightPrimitive({ reference, components, primitives }, mesh, center, half) {
  if (reference.dimensions > 1) {
    return { mesh, scale: inSpace(half), center: inSpace(center), axes: UPRIGHT };
  }
  const { min, max } = components[reference.components[0]];
  const band = [half[0], (max - min) / 2, 0];
  return { mesh: primitives.box, scale: band, center: [center[0], 0, 0], axes: UPRIGHT };
}

/** Points around a circle about the z axis. */
export function ring(count, radius, z = 0) {
  return Array.from({ length: count }, (_, i) => [
    radius * Math.cos((i * TURN) / count),
    radius * Math.sin((i * TURN) / count),
    z,
  ]);
}

// ---- Faces and bounds ----

const edgesOf = (corners) => corners.map((corner, i) => [corners.at(i - 1), corner]);

/** By Newell's method, which holds for a concave face too. NaN for a face with no area. */
export function normalOf(corners) {
  const normal = [0, 0, 0];
  for (const [a, b] of edgesOf(corners)) {
    normal[0] += (a[1] - b[1]) * (a[2] + b[2]);
    normal[1] += (a[2] - b[2]) * (a[0] + b[0]);
    normal[2] += (a[0] - b[0]) * (a[1] + b[1]);
  }
  return unit(normal);
}

const verticesOf = (primitive) =>
  primitive.mesh.vertices.map((vertex) => toWorld(primitive, multiply(vertex, primitive.scale)));

/** The corners of each face of a mesh, in the world. */
export function facesOf(primitive) {
  const vertices = verticesOf(primitive);
  return primitive.mesh.faces.map((face) => face.map((index) => vertices[index]));
}

/** @returns {OrientedBox} the least one around a primitive, along its own axes */
export function boxOf(primitive) {
  const { mesh, center, axes } = primitive;
  if (!mesh) {
    return { center, axes, half: primitive.scale };
  }
  const [min, max] = [mesh.bounds.min, mesh.bounds.max].map((at) => multiply(at, primitive.scale));
  const half = scale(subtract(max, min), 0.5);
  return { center: toWorld(primitive, mix(min, max, 0.5)), axes, half };
}

/** @returns {import("./types.js").Bounds} the least around a primitive, along the world's axes */
export function worldBoundsOf(primitive) {
  const { mesh, center, scale: radii } = primitive;
  return boundsAround(mesh ? verticesOf(primitive) : [subtract(center, radii), add(center, radii)]);
}

// ---- Picking ----

/** Whether a polygon encloses a point, along the axes `u` and `v`: by the even-odd rule. */
function encloses(corners, point, u, v) {
  const crossings = edgesOf(corners).filter(([a, b]) => {
    const share = (point[v] - a[v]) / (b[v] - a[v]);
    return a[v] > point[v] !== b[v] > point[v] && point[u] < a[u] + share * (b[u] - a[u]);
  });
  return crossings.length % 2 === 1;
}

function distanceToEdge(point, [a, b]) {
  const edge = subtract(b, a);
  const share = dot(subtract(point, a), edge) / dot(edge, edge) || 0;
  return distance(point, mix(a, b, Math.min(Math.max(share, 0), 1)));
}

/** Whether a primitive in the plane covers a point, or comes within `margin` of it. */
export function covers(primitive, point, margin) {
  if (!primitive.mesh) {
    return distance(point, primitive.center) <= primitive.scale[0] + margin;
  }
  const { center, half } = boxOf(primitive);
  const isOn = (corners) =>
    encloses(corners, point, 0, 1) ||
    edgesOf(corners).some((edge) => distanceToEdge(point, edge) <= margin);
  return distance(point, center) <= length(half) + margin && facesOf(primitive).some(isOn);
}

/**
 * How many times `direction` a ray goes before it meets a box that is grown by `margin`. Infinity
 * if it never does.
 * @param {OrientedBox} box
 */
export function rayToBox(box, origin, direction, margin = 0) {
  const from = toLocal(box, origin);
  const along = unrotate(box.axes, direction);
  let enter = 0;
  let leave = Infinity;
  for (const i of XYZ) {
    const half = box.half[i] + margin;
    const crossings = [(-half - from[i]) / along[i], (half - from[i]) / along[i]];
    enter = Math.max(enter, Math.min(...crossings));
    leave = Math.min(leave, Math.max(...crossings));
  }
  return enter <= leave ? enter : Infinity;
}

function rayToBall({ center, scale: [radius] }, origin, direction) {
  const nearest = dot(subtract(center, origin), direction) / dot(direction, direction);
  const miss = distance(center, add(origin, scale(direction, nearest)));
  return nearest - Math.sqrt(radius ** 2 - miss ** 2) / length(direction);
}

function rayToFace(corners, origin, direction) {
  const normal = normalOf(corners);
  const travel = dot(subtract(corners[0], origin), normal) / dot(direction, normal);
  const [u, v] = XYZ.toSorted((i, j) => Math.abs(normal[i]) - Math.abs(normal[j]));
  return encloses(corners, add(origin, scale(direction, travel)), u, v) ? travel : Infinity;
}

/** The same for a primitive itself. */
export function rayToPrimitive(primitive, origin, direction) {
  if (rayToBox(boxOf(primitive), origin, direction) === Infinity) {
    return Infinity;
  }
  const hits = primitive.mesh
    ? facesOf(primitive).map((corners) => rayToFace(corners, origin, direction))
    : [rayToBall(primitive, origin, direction)];
  return hits.reduce((nearest, hit) => (hit >= 0 && hit < nearest ? hit : nearest), Infinity);
}
