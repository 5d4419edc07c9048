// Draws a world of three dimensions. Obstacles are see-through, so that no path is ever lost.

import { baseOf, extentOf } from "./bounds.js";
import { draw, line, polygon } from "./canvas_paths.js";
import { blend, fade } from "./colors.js";
import { drawInOrder } from "./depth.js";
import { ticks } from "./format.js";
import { drawLearning } from "./learning.js";
import {
  UPRIGHT,
  boxOf,
  facesOf,
  normalOf,
  ring,
  uprightPrimitive,
  worldBoundsOf,
} from "./primitives.js";
import {
  addSilhouette,
  drawDots,
  drawLink,
  drawPrimitive,
  drawQuadrotor,
} from "./render_solids.js";
import { goalPrimitives, isManipulator, partsAt, spacedFrames } from "./robot.js";
import { add, axesOf, dot, length, mean, mix, scale, subtract } from "./vector.js";

const MAX_OBSTACLES = 2000;
const CLOUD_SLICE = 250; // points
const PATH_PIECES = 120;
const POINT_PIXELS = 8;
const PALE_LINK = "#d3d9e4";
const LOAD = "#556077";

/** Whether a manipulator stands on or above it, as on a table. */
export function isGround(scene, primitive) {
  return isManipulator(scene) && worldBoundsOf(primitive).max[2] <= baseOf(scene)[2] + 0.01;
}

/** The way of the reference point, and of each other tip that a manipulator has. */
function tracesOf(frames) {
  const rows = frames.map((frame) => [frame.point, ...(frame.other_tips ?? [])]);
  return (rows[0] ?? []).map((_, tip) => rows.map((row) => row[tip]));
}

class Renderer3d {
  /** @param {import("./types.js").Picture} picture */
  constructor(context, camera, picture) {
    Object.assign(this, { context, camera, picture, scene: picture.draft.scene }, picture);
    this.floorHeight = isManipulator(this.scene) ? baseOf(this.scene)[2] : this.bounds.min[2];
    this.project = (point) => camera.project(point);
    this.projectShadow = ([x, y]) => camera.project([x, y, this.floorHeight]);
  }

  render() {
    const obstacles = this.obstacleItems();
    const ground = obstacles.filter(({ primitive }) => isGround(this.scene, primitive));
    const standing = obstacles.filter(({ primitive }) => !isGround(this.scene, primitive));
    const robots = this.tracks.filter(({ now }) => now);

    this.floor(ground.length === 0);
    drawInOrder(this.camera, ground, []);
    this.shadows(
      standing.map(({ primitive }) => primitive),
      robots.map(({ now }) => now),
    );
    drawLearning(this.context, this.camera, this.picture);
    const items = [
      ...this.cloudItems(),
      ...this.regionItems(),
      ...this.endItems(robots.length > 0),
      ...this.strobeItems(),
      ...this.tracks.flatMap((track) => this.pathItems(track)),
      ...robots.flatMap(({ now, color }) => this.robotItems(now, this.colorOfRobot(color))),
    ];
    drawInOrder(this.camera, standing, items);
  }

  // ---- The floor ----

  floor(isVisible) {
    const {
      context,
      colors,
      bounds: { min, max },
      projectShadow,
    } = this;
    if (!isVisible) {
      return;
    }
    const gap = extentOf(this.bounds) / 14;
    const grid = new Path2D();
    ticks(min[0], max[0], gap).forEach((x) =>
      line(
        [
          [x, min[1]],
          [x, max[1]],
        ].map(projectShadow),
        grid,
      ),
    );
    ticks(min[1], max[1], gap).forEach((y) =>
      line(
        [
          [min[0], y],
          [max[0], y],
        ].map(projectShadow),
        grid,
      ),
    );
    const corners = [min, [max[0], min[1]], max, [min[0], max[1]]].map(projectShadow);
    draw(context, polygon(corners), { fill: colors.floor, stroke: colors.grid });
    draw(context, grid, { stroke: fade(colors.muted, 0.14) });

    // The edges of the world, where it has some.
    if (!isManipulator(this.scene)) {
      const { scene, camera } = this;
      const half = scale(subtract(max, min), 0.5);
      const room = uprightPrimitive(scene, scene.primitives.box, mix(min, max, 0.5), half);
      const edges = new Path2D();
      facesOf(room)
        .filter((face) => dot(subtract(camera.eye, face[0]), normalOf(face)) < 0)
        .forEach((face) => polygon(face.map(this.project), edges));
      draw(context, edges, { fill: fade(colors.muted, 0.03), stroke: colors.grid });
    }
  }

  /** Shadows fall straight down, which tells how high things are. */
  shadows(obstacles, robots) {
    const { context, projectShadow } = this;
    const bodies = (robots.length > 0 ? robots : [this.draft.ends.start]).flatMap((placement) =>
      partsAt(this.scene, placement).flat(),
    );
    const path = new Path2D();
    for (const primitive of [...obstacles, ...bodies]) {
      const outlines = primitive.mesh
        ? facesOf(primitive).filter((corners) => normalOf(corners)[2] > 1e-6)
        : [ring(20, primitive.scale[0]).map((point) => add(point, primitive.center))];
      outlines.forEach((outline) => polygon(outline.map(projectShadow), path));
    }
    draw(context, path, { fill: "#0a0e181c" });
    for (const { frames, color } of this.tracks) {
      for (const trace of tracesOf(frames)) {
        draw(context, line(trace.map(projectShadow)), { stroke: fade(color, 0.22), width: 2 });
      }
    }
  }

  // ---- Things, as items for depth.js ----

  primitiveItem(primitive, look) {
    const box = boxOf(primitive);
    return {
      primitive,
      box,
      center: box.center,
      radius: length(box.half),
      draw: () => drawPrimitive(this.context, this.camera, primitive, look),
    };
  }

  obstacleItems() {
    const {
      colors,
      draft: { obstacles, selected },
    } = this;
    return obstacles.slice(0, MAX_OBSTACLES).flatMap((primitive, index) => {
      if (!primitive) {
        return [];
      }
      const look = isGround(this.scene, primitive)
        ? { color: colors.ground }
        : { color: colors.solid, opacity: 0.72 };
      const outline = index === selected && colors.focus;
      return [this.primitiveItem(primitive, { ...look, outline })];
    });
  }

  /** In slices by depth, each of which finds its own place in the order. */
  cloudItems() {
    const { context, camera, colors } = this;
    const dots = this.scene.primitives.clouds
      .flatMap(({ points, radius }) =>
        points.map((center) => ({ center, radius, depth: camera.depth(center) })),
      )
      .sort((a, b) => b.depth - a.depth);
    const items = [];
    for (let i = 0; i < dots.length; i += CLOUD_SLICE) {
      const slice = dots.slice(i, i + CLOUD_SLICE);
      items.push({
        center: mean(slice.map(({ center }) => center)),
        radius: 0,
        draw: () => drawDots(context, camera, slice, fade(colors.solid, 0.7)),
      });
    }
    return items;
  }

  regionItems() {
    const { colors } = this;
    return this.scene.primitives.regions.slice(0, MAX_OBSTACLES).map((region) =>
      this.primitiveItem(region, {
        color: blend(colors.floor, colors.reward, region.reward),
        opacity: 0.35,
      }),
    );
  }

  /** The goals of a list have no markers, so one that is too small to see becomes a dot. */
  goalItem(goal) {
    const { context, camera, colors, scene } = this;
    const { any, all } = scene.problem.goal;
    const radius = POINT_PIXELS / camera.scaleAt(goal.center);
    if ((any || all) && Math.max(...goal.scale) < radius) {
      const spot = { center: goal.center, radius };
      return { ...spot, draw: () => drawDots(context, camera, [spot], colors.goal) };
    }
    return this.primitiveItem(goal, { color: colors.goal, opacity: 0.3 });
  }

  /** The robot at the start fades while another is being played. */
  endItems(isPlaying) {
    const { colors, draft } = this;
    const { start, goal: last } = draft.ends;
    const isFaulty = draft.hasFaultIn("/start");
    const startColor = isFaulty ? colors.fault : this.colorOfRobot(colors.ghost);
    return [
      ...goalPrimitives(draft).map((goal) => this.goalItem(goal)),
      ...(isPlaying
        ? this.ghostItems(start, colors.ghost, 0.55)
        : this.robotItems(start, startColor)),
      ...(last ? this.ghostItems(last, colors.goal, 0.55) : []),
    ];
  }

  /** In short pieces, each of which finds its own place in the order. */
  pathItems({ frames, color, solved }) {
    const stride = Math.ceil(frames.length / PATH_PIECES);
    const items = [];
    for (const trace of tracesOf(frames)) {
      for (let i = 0; i + 1 < trace.length; i += stride) {
        const points = trace.slice(i, i + stride + 1);
        const path = line(points.map(this.project));
        items.push({
          center: mean(points),
          radius: 0,
          draw: () => draw(this.context, path, { stroke: color, width: 2.75 }),
        });
      }
    }
    return items.filter((_, i) => solved || i % 3 === 0);
  }

  // ---- The robot ----

  colorOfRobot(color) {
    return isManipulator(this.scene) && color !== this.colors.rival ? this.colors.link : color;
  }

  /** Every second link has the colour, and what the manipulator carries is dark. */
  linkItems(placement, color) {
    const { context, camera, scene } = this;
    const parts = partsAt(scene, placement);
    const linkCount = parts.length - (scene.problem.system.attachments?.length ?? 0);
    const linkColors = [blend(color, PALE_LINK, 0.92), color];
    return parts.map((link, i) => ({
      center: mean(link.map((primitive) => boxOf(primitive).center)),
      radius: Math.max(...link.flatMap((primitive) => boxOf(primitive).half)),
      draw: () => drawLink(context, camera, link, i < linkCount ? linkColors[i % 2] : LOAD),
    }));
  }

  /** A quadrotor's body is only a ball, so its attitude comes from the state. */
  quadrotorItem(placement, color, opacity) {
    const { problem, ends } = this.draft;
    const state = placement.state ?? (placement === ends.goal ? problem.goal.state : problem.start);
    const quaternion = state.slice(3, 7);
    const [[body]] = partsAt(this.scene, placement);
    const ball = { ...body, axes: length(quaternion) > 0 ? axesOf(quaternion) : UPRIGHT };
    return {
      center: ball.center,
      radius: ball.scale[0],
      draw: () => drawQuadrotor(this.context, this.camera, ball, { color, opacity }),
    };
  }

  robotItems(placement, color, opacity = 1) {
    const { camera, scene } = this;
    if (isManipulator(scene)) {
      return this.linkItems(placement, color);
    }
    if (scene.problem.system.type.startsWith("quad3d")) {
      return [this.quadrotorItem(placement, color, opacity)];
    }
    const radius = POINT_PIXELS / camera.scaleAt(placement.point);
    const bead = uprightPrimitive(scene, null, placement.point, [radius, radius, radius]);
    const primitives = scene.parts.length > 0 ? partsAt(scene, placement).flat() : [bead];
    return primitives.map((primitive) => this.primitiveItem(primitive, { color, opacity }));
  }

  ghostItems(placement, color, opacity) {
    const { context, camera, scene } = this;
    if (!isManipulator(scene)) {
      return scene.parts.length > 0 ? this.robotItems(placement, color, opacity) : [];
    }
    // A manipulator's ghost is one silhouette, which lies behind all that it works among.
    const path = new Path2D();
    partsAt(scene, placement).forEach((link) => addSilhouette(camera, link, path));
    const drawGhost = () => draw(context, path, { fill: fade(color, opacity / 2) });
    return [{ center: placement.point, radius: 0, isBackdrop: true, draw: drawGhost }];
  }

  /** Faint copies of a body along the top track. */
  strobeItems() {
    const track = this.tracks.at(-1);
    return track && !isManipulator(this.scene)
      ? spacedFrames(this.scene, track.frames, 1.3).flatMap((frame) =>
          this.ghostItems(frame, track.color, 0.25),
        )
      : [];
  }
}

export function render3d(context, camera, picture) {
  new Renderer3d(context, camera, picture).render();
}
