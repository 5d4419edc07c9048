// The canvas and its camera. It draws the draft, the race and the experience whenever one changes,
// and then sends the event "draw".

import { baseOf, boundsOf } from "./bounds.js";
import { readColors } from "./colors.js";
import { byId, on, oncePerFrame, setText } from "./dom.js";
import { describeFault } from "./faults.js";
import { FlatCamera } from "./flat_camera.js";
import { MapRenderer } from "./maps.js";
import { OrbitCamera } from "./orbit_camera.js";
import { render2d } from "./render_2d.js";
import { render3d } from "./render_3d.js";
import { frameAt, isManipulator } from "./robot.js";
import { mean, subtract } from "./vector.js";

function cameraFor(scene) {
  if (scene.reference.dimensions < 3) {
    return new FlatCamera(scene.reference.kind === "state");
  }
  if (!isManipulator(scene)) {
    return new OrbitCamera({ azimuth: -2.15, elevation: 0.48, zoom: 1 });
  }
  // From a little beside where the tip works.
  const goal = scene.primitives.goals[0]?.center ?? scene.start.point;
  const [x, y] = subtract(mean([scene.start.point, goal]), baseOf(scene));
  return new OrbitCamera({ azimuth: Math.atan2(y, x) - 0.55, elevation: 0.36, zoom: 1.12 });
}

export class Viewport extends EventTarget {
  constructor(draft, race, experience, player) {
    super();
    Object.assign(this, { draft, race, experience, player });
    this.canvas = byId("canvas");
    this.colors = readColors();
    this.camera = null;
    this.bounds = null;
    this.size = [1, 1];
    this.redraw = oncePerFrame(() => this.draw());
    this.maps = new MapRenderer(this.redraw);

    on(draft, "open", () => {
      this.camera = draft.scene && cameraFor(draft.scene);
      this.bounds = draft.scene && boundsOf(draft.scene);
      this.aim();
    });
    on(race, "finish", () => {
      const frames = race.runs.flatMap((run) => run.motion.frames);
      this.bounds = draft.scene && boundsOf(draft.scene, frames);
    });
    on(draft, "check", () => this.showFault());
    on(draft, "edit check move select", this.redraw);
    on(race, "change finish", this.redraw);
    on(player, "tick", this.redraw);
    on(experience, "change", this.redraw);
    on(byId("tools"), "change", this.redraw);
    on(matchMedia("(prefers-color-scheme: dark)"), "change", () => {
      this.colors = readColors();
      this.redraw();
    });
    // At once, or a frame would show the old picture, with its handles where nothing is.
    on(byId("scene"), "show", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.canvas);
  }

  get isSpace() {
    return this.camera instanceof OrbitCamera;
  }

  // ---- Private ----

  /** Behind another tab the canvas has no size, and is taken to have the one that it last had. */
  aim() {
    this.camera?.aim(this.bounds, ...this.size);
  }

  showFault() {
    const [fault] = this.draft.faults;
    byId("viewport-fault").hidden = !fault;
    setText(byId("viewport-fault"), fault ? describeFault(fault, "/problem") : "");
  }

  /** @returns {import("./types.js").Picture} */
  picture() {
    const { draft, race, player, colors, bounds } = this;
    const tracks = race.runs.map(({ motion: { solved, frames } }, i) => ({
      color: i === 0 ? colors.path : colors.rival,
      solved,
      frames,
      now: player.isReady && frames.length > 0 ? frameAt(draft.scene, frames, player.time) : null,
    }));
    return {
      draft,
      bounds,
      colors,
      tracks: tracks.filter(({ frames }) => frames.length > 0).reverse(),
      ...this.learning(),
    };
  }

  /** The families are the job's, or else the stored problem's. The regions are the latest. */
  learning() {
    const motion = this.race.runs[0]?.motion;
    const { learned } = this.experience;
    const families = motion?.families.length > 0 ? motion.families : learned?.traces.families;
    const ifTicked = (id, list) => (byId(id).checked && list) || [];
    return {
      clusters: ifTicked("show-clusters", motion?.clusters),
      families: ifTicked("show-clusters", families),
      regions: ifTicked("show-executions", (learned?.summary ?? motion)?.regions),
      executions: ifTicked("show-executions", learned?.traces.executions),
    };
  }

  draw() {
    const { canvas, camera } = this;
    if (canvas.clientWidth === 0) {
      return;
    }
    this.size = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = Math.round(canvas.clientWidth * devicePixelRatio); // which also clears it
    canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
    this.aim();
    if (camera) {
      const context = canvas.getContext("2d");
      context.scale(devicePixelRatio, devicePixelRatio);
      context.lineJoin = context.lineCap = "round";
      context.font = `11px ${getComputedStyle(canvas).fontFamily}`;
      (this.isSpace ? render3d : render2d)(context, camera, this.picture(), this.maps);
    }
    this.dispatchEvent(new Event("draw"));
  }
}
