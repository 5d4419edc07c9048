// Each job's cost in large figures, and a sentence on how it went.

import { byId, html, on, oncePerFrame, setText } from "./dom.js";
import { formatNumber, formatSeconds, plural } from "./format.js";

/** For theme.css, by a run's place in the race. */
export const RUN_CLASSES = ["own", "rival"];

/** Events come sooner than polls. */
const bestOf = (run) => (run.isOver ? run.job.best : run.improvements.at(-1));

function scoreOf(run, index) {
  const { planner, stats } = run.job;
  const { cost = null, risk } = bestOf(run) ?? {};
  return html(
    "div",
    { class: `score ${RUN_CLASSES[index]}` },
    html("h3", {}, html("span", { class: "swatch" }), planner.algorithm),
    html("p", { class: "cost" }, cost === null ? "–" : formatNumber(cost)),
    ...(risk > 0 ? [html("p", { class: "note risk" }, `+ ${formatNumber(risk, 3)} for risk`)] : []),
    html("p", { class: "note" }, plural(stats.iterations, "iteration")),
  );
}

const settingsOf = ({ seed, workers }) => `Seed ${seed} · ${plural(workers, "worker")}`;

function endingOf({ stop_reason: reason, stop_detail: detail, stats }) {
  const seconds = formatSeconds(stats.seconds);
  const why = detail?.replace(/\.$/, "");
  const endings = {
    infeasible: `No path exists. ${why}.`,
    cancelled: `Stopped after ${seconds}.`,
    deadline: `Stopped at its deadline, after ${seconds} of planning.`,
    server_limit: `Stopped at the daemon's limit of ${seconds}.`,
  };
  return endings[reason] ?? (why && `Ended early: ${why}.`);
}

function outcomeOf({ stop_reason: reason, solved, improvements, nearest_miss: miss }) {
  if (reason === "optimal") {
    return "The start is in the goal already.";
  }
  if (solved) {
    return `Solved. A first path came after ${formatSeconds(improvements[0].seconds)}.`;
  }
  return miss
    ? `No path found. The dotted one ends ${formatNumber(miss.distance, 3)} from the goal.`
    : "No path found.";
}

function experienceOf({ experience }) {
  const count = (noun) => plural(experience[`${noun}s`], noun);
  return experience && `It knew ${count("motion")} and ${count("execution")}.`;
}

function comparisonOf(own, rival) {
  const name = rival.planner.algorithm;
  if (!rival.solved) {
    return `${name} found no path.`;
  }
  if (!own.solved || !(own.cost > 0)) {
    return `${name} found a path.`;
  }
  return `The path of ${name} costs ${formatNumber(rival.cost / own.cost, 3)} times as much.`;
}

function verdictOf({ runs, isRunning }) {
  if (runs.length === 0) {
    return "Press Plan, and watch the cost fall.";
  }
  if (isRunning && runs.some((run) => !run.isConnected)) {
    return "The connection is lost. Trying again…";
  }
  if (isRunning) {
    return runs.every(({ job }) => job.status === "queued") ? "Waiting for a thread…" : "Planning…";
  }
  if (runs.some(({ job }) => !job.stop_reason)) {
    return "The job can no longer be followed.";
  }
  const [own, rival] = runs.map(({ job }) => job);
  if (own.stop_reason === "infeasible") {
    return endingOf(own);
  }
  return [endingOf(own), outcomeOf(own), experienceOf(own), rival && comparisonOf(own, rival)]
    .filter(Boolean)
    .join(" ");
}

export function setUpScores(race) {
  const show = oncePerFrame(() => {
    byId("scores").replaceChildren(...race.runs.map(scoreOf));
    setText(byId("job-settings"), race.runs.length > 0 ? settingsOf(race.runs[0].job) : "");
    setText(byId("verdict"), verdictOf(race));
  });
  on(race, "change", show);
  show();
}
