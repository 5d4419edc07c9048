// Draws a world of one or two dimensions, or the first two components of a state.

import { disc, draw, line, oval, polygon } from "./canvas_paths.js";
import { blend, fade } from "./colors.js";
import { formatNumber, ticks } from "./format.js";
import { drawLearning, trace } from "./learning.js";
import { boxOf, facesOf } from "./primitives.js";
import { angleAxes, goalPrimitives, partsAt, spacedFrames } from "./robot.js";
import { TURN, add, clamp, toWorld } from "./vector.js";

const TICK_PIXELS = 56;

/** The angle of a rotor or of a fixed link is no heading. */
function hasHeading({ reference, components, problem }) {
  const isFlier = problem.system.type.startsWith("quad");
  return reference.kind === "position" && !isFlier && components.some(({ angle }) => angle);
}

class Renderer2d {
  /** @param {import("./types.js").Picture} picture */
  constructor(context, camera, picture, maps) {
    Object.assign(this, { context, camera, maps, scene: picture.draft.scene }, picture);
    this.picture = picture;
  }

  render() {
    const { context, camera, colors, scene, tracks } = this;
    const [left, bottom] = camera.project(this.bounds.min);
    const [right, top] = camera.project(this.bounds.max);
    const frame = polygon([
      [left, top],
      [right, top],
      [right, bottom],
      [left, bottom],
    ]);

    context.save();
    context.clip(frame);
    this.rewards(frame);
    this.grid();
    drawLearning(context, camera, this.picture);
    this.maps.draw(context, camera, "grid", scene.grid, colors.obstacle);
    this.obstacles();
    this.goal();
    context.restore();

    draw(context, frame, { stroke: colors.grid });
    this.labels(left, bottom);
    this.ends();
    tracks.forEach((track) => this.trail(track));
    tracks.forEach((track) => this.robot(track));
  }

  outline(primitive, path = new Path2D()) {
    const { camera } = this;
    if (!primitive.mesh) {
      const [across, up] = camera.scale.map((scale, i) => scale * primitive.scale[i]);
      return oval(camera.project(primitive.center), across, up, path);
    }
    const project = (corner) => camera.project(corner);
    facesOf(primitive).forEach((corners) => polygon(corners.map(project), path));
    return path;
  }

  outlines(primitives) {
    return primitives.reduce((path, primitive) => this.outline(primitive, path), new Path2D());
  }

  // ---- The world ----

  rewards(frame) {
    const { context, colors, scene } = this;
    const colorOf = (reward) => blend(colors.floor, colors.reward, reward ?? 0);
    draw(context, frame, { fill: colorOf(scene.problem.cost?.background) });
    this.maps.draw(context, this.camera, "rewards", scene.reward_map, colors.reward, colors.floor);
    for (const region of scene.primitives.regions) {
      // The stroke closes the seams between regions that touch.
      const color = colorOf(region.reward);
      draw(context, this.outline(region), { fill: color, stroke: color });
    }
  }

  /** The round numbers along an axis that are in the bounds and on the canvas. */
  ticksOf(axis) {
    const { camera, bounds } = this;
    const min = Math.max(bounds.min[axis], camera.unproject([0, camera.height])[axis]);
    const max = Math.min(bounds.max[axis], camera.unproject([camera.width, 0])[axis]);
    return axis < this.scene.reference.dimensions
      ? ticks(min, max, TICK_PIXELS / camera.scale[axis])
      : [];
  }

  grid() {
    const {
      camera,
      bounds: { min, max },
    } = this;
    const path = new Path2D();
    this.ticksOf(0).forEach((x) =>
      line([camera.project([x, min[1]]), camera.project([x, max[1]])], path),
    );
    this.ticksOf(1).forEach((y) =>
      line([camera.project([min[0], y]), camera.project([max[0], y])], path),
    );
    draw(this.context, path, { stroke: fade(this.colors.muted, 0.1) });
  }

  /** The labels stay on the canvas when the frame's edge leaves it. */
  labels(left, bottom) {
    const { context, camera, scene } = this;
    const x = clamp(left - 7, 38, camera.width);
    const y = clamp(bottom + 13, 0, camera.height - 10);
    context.fillStyle = this.colors.muted;
    context.textBaseline = "middle";
    context.textAlign = "center";
    for (const tick of this.ticksOf(0)) {
      context.fillText(formatNumber(tick, 9), camera.project([tick, 0])[0], y);
    }
    context.textAlign = "right";
    for (const tick of this.ticksOf(1)) {
      context.fillText(formatNumber(tick, 9), x, camera.project([0, tick])[1]);
    }
    if (scene.reference.kind === "state") {
      const [across, up = ""] = scene.reference.components.map((i) => scene.components[i].name);
      const [right, top] = camera.project(this.bounds.max);
      context.fillText(`${across} →`, right - 8, y - 26);
      context.textAlign = "left";
      context.fillText(up && `↑ ${up}`, x + 15, top + 13);
    }
  }

  obstacles() {
    const {
      context,
      colors,
      draft: { obstacles, selected },
    } = this;
    for (const primitive of obstacles.filter(Boolean)) {
      draw(context, this.outline(primitive), { fill: colors.obstacle });
    }
    if (obstacles[selected]) {
      draw(context, this.outline(obstacles[selected]), { stroke: colors.focus, width: 3 });
    }
  }

  /** A goal that lies on an angle's seam shows at both sides of the frame. */
  goal() {
    const [xs, ys] = angleAxes(this.scene).map((isAngle) => (isAngle ? [-TURN, 0, TURN] : [0]));
    const copies = xs.flatMap((x) => ys.map((y) => [x, y, 0]));
    for (const primitive of goalPrimitives(this.draft)) {
      const path = this.outlines(
        copies.map((shift) => ({ ...primitive, center: add(primitive.center, shift) })),
      );
      draw(this.context, path, {
        fill: fade(this.colors.goal, 0.4),
        stroke: this.colors.goal,
        width: 1.5,
      });
    }
  }

  // ---- The robot ----

  /** A chevron shows which way the first part faces, unless that is round. */
  body(placement, style, chevronColor) {
    const primitives = partsAt(this.scene, placement).flat();
    primitives.forEach((primitive) => draw(this.context, this.outline(primitive), style));
    if (chevronColor && hasHeading(this.scene) && primitives[0]?.mesh) {
      const box = boxOf(primitives[0]);
      const [x, y] = box.half;
      const size = 0.45 * Math.min(x, y);
      const corners = [
        [0.8 * x - size, size, 0],
        [0.8 * x, 0, 0],
        [0.8 * x - size, -size, 0],
      ];
      const pixels = corners.map((corner) => this.camera.project(toWorld(box, corner)));
      draw(this.context, line(pixels), { stroke: chevronColor, width: 2 });
    }
  }

  ends() {
    const { colors, draft } = this;
    const start = draft.hasFaultIn("/start") ? colors.fault : colors.muted;
    this.body(draft.ends.start, { fill: fade(start, 0.22), stroke: start, width: 1.5 }, start);
    if (draft.ends.goal) {
      const style = {
        fill: fade(colors.goal, 0.14),
        stroke: colors.goal,
        width: 1.5,
        dash: [5, 4],
      };
      this.body(draft.ends.goal, style, colors.goal);
    }
  }

  ghosts({ frames, color }) {
    for (const frame of spacedFrames(
      this.scene,
      frames,
      this.scene.reference.kind === "tip" ? 3 : 1.2,
    )) {
      this.body(frame, { fill: fade(color, 0.05), stroke: fade(color, 0.3) });
    }
  }

  trail(track) {
    const { context, camera, scene } = this;
    const points = track.frames.map(({ point }) => point);
    const path = trace(camera, scene, points);
    if (track === this.tracks.at(-1)) {
      this.ghosts(track);
    }
    draw(context, path, { stroke: fade(this.colors.panel, 0.8), width: 6 });
    draw(context, path, { stroke: track.color, width: 2.75, dash: track.solved ? [] : [3, 7] });
  }

  robot({ now, color }) {
    const { colors } = this;
    if (now) {
      this.body(now, { fill: fade(color, 0.9), stroke: colors.panel, width: 1.5 }, colors.panel);
    }
    if (now && this.scene.parts.length === 0) {
      const pixel = this.camera.project(now.point);
      draw(this.context, disc(pixel, 14), { fill: fade(color, 0.2) });
      draw(this.context, disc(pixel, 7.5), { fill: color, stroke: colors.panel, width: 2 });
    }
  }
}

export function render2d(context, camera, picture, maps) {
  new Renderer2d(context, camera, picture, maps).render();
}
