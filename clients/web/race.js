// The jobs on show: one, or one and its rival.
//
// Events:
//   change  There is something new to show.
//   finish  All of the jobs have ended.

import { get, jobPath, post } from "./api.js";
import { faultsOf } from "./faults.js";
import { Run } from "./run.js";

// A job that cannot be reached ends at its budget anyway.
const abandon = (job) => post(`${jobPath(job.id)}/cancel`).catch(() => null);

export class Race extends EventTarget {
  constructor() {
    super();
    /** @type {Run[]} */
    this.runs = [];
    /** @type {import("./types.js").Fault[]} */
    this.faults = [];
    /** Whether this page started the jobs, and so may stop them unasked. */
    this.isOwn = false;
    this.round = 0;
  }

  get isRunning() {
    return this.runs.some((run) => !run.isOver);
  }

  /** Submits each request. A rival gets the first job's seed. */
  plan(requests) {
    return this.start(
      true,
      requests.map(
        (request) => (first) => post("v1/jobs", first ? { ...request, seed: first.seed } : request),
      ),
    );
  }

  /** Shows jobs that exist. */
  watch(ids) {
    return this.start(
      false,
      ids.map((id) => () => get(jobPath(id))),
    );
  }

  /** The jobs keep their best. */
  async stop() {
    const running = this.runs.filter((run) => !run.isOver);
    await Promise.all(running.map((run) => post(`${jobPath(run.job.id)}/cancel`))).catch((error) =>
      this.fail(error),
    );
  }

  clear() {
    for (const run of this.runs) {
      run.leave();
      if (this.isOwn && !run.isOver) {
        abandon(run.job);
      }
    }
    this.round++;
    this.runs = [];
    this.faults = [];
    this.emit("change");
  }

  /** Shows why a request failed. */
  fail(error) {
    this.faults = faultsOf(error);
    this.emit("change");
  }

  // ---- Private ----

  emit(type) {
    this.dispatchEvent(new Event(type));
  }

  /** @param {((first?: object) => Promise<object>)[]} sources  each gives a job */
  async start(isOwn, sources) {
    this.clear();
    this.isOwn = isOwn;
    const { round } = this;
    const isCurrent = () => round === this.round;
    const report = (error) => isCurrent() && this.fail(error);

    const jobs = [];
    try {
      for (const source of sources) {
        jobs.push(await source(jobs[0]));
      }
    } catch (error) {
      report(error);
    }
    if (!isCurrent()) {
      jobs.filter(() => isOwn).forEach(abandon);
      return;
    }
    this.runs = jobs.map((job) => new Run(job, () => this.emit("change")));
    this.emit("change");
    await Promise.all(this.runs.map((run) => run.follow().catch(report)));
    if (isCurrent()) {
      this.emit("finish");
    }
  }
}
