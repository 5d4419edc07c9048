// What the stored problem has learned, in words, and the button that makes it forget.

import { byId, html, on, setText } from "./dom.js";
import { formatNumber, formatSeconds, plural, snap } from "./format.js";

function summaryOf({ motions, executions, regions }) {
  const blocked = regions.filter((region) => region.blocked).length;
  const room = Math.max(0, ...regions.map((region) => (region.blocked ? 0 : region.deviation)));
  return [
    `${plural(motions, "motion")} and ${plural(executions, "execution")}.`,
    blocked > 0 && `The robot was stopped in ${plural(blocked, "place")}.`,
    room > 0 && `Plans keep up to ${formatNumber(room, 2)} more room.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function rowOf({ job, created, failed, deviation, deviation_time: time }) {
  const clock = new Date(created).toLocaleTimeString();
  return html(
    "tr",
    {},
    html("td", {}, html("a", { href: `#job=${job}`, title: "Open its plan" }, clock)),
    html("td", { class: failed ? "failed" : "" }, failed ? "failed" : "finished"),
    html("td", { class: "figure" }, formatNumber(snap(deviation, 1e-9), 2)),
    html("td", { class: "figure" }, formatSeconds(time)),
  );
}

export function setUpExperiencePanel(experience, race) {
  on(experience, "change", () => {
    const { learned } = experience;
    byId("learned").hidden = !learned;
    byId("executions-switch").hidden = !learned?.summary.executions;
    if (learned) {
      const { summary, executions } = learned;
      setText(byId("learned-summary"), summaryOf(summary));
      byId("execution-rows").replaceChildren(...executions.map(rowOf));
      byId("executions").hidden = executions.length === 0;
      byId("forget").disabled = summary.motions + summary.executions === 0;
    }
  });
  on(byId("forget"), "click", () => {
    if (confirm("Forget all that this problem has learned, for good?")) {
      experience.forget().catch((error) => race.fail(error));
    }
  });
}
