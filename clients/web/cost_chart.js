// Cost, with any risk added, against planning time. Time is on a logarithmic scale, since most
// happens at the start.

import { LEFT, RIGHT, blank, labelsBelow, labelsBeside, linearScale, logScale } from "./chart.js";
import { byId, on, oncePerFrame, svg } from "./dom.js";
import { formatNumber, formatSeconds } from "./format.js";
import { totalOf } from "./run.js";
import { RUN_CLASSES } from "./scores.js";

const TOP = 6;
const BOTTOM = 132;
const HEIGHT = 150;
const LABEL_WIDTH = 46;
const LABEL_HEIGHT = 18;

function timeScale(runs, improvements) {
  const times = improvements.map(({ seconds }) => seconds);
  const first = Math.max(Math.min(...times), 1e-5) / 1.5;
  const last = Math.max(
    ...times,
    ...runs.map(({ job }) => job.budget.seconds ?? job.stats.seconds),
  );
  return logScale(first, Math.max(last, 5 * first), LEFT, RIGHT, LABEL_WIDTH);
}

function costScale(improvements) {
  const costs = improvements.map(totalOf);
  const [min, max] = [Math.min(...costs), Math.max(...costs)];
  if (min > 0 && max > 6 * min) {
    return logScale(min / 1.3, max * 1.1, BOTTOM, TOP, LABEL_HEIGHT);
  }
  const margin = Math.max(0.1 * (max - min), 0.01 * max) || 1;
  return linearScale(Math.max(min - margin, 0), max + margin, BOTTOM, TOP);
}

/** A staircase, since a cost holds until the next improvement. */
function curveOf({ improvements, job }, className, x, y) {
  const [first, ...rest] = improvements.map((improvement) => [
    x.place(improvement.seconds),
    y.place(totalOf(improvement)),
  ]);
  const [lastX, lastY] = rest.at(-1) ?? first;
  const end = Math.min(Math.max(lastX, x.place(job.stats.seconds)), RIGHT);
  const stairs = `M${first}${rest.map(([across, up]) => `H${across}V${up}`).join("")}H${end}`;
  return svg(
    "g",
    { class: className },
    svg("path", { class: "wash", d: `${stairs}V${BOTTOM}H${first[0]}Z` }),
    svg("path", { class: "curve", d: stairs }),
    svg("circle", { class: "dot", cx: end, cy: lastY, r: 3.5 }),
  );
}

function chartOf(runs) {
  const improvements = runs.flatMap((run) => run.improvements);
  if (improvements.length === 0) {
    return blank(HEIGHT, "No path yet");
  }
  const x = timeScale(runs, improvements);
  const y = costScale(improvements);
  const curves = runs.flatMap((run, i) =>
    run.improvements.length > 0 ? [curveOf(run, RUN_CLASSES[i], x, y)] : [],
  );
  return [
    ...[...y.ticks.map(y.place), BOTTOM].map((at) =>
      svg("path", { class: "rule", d: `M${LEFT} ${at}H${RIGHT}` }),
    ),
    ...labelsBeside(y, (cost) => formatNumber(cost)),
    ...labelsBelow(x, BOTTOM, formatSeconds),
    ...curves.reverse(),
  ];
}

export function setUpCostChart(race) {
  const show = oncePerFrame(() => byId("cost-chart").replaceChildren(...chartOf(race.runs)));
  on(race, "change", show);
  show();
}
