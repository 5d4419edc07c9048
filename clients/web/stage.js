// The canvas and its camera. It paints the draft and the race whenever either changes, and then
// sends the event "paint".

import { boundsOf, footOf } from "./bounds.js";
import { readColors } from "./colors.js";
import { byId, on, oncePerFrame, setText } from "./dom.js";
import { describeFault } from "./faults.js";
import { FlatCamera } from "./flat_camera.js";
import { MapPainter } from "./maps.js";
import { OrbitCamera } from "./orbit_camera.js";
import { paintFlat } from "./paint_flat.js";
import { paintSpace } from "./paint_space.js";
import { frameAt, isArm } from "./robot.js";
import { mean, subtract } from "./vector.js";

function cameraFor(scene) {
  if (scene.tracer.dimensions < 3) {
    return new FlatCamera(scene.tracer.kind === "state");
  }
  if (!isArm(scene)) {
    return new OrbitCamera({ azimuth: -2.15, elevation: 0.48, zoom: 1 });
  }
  // From a little beside where the tip works.
  const goal = scene.goal?.point ?? scene.problem.goal.position ?? scene.start.point;
  const [x, y] = subtract(mean([scene.start.point, goal]), footOf(scene));
  return new OrbitCamera({ azimuth: Math.atan2(y, x) - 0.55, elevation: 0.36, zoom: 1.12 });
}

export class Stage extends EventTarget {
  constructor(draft, race, player) {
    super();
    Object.assign(this, { draft, race, player });
    this.canvas = byId("canvas");
    this.colors = readColors();
    this.camera = null;
    this.bounds = null;
    this.size = [1, 1];
    this.repaint = oncePerFrame(() => this.paint());
    this.maps = new MapPainter(this.repaint);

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
    on(draft, "edit check move select", this.repaint);
    on(race, "change finish", this.repaint);
    on(player, "tick", this.repaint);
    on(byId("show-clusters"), "change", this.repaint);
    on(matchMedia("(prefers-color-scheme: dark)"), "change", () => {
      this.colors = readColors();
      this.repaint();
    });
    // At once, or a frame would show the old picture, with its handles where nothing is.
    on(byId("scene"), "show", () => this.paint());
    new ResizeObserver(() => this.paint()).observe(this.canvas);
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
    byId("stage-fault").hidden = !fault;
    setText(byId("stage-fault"), fault ? describeFault(fault, "/problem") : "");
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
      clusters: (byId("show-clusters").checked && race.runs[0]?.motion.clusters) || [],
    };
  }

  paint() {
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
      (this.isSpace ? paintSpace : paintFlat)(context, camera, this.picture(), this.maps);
    }
    this.dispatchEvent(new Event("paint"));
  }
}
