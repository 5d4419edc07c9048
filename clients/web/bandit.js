// What the first job's bandit chose: each method's share of the work so far as time went on, and
// its totals. The daemon keeps only totals, so a job that ended unwatched has one share throughout.

import { LEFT, RIGHT, blank, labelsBelow, labelsBeside, linearScale } from "./chart.js";
import { byId, html, on, oncePerFrame, setText, svg } from "./dom.js";
import { formatCount, formatNumber, plural } from "./format.js";

const TOP = 4;
const BOTTOM = 78;
const HEIGHT = 96;

/** For each interval between samples: its end, and each method's share of the work until then. */
function intervalsOf(samples, names) {
  return samples
    .map(({ seconds, arms }) => ({ seconds, shares: names.map((name) => arms[name].work_share) }))
    .filter(({ seconds, shares }) => seconds > 0 && shares.some(Boolean));
}

function chartOf({ samples, job, isOver }, names) {
  const intervals = intervalsOf(samples, names);
  if (intervals.length === 0) {
    return null;
  }
  const last = Math.max(intervals.at(-1).seconds, isOver ? 0 : (job.budget.seconds ?? 0));
  const x = linearScale(0, last, LEFT, RIGHT);
  const y = { ...linearScale(0, 1, BOTTOM, TOP), ticks: [0, 0.5, 1] };
  const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

  // Each band runs from the bottom to its own top, and the lower ones are drawn over it.
  const bands = names.map((name, arm) => {
    const stairs = intervals.map(
      ({ seconds, shares }) =>
        `V${y.place(sum(shares.slice(0, arm + 1)) / sum(shares))}H${x.place(seconds)}`,
    );
    return svg(
      "path",
      { class: `band arm ${name}`, d: `M${LEFT} ${BOTTOM}${stairs.join("")}V${BOTTOM}Z` },
      svg("title", {}, name),
    );
  });
  return [
    ...bands.reverse(),
    ...labelsBeside(y, (share) => `${100 * share}%`),
    ...labelsBelow(x, BOTTOM, (seconds) => `${formatNumber(seconds)} s`),
  ];
}

function rowOf(name, { pulls, improvements, work_share: share }) {
  return html(
    "tr",
    {},
    html("td", {}, html("span", { class: `swatch arm ${name}` }), name),
    html("td", { class: "figure" }, formatCount(pulls)),
    html("td", { class: "figure" }, `${Math.round(100 * share)}%`),
    html("td", { class: "figure" }, formatCount(improvements)),
  );
}

function clusterNote({ motion: { clusters, families }, job: { stats } }) {
  if (families.length > 0) {
    return `${families.length} ${families.length === 1 ? "family" : "families"} of routes`;
  }
  return stats.clusterings > 0
    ? `${plural(clusters.length, "cluster")} after ${plural(stats.clusterings, "clustering")}`
    : "";
}

export function setUpBandit(race) {
  const show = oncePerFrame(() => {
    const [run] = race.runs;
    const arms = run?.job.stats.arms ?? {};
    const names = Object.keys(arms).filter((name) => arms[name].pulls > 0);
    byId("bandit-chart").replaceChildren(
      ...((run && chartOf(run, names)) ?? blank(HEIGHT, "No pulls yet")),
    );
    byId("arm-rows").replaceChildren(...names.map((name) => rowOf(name, arms[name])).reverse());
    byId("arms").hidden = names.length === 0;
    setText(byId("cluster-count"), run ? clusterNote(run) : "");
  });
  on(race, "change", show);
  show();
}
