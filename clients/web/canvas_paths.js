// Marks on a canvas, in pixels.

import { TURN } from "./vector.js";

/** Each of these adds to a path, or makes one, and returns it. */
export function line(pixels, path = new Path2D()) {
  pixels.forEach(([x, y], i) => (i === 0 ? path.moveTo(x, y) : path.lineTo(x, y)));
  return path;
}

/** Always clockwise, as a disc is, so that shapes which overlap in one path leave no holes. */
export function polygon(pixels, path = new Path2D()) {
  const area = pixels.reduce((sum, [x, y], i) => {
    const [nextX, nextY] = pixels[(i + 1) % pixels.length];
    return sum + x * nextY - y * nextX;
  }, 0);
  line(area < 0 ? [...pixels].reverse() : pixels, path).closePath();
  return path;
}

export function oval([x, y], across, up, path = new Path2D()) {
  path.moveTo(x + across, y);
  path.ellipse(x, y, across, up, 0, 0, TURN);
  return path;
}

export const disc = (pixel, radius, path) => oval(pixel, radius, radius, path);

export function cross([x, y], reach, path = new Path2D()) {
  for (const rise of [reach, -reach]) {
    path.moveTo(x - reach, y - rise);
    path.lineTo(x + reach, y + rise);
  }
  return path;
}

/** @param {{fill?: string|object, stroke?: string, width?: number, dash?: number[]}} style */
export function draw(context, path, { fill, stroke, width = 1, dash = [] }) {
  if (fill) {
    context.fillStyle = fill;
    context.fill(path);
  }
  if (stroke) {
    context.strokeStyle = stroke;
    context.lineWidth = width;
    context.setLineDash(dash);
    context.stroke(path);
  }
}
