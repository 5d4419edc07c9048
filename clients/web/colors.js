// The scene's colours, which theme.css sets.

import { mix } from "./vector.js";

const NAMES = [
  "panel",
  "ink",
  "muted",
  "focus",
  "fault",
  "floor",
  "grid",
  "reward",
  "obstacle",
  "solid",
  "ground",
  "goal",
  "path",
  "rival",
  "cluster",
  "risk",
  "link",
  "ghost",
];

/** @returns {Record<string, string>} each as #rrggbb */
export function readColors() {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(
    NAMES.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]),
  );
}

const channelsOf = (color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
const hex = (channel) => Math.round(channel).toString(16).padStart(2, "0");

export function blend(from, to, share) {
  return `#${mix(channelsOf(from), channelsOf(to), share).map(hex).join("")}`;
}

/** Lighter for an amount up to 1, and darker for one down to -1. */
export const shade = (color, amount) =>
  blend(color, amount > 0 ? "#ffffff" : "#10141f", Math.abs(amount));

/** See-through, so it cannot be blended any further. */
export const fade = (color, opacity) => color + hex(255 * opacity);
