// The problem that the user is working on. The daemon is its only judge: shortly after each change
// it goes to /v1/scene, which gives either its faults or what the viewport needs to draw it.
//
// Events:
//   edit    The problem has changed, so any result is of another one.
//   open    It has been replaced by a whole new one.
//   check   The daemon has judged it.
//   move    Something is drawn elsewhere.
//   select  Another obstacle is selected.

import { post } from "./api.js";
import { faultsOf, isWithin } from "./faults.js";
import { formatJson, isObject } from "./format.js";
import { previewOf } from "./preview.js";
import { readPrimitives } from "./primitives.js";

const CHECK_DELAY_MILLISECONDS = 150;

/** So that even a faulty problem gets its fields, if the page can read it. */
function parseLeniently(text) {
  try {
    const document = JSON.parse(text);
    return [document?.problem, document].find(isObject) ?? null;
  } catch (error) {
    return null;
  }
}

/** Exemptions count the clouds after the obstacles, so new obstacles move those on. */
export function addObstacles(problem, shapes) {
  const earlier = problem.world?.obstacles ?? [];
  problem.world = { ...problem.world, obstacles: [...earlier, ...shapes] };
  for (const exemption of (problem.system.exemptions ?? []).filter(({ obstacles }) => obstacles)) {
    exemption.obstacles = exemption.obstacles.map((index) =>
      index >= earlier.length ? index + shapes.length : index,
    );
  }
}

/** A copy of a sound problem. Its patch's obstacles join the others, to be edited like them. */
function editableCopyOf(original) {
  const problem = structuredClone(original);
  if (problem.world_patch?.obstacles) {
    addObstacles(problem, problem.world_patch.obstacles);
    delete problem.world_patch.obstacles;
  }
  if (Object.keys(problem.world_patch ?? {}).length === 0) {
    delete problem.world_patch;
  }
  return problem;
}

/** The reply's `tracer` says what the reference point is, which stands for a state. */
function readScene({ tracer, primitives, ...rest }) {
  return { ...rest, reference: tracer, primitives: readPrimitives(primitives) };
}

/** The faults of a bare problem lack the "/problem" in front. */
function inProblem(fault) {
  return isWithin(fault.pointer, "/problem")
    ? fault
    : { ...fault, pointer: `/problem${fault.pointer}` };
}

export class Draft extends EventTarget {
  constructor() {
    super();
    /** As the user wrote it; null once it has been changed in another way. */
    this.text = null;
    /** In the daemon's format, but maybe faulty; null if it cannot be read. */
    this.problem = null;
    /** The daemon's reply for the last sound version, from `readScene`; null if there was none. */
    this.scene = null;
    /** @type {Record<"start"|"goal", ?import("./types.js").Placement>} */
    this.ends = { start: null, goal: null };
    /** A primitive for each obstacle, or null where it is malformed. */
    this.obstacles = [];
    /** From an obstacle in `problem` to the primitive that the daemon last gave for it. */
    this.knownPrimitives = new WeakMap();
    /** The index of an obstacle, or -1. */
    this.selected = -1;
    /** @type {import("./types.js").Fault[]} */
    this.faults = [];

    this.version = 0;
    this.timer = null;
    this.checking = Promise.resolve();
  }

  get source() {
    return this.text ?? (this.problem ? formatJson(this.problem) : "");
  }

  hasFaultIn(pointer) {
    return this.faults.some((fault) => isWithin(fault.pointer, `/problem${pointer}`));
  }

  /** Replaces the problem by one in JSON or YAML. */
  write(text) {
    this.text = text;
    this.changed();
  }

  /** @param {(problem: object) => void} change  works in place */
  edit(change) {
    change(this.problem);
    this.text = null;
    this.previewObstacles();
    this.changed();
  }

  select(index) {
    this.selected = index;
    this.emit("select");
  }

  /** Shows the start or the goal elsewhere, without waiting for the daemon. */
  place(end, placement) {
    this.ends[end] = placement;
    this.emit("move");
  }

  /** Resolves when the latest change has been judged. */
  async settle() {
    for (let awaited = null; awaited !== this.checking || this.timer !== null; ) {
      if (this.timer !== null) {
        this.checkNow();
      }
      awaited = this.checking;
      await awaited;
    }
  }

  /** Has it judged again, as after a check that did not get through. */
  checkNow() {
    clearTimeout(this.timer);
    this.timer = null;
    this.checking = this.check(++this.version);
  }

  /** The robot at each state, which may be in collision. */
  async placementsOf(states) {
    return (await post("v1/scene", { problem: this.scene.problem, states })).placements;
  }

  // ---- Private ----

  emit(type) {
    this.dispatchEvent(new Event(type));
  }

  changed() {
    this.version++;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.checkNow(), CHECK_DELAY_MILLISECONDS);
    this.emit("edit");
  }

  /** Call when `scene` is of `problem` as it now is, or null. */
  takeObstacles() {
    this.obstacles = this.scene?.primitives.obstacles ?? [];
    this.obstacles.forEach((primitive, i) =>
      this.knownPrimitives.set(this.problem.world.obstacles[i], primitive),
    );
  }

  previewObstacles() {
    const { scene, knownPrimitives } = this;
    const shapes = (scene && this.problem.world?.obstacles) ?? [];
    this.obstacles = shapes.map((shape) => previewOf(scene, shape, knownPrimitives.get(shape)));
  }

  async check(version) {
    const verdict = await post("v1/scene", this.text ?? { problem: this.problem }).then(
      (scene) => ({
        scene: readScene(scene),
        ends: { start: scene.start, goal: scene.goal },
        faults: [],
      }),
      (error) => this.judgeFailure(error),
    );
    if (version !== this.version) {
      return;
    }
    const isNew = this.text !== null || (!this.scene && Boolean(verdict.scene));
    Object.assign(this, verdict);
    if (isNew) {
      this.problem = this.scene ? editableCopyOf(this.scene.problem) : parseLeniently(this.text);
      this.selected = -1;
    }
    if ("scene" in verdict) {
      this.takeObstacles();
    }
    if (isNew) {
      this.emit("open");
    }
    this.emit("check");
  }

  async judgeFailure(error) {
    const isOfProblem = [400, 413, 422].includes(error.status);
    const faults = isOfProblem ? faultsOf(error).map(inProblem) : faultsOf(error);
    if (this.text !== null || !this.scene) {
      return { faults, scene: null };
    }
    // The last sound version can still show where a start in collision is.
    const place = (end, state) =>
      this.placementsOf([state]).then(
        ([placement]) => placement,
        () => this.ends[end],
      );
    const { start, goal } = this.problem;
    const ends = {
      start: await place("start", start),
      goal: goal.state ? await place("goal", goal.state) : null,
    };
    return { faults, ends };
  }
}
