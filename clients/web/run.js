// Follows one job. Its events tell of each improvement and of the end. The path, the clusters and
// the bandit's counts are not in events, so they are fetched a few times a second.

import { get, jobPath, pause } from "./api.js";
import { jobEvents } from "./events.js";
import { faultsOf } from "./faults.js";

const POLL_MILLISECONDS = 100;
const LIVE_FRAMES = 200;
const FINAL_FRAMES = 1000;
const MAX_SAMPLES = 80;

/** What falls from one improvement to the next. */
export const totalOf = ({ cost, risk }) => cost + (risk ?? 0);

/** A slow task is repeated less often, to leave the processors to the planner. */
async function repeat(signal, task) {
  while (!signal.aborted) {
    const began = performance.now();
    // A request that fails is only skipped: the stream tells if something is really wrong.
    await task().catch(faultsOf);
    await pause(Math.max(POLL_MILLISECONDS, performance.now() - began));
  }
}

export class Run {
  /** @param {() => void} onChange */
  constructor(job, onChange) {
    this.job = job;
    this.improvements = [];
    /** The reply of /frames. */
    this.motion = { solved: false, frames: [], clusters: [], families: [], regions: [] };
    /** The job's `stats` at some times so far. */
    this.samples = [];
    this.isOver = false;
    this.isConnected = true;

    this.onChange = onChange;
    this.leaving = new AbortController();
  }

  /** Resolves when the job has ended and all of it is here, or after `leave`. */
  async follow() {
    const { signal } = this.leaving;
    const polling = new AbortController();
    try {
      if (!this.job.stop_reason) {
        this.poll(polling.signal);
      }
      for await (const { type, data } of jobEvents(this.job.id, signal)) {
        this.isConnected = type !== "lost";
        if (type === "improvement") {
          // A daemon that starts again may withdraw a best.
          const earlier = this.improvements.filter((each) => totalOf(each) > totalOf(data));
          this.improvements = [...earlier, data];
        } else if (type === "done") {
          polling.abort();
          this.record(data);
          this.motion = await get(`${jobPath(data.id)}/frames?limit=${FINAL_FRAMES}`, { signal });
        }
        this.onChange();
      }
    } finally {
      polling.abort();
      this.isOver = true;
      this.onChange();
    }
  }

  /** The job goes on. */
  leave() {
    this.leaving.abort();
  }

  // ---- Private ----

  poll(signal) {
    const path = jobPath(this.job.id);
    repeat(signal, async () => {
      this.record(await get(path, { signal }));
      this.onChange();
    });

    let fetchedFor = null;
    repeat(signal, async () => {
      const { cost, nearest_miss: miss, stats } = this.job;
      const news = [cost, miss?.distance, stats.clusterings].join();
      if (news !== fetchedFor) {
        this.motion = await get(`${path}/frames?limit=${LIVE_FRAMES}`, { signal });
        fetchedFor = news;
        this.onChange();
      }
    });
  }

  record(job) {
    this.job = job;
    this.samples = this.samples.filter((earlier) => earlier.seconds < job.stats.seconds);
    if (this.samples.length >= MAX_SAMPLES) {
      this.samples = this.samples.filter((_, i) => i % 2 === 1);
    }
    this.samples.push(job.stats);
  }
}
