// Numbers and documents as text, and back.

const LINE_WIDTH = 88;

/** With at most this many significant digits. */
export function formatNumber(number, digits = 4) {
  const rounded = Number(number.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e7 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
}

export function formatSeconds(seconds) {
  return seconds > 0 && seconds < 1
    ? `${formatNumber(1000 * seconds, 2)} ms`
    : `${formatNumber(seconds, 3)} s`;
}

export function formatCount(count) {
  return count.toLocaleString("en", count >= 1e5 ? { notation: "compact" } : {});
}

export function plural(count, noun) {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** What was typed into a field. Text that is no number stays, for the daemon to object to. */
export function parseEntry(text) {
  if (text.trim() === "") {
    return null;
  }
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

export const isObject = (value) => typeof value === "object" && value !== null;

/** JSON as a person would lay it out: lists of numbers and short objects stay on one line. */
export function formatJson(value, indent = "") {
  if (!isObject(value)) {
    return JSON.stringify(value);
  }
  const inner = `${indent}  `;
  const isList = Array.isArray(value);
  const items = isList
    ? value.map((item) => formatJson(item, inner))
    : Object.keys(value).map((key) => `${JSON.stringify(key)}: ${formatJson(value[key], inner)}`);
  const [open, close] = isList ? "[]" : "{}";
  const line = open + items.join(", ") + close;
  const fits = indent.length + line.length <= LINE_WIDTH && !line.includes("\n");
  return fits || (isList && !value.some(isObject))
    ? line
    : `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}

/** The least of 1, 2 and 5 times a power of ten that is `least` or more. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** To a multiple of `step`, without a tail of rounding errors. */
export function snap(number, step) {
  return Number((Math.round(number / step) * step).toPrecision(12));
}

/** Round numbers from `min` to `max`, at least `gap` apart. */
export function ticks(min, max, gap) {
  const step = roundStep(gap);
  const first = Math.ceil(min / step - 1e-9);
  const count = Math.floor(max / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(count, 200) }, (_, i) => snap((first + i) * step, step));
}
