// Puts the page together. Three objects hold all that it knows: the `Draft` of the problem, the
// `Race` of the jobs on show, and the `Experience` of the stored problem. Every other part changes
// those, or listens to them.

import { get } from "./api.js";
import { setUpBandit } from "./bandit.js";
import { setUpCostChart } from "./cost_chart.js";
import { setUpCurl } from "./curl.js";
import { byId, on } from "./dom.js";
import { setUpDownloads } from "./downloads.js";
import { Draft } from "./draft.js";
import { setUpEditor } from "./editor.js";
import { Experience } from "./experience.js";
import { setUpExperiencePanel } from "./experience_panel.js";
import { showFaults } from "./faults.js";
import { plural } from "./format.js";
import { setUpGestures } from "./gestures.js";
import { setUpJobs } from "./jobs.js";
import { Opener } from "./opener.js";
import { listExamples, setUpPicker } from "./picker.js";
import { Player } from "./player.js";
import { Race } from "./race.js";
import { setUpScores } from "./scores.js";
import { setUpSettings } from "./settings.js";
import { revealFault, setUpSource } from "./source.js";
import { setUpTabs, showTab } from "./tabs.js";
import { setUpToken } from "./token.js";
import { Viewport } from "./viewport.js";
import { setUpWarnings } from "./warnings.js";

const daemon = { threads: 1 };
const draft = new Draft();
const race = new Race();
const experience = new Experience(draft, race);
const opener = new Opener(draft, race, experience);
const player = new Player(race);
const viewport = new Viewport(draft, race, experience, player);

// Changing the problem
setUpPicker(draft, experience, opener);
setUpEditor(draft);
setUpSource(draft);
setUpGestures(draft, viewport, player);
on(draft, "edit", () => race.clear());

// Planning
setUpSettings(draft, race, experience, daemon, () =>
  showTab(byId("source-faults").hasChildNodes() ? "source" : "scene"),
);
setUpCurl(draft, experience);
setUpJobs(opener);

// Results
setUpScores(race);
setUpWarnings(race);
setUpCostChart(race);
setUpExperiencePanel(experience, race);
setUpBandit(race);
setUpDownloads(race);

// Faults. The editor listens first, so its new fields are there by now.
let shownFaults = "";
function refreshFaults({ type }) {
  const faults = [...draft.faults, ...race.faults];
  if (type !== "change" || JSON.stringify(faults) !== shownFaults) {
    showFaults(faults, revealFault);
    shownFaults = JSON.stringify(faults);
  }
}
on(draft, "check select", refreshFaults);
on(race, "change", refreshFaults);

async function start() {
  setUpTabs();
  setUpToken();
  const { version, threads, simd } = await get("healthz");
  daemon.threads = threads;
  byId("daemon").textContent = `${version} · ${plural(threads, "thread")} · ${simd}`;
  await listExamples();
  await opener.openAddress();
}

start().catch((error) => race.fail(error));
