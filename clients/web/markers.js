// What can be moved in the viewport. Each marker has a `point`, which is null while there is
// nothing to move, and a `moveTo` that changes the draft.

import { extentOf } from "./bounds.js";
import { faultsOf } from "./faults.js";
import { snap } from "./format.js";
import { moveTip } from "./inverse_kinematics.js";
import { boxOf } from "./primitives.js";
import { beside, goalPrimitives, movedTo } from "./robot.js";
import { clamp, subtract } from "./vector.js";

class Marker {
  constructor(draft, viewport) {
    this.draft = draft;
    this.viewport = viewport;
  }

  /** Numbers are rounded to this along an axis: less than a pixel, and still short to write. */
  grain(axis) {
    const { bounds, camera } = this.viewport;
    const span = camera.hasOwnScales ? bounds.max[axis] - bounds.min[axis] : extentOf(bounds);
    return 10 ** Math.floor(Math.log10(span / (300 * camera.zoom)));
  }

  /** Adds `shift` to the first numbers of a list, or to those at `indices`. */
  slide(numbers, shift, indices = [0, 1, 2].slice(0, this.draft.scene.reference.dimensions)) {
    indices.forEach((index, axis) => {
      if (Number.isFinite(numbers[index]) && shift[axis] !== 0) {
        numbers[index] = snap(numbers[index] + shift[axis], this.grain(axis));
      }
    });
  }
}

export class ObstacleMarker extends Marker {
  get point() {
    const primitive = this.draft.obstacles[this.draft.selected];
    return primitive ? boxOf(primitive).center : null;
  }

  moveTo(point) {
    const shift = subtract(point, this.point);
    this.draft.edit(({ world }) => {
      const shape = world.obstacles[this.draft.selected];
      shape.center = shape.center ?? Array(this.draft.scene.reference.dimensions).fill(0);
      this.slide(shape.center, shift);
    });
  }
}

export class EndMarker extends Marker {
  /** @param {"start"|"goal"} end */
  constructor(draft, viewport, end) {
    super(draft, viewport);
    this.end = end;
    this.target = null; // while a tip is on its way
  }

  /** Undefined for a goal that is a box, or a place for the tip. */
  get state() {
    const { start, goal } = this.draft.problem;
    return this.end === "start" ? start : goal.state;
  }

  get point() {
    const { draft } = this;
    if (this.state) {
      return draft.ends[this.end].point;
    }
    const { position, min } = draft.problem.goal;
    return position || min ? (goalPrimitives(draft)[0]?.center ?? null) : null;
  }

  moveTo(point) {
    const { kind } = this.draft.scene.reference;
    if (kind !== "tip") {
      this.moveComponents(point);
    } else if (this.state) {
      this.moveJoints(point);
    } else {
      this.draft.edit(({ goal }) => this.slide(goal.position, subtract(point, this.point)));
    }
  }

  // ---- Private ----

  moveComponents(wanted) {
    const {
      draft,
      viewport: { bounds },
    } = this;
    const { components } = draft.scene.reference;
    const point = beside(draft.scene, wanted, [0, 0, 0]).map((at, i) =>
      i < components.length ? clamp(at, bounds.min[i], bounds.max[i]) : 0,
    );
    const shift = subtract(point, this.point);
    if (this.state) {
      draft.edit(() => this.slide(this.state, shift, components));
      const rounded = point.map((at, axis) => (shift[axis] ? snap(at, this.grain(axis)) : at));
      draft.place(this.end, movedTo(draft.ends[this.end], rounded));
      return;
    }
    // The free side of a box stays at the view's edge, so the other must go twice as far.
    draft.edit(({ goal: { min, max } }) => {
      const isOpen = (index) => min[index] === null || max[index] === null;
      const sideShift = components.map((index, axis) => shift[axis] * (isOpen(index) ? 2 : 1));
      this.slide(min, sideShift, components);
      this.slide(max, sideShift, components);
    });
  }

  async moveJoints(target) {
    const { draft, state: joints } = this;
    const { text } = draft;
    const isOnItsWay = this.target !== null;
    this.target = target;
    if (isOnItsWay) {
      return;
    }
    try {
      for await (const { state, placement } of moveTip(
        draft,
        [...joints],
        () => this.target,
        this.grain(0),
      )) {
        if (this.state !== joints || ![null, text].includes(draft.text)) {
          break; // another problem has been opened
        }
        draft.edit(() => Object.assign(joints, state));
        draft.place(this.end, placement);
      }
    } catch (error) {
      faultsOf(error);
      draft.checkNow(); // which shows what is wrong
    } finally {
      this.target = null;
    }
  }
}
