// The clock by which robots move along their paths. Each change of its time is an event "tick".

import { byId, on, setText } from "./dom.js";

const PLEASANT_SECONDS = 5; // for a whole path

export class Player extends EventTarget {
  constructor(race) {
    super();
    this.race = race;
    this.time = 0;
    this.animation = null;

    on(race, "change", () => {
      if (!this.isReady) {
        this.pause();
        this.seek(0);
      }
    });
    on(race, "finish", () => {
      this.chooseSpeed();
      this.seek(0);
      if (!matchMedia("(prefers-reduced-motion: reduce)").matches) {
        this.play();
      }
    });
    on(byId("play"), "click", () => this.toggle());
    on(byId("time"), "input", ({ target }) => {
      this.pause();
      this.seek((this.duration * target.value) / target.max);
    });
  }

  /** Of the longest path. */
  get duration() {
    return Math.max(0, ...this.race.runs.map(({ motion }) => motion.frames.at(-1)?.time ?? 0));
  }

  get isReady() {
    return !this.race.isRunning && this.duration > 0;
  }

  toggle() {
    return this.animation === null ? this.play() : this.pause();
  }

  // ---- Private ----

  play() {
    if (!this.isReady) {
      return;
    }
    this.pause();
    this.time = this.time < this.duration ? this.time : 0;
    let last = null;
    const advance = (now) => {
      // A hidden tab gets no frames, and must not skip ahead when it is shown again.
      const seconds = Math.min((now - (last ?? now)) / 1000, 0.25);
      last = now;
      this.animation = requestAnimationFrame(advance);
      this.seek(Math.min(this.time + seconds * byId("speed").value, this.duration));
      if (this.time === this.duration) {
        this.pause();
      }
    };
    this.animation = requestAnimationFrame(advance);
    byId("play").setAttribute("aria-label", "Pause");
  }

  pause() {
    cancelAnimationFrame(this.animation);
    this.animation = null;
    byId("play").setAttribute("aria-label", "Play");
  }

  seek(time) {
    const { duration, isReady } = this;
    const clock = isReady ? `${time.toFixed(2)} / ${duration.toFixed(2)} s` : "";
    this.time = time;
    byId("player").disabled = !isReady;
    byId("time").value = isReady ? (byId("time").max * time) / duration : 0;
    byId("time").setAttribute("aria-valuetext", clock);
    setText(byId("clock"), clock);
    this.dispatchEvent(new Event("tick"));
  }

  chooseSpeed() {
    const misfit = ({ value }) => Math.abs(Math.log(this.duration / value / PLEASANT_SECONDS));
    const options = [...byId("speed").options];
    if (this.isReady) {
      options.reduce((best, option) => (misfit(option) < misfit(best) ? option : best)).selected =
        true;
    }
  }
}
