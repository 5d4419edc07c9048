// Scales and axes for the charts, which are SVG that is 300 units wide.

import { svg } from "./dom.js";
import { ticks } from "./format.js";

export const LEFT = 36;
export const RIGHT = 296;

/** @typedef {{place: (value: number) => number, ticks: number[]}} Scale */

/** @returns {Scale} */
export function linearScale(min, max, from, to) {
  return {
    place: (value) => from + ((to - from) * (value - min)) / (max - min),
    ticks: ticks(min, max, (max - min) / 4.5),
  };
}

/**
 * Its ticks are powers of ten, with some multiples of those if there is room.
 * @param {number} gap  the room that a label needs
 * @returns {Scale}
 */
export function logScale(min, max, from, to, gap) {
  const [low, high] = [Math.log10(min), Math.log10(max)];
  const powers = ticks(Math.floor(low), high, Math.max((high - low) / 6, 1));
  const fits = (ratio) => (Math.abs(to - from) * Math.log10(ratio)) / (high - low) >= gap;
  const factors = (fits(2) && [1, 2, 5]) || (fits(3) && [1, 3]) || [1];
  return {
    place: (value) =>
      from + ((to - from) * (Math.log10(Math.max(value, min)) - low)) / (high - low),
    ticks: powers
      .flatMap((power) => factors.map((factor) => factor * 10 ** power))
      .filter((tick) => tick >= min && tick <= max),
  };
}

export function labelsBelow(scale, y, format) {
  return scale.ticks.map((tick) =>
    svg("text", { x: scale.place(tick), y: y + 14, "text-anchor": "middle" }, format(tick)),
  );
}

export function labelsBeside(scale, format) {
  return scale.ticks.map((tick) =>
    svg("text", { x: LEFT - 6, y: scale.place(tick) + 3.5, "text-anchor": "end" }, format(tick)),
  );
}

/** What a chart shows until it has data. */
export function blank(height, message) {
  return [
    svg("rect", { class: "blank", width: 300, height, rx: 8 }),
    svg("text", { x: 150, y: height / 2 + 3, "text-anchor": "middle" }, message),
  ];
}
