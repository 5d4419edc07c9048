// The form of a job's settings, and its button that plans or stops.

import { byId, on, setText } from "./dom.js";
import { parseEntry } from "./format.js";

const RIVAL = "ao-rrt";
const LEARNER = "mab-rrt"; // the one planner that can use experience
const DEFAULT_BUDGETS = { seconds: 3, iterations: 100000, steps: 10000000 };

const isComparing = () => byId("compare").checked && byId("algorithm").value !== RIVAL;
const wantsExperience = () => byId("experience").checked && byId("algorithm").value === LEARNER;

/** A job on a stored problem teaches it, whether or not it uses what that has learned. */
function posed({ problem, scene }, { id }) {
  const { start, goal } = problem;
  const query = { start, goal, world_patch: scene?.problem.world_patch };
  return id ? { problem_id: id, ...query, experience: wantsExperience() } : { problem };
}

/** The body for POST /v1/jobs. */
export function jobRequest(draft, experience) {
  const optional = (id) => {
    const value = parseEntry(byId(id).value);
    return value === null ? {} : { [id]: value };
  };
  return {
    planner: { algorithm: byId("algorithm").value },
    budget: { [byId("unit").value]: parseEntry(byId("budget").value) },
    ...optional("seed"),
    ...optional("workers"),
    ...posed(draft, experience),
  };
}

/** Rivals run side by side, so each gets half of the threads unless the user says otherwise. */
function jobRequests(own, threads) {
  if (!isComparing()) {
    return [own];
  }
  const request = { workers: Math.max(Math.floor(threads / 2), 1), ...own };
  return [request, { ...request, planner: { algorithm: RIVAL }, experience: undefined }];
}

/**
 * @param {{threads: number}} daemon
 * @param {() => void} onAttempt  called when the draft has been judged, just before planning
 */
export function setUpSettings(draft, race, experience, daemon, onAttempt) {
  async function submit() {
    // Either way, a stored problem that has been deleted meanwhile is let go.
    await (wantsExperience() ? experience.store() : experience.refresh());
    await race.plan(jobRequests(jobRequest(draft, experience), daemon.threads));
  }

  async function plan() {
    if (draft.faults.length > 0) {
      draft.checkNow();
    }
    await draft.settle();
    onAttempt();
    // Where the page scrolls, this brings the scene into view, with the cost below it.
    byId("middle").scrollIntoView();
    if (draft.scene && draft.faults.length === 0) {
      await submit().catch((error) => race.fail(error));
    }
    if (draft.faults.length + race.faults.length > 0) {
      document.querySelector("main [aria-invalid]")?.focus();
    }
  }

  on(byId("settings"), "submit", (event) => {
    event.preventDefault();
    return race.isRunning ? race.stop() : plan();
  });
  on(document, "keydown", (event) => {
    const isShortcut = event.key === "Enter" && (event.ctrlKey || event.metaKey);
    if (isShortcut && !document.querySelector("dialog[open]")) {
      event.preventDefault();
      byId("settings").requestSubmit();
    }
  });
  on(byId("unit"), "change", () => {
    byId("budget").value = DEFAULT_BUDGETS[byId("unit").value];
  });
  on(byId("settings"), "change", () => {
    byId("compare").disabled = byId("algorithm").value === RIVAL;
    byId("experience").disabled = byId("algorithm").value !== LEARNER;
    byId("workers").placeholder = isComparing() ? "half" : "all";
  });
  on(race, "change", () => {
    setText(byId("plan"), race.isRunning ? "Stop" : "Plan");
    byId("plan").classList.toggle("busy", race.isRunning);
  });
}
