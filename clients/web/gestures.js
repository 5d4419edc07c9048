// The pointer and the keyboard on the stage. Each marker has a button on top of the canvas, so a
// finger can take hold of it, and the Tab key can reach it.

import { extentOf } from "./bounds.js";
import { byId, on, setText } from "./dom.js";
import { roundStep } from "./format.js";
import { EndMarker, ObstacleMarker } from "./markers.js";
import { isGround } from "./paint_space.js";
import { add, scale } from "./vector.js";

const DIRECTIONS = {
  ArrowRight: [1, 0, 0],
  ArrowLeft: [-1, 0, 0],
  ArrowUp: [0, 1, 0],
  ArrowDown: [0, -1, 0],
  PageUp: [0, 0, 1],
  PageDown: [0, 0, -1],
};
const SLACK_PIXELS = 3; // that a click may slip
const KEY_PIXELS = 24;
const ZOOM_STEP = 1.25;

function hintFor({ scene }, stage) {
  if (!scene) {
    return "Mend the problem under Source, or pick an example.";
  }
  if (stage.isSpace) {
    return "Drag things, with Shift to lift them. Drag elsewhere to turn.";
  }
  if (scene.tracer.kind === "state") {
    return "Drag the start or the goal.";
  }
  const hasRewards = scene.problem.cost?.type === "reward_field";
  const hint = "Drag the start, the goal or an obstacle.";
  return hasRewards ? `${hint} Greener is cheaper.` : hint;
}

/** Calls `onMove(pixels, event)` for each move, until the pointer that went down is lifted. */
function followPointer(down, onMove) {
  const dragging = new AbortController();
  const { target, pointerId } = down;
  let last = down;
  target.setPointerCapture(pointerId);
  on(
    target,
    "pointermove",
    (move) => {
      const pixels = [move.clientX - last.clientX, move.clientY - last.clientY];
      if (move.pointerId === pointerId && (last !== down || Math.hypot(...pixels) > SLACK_PIXELS)) {
        last = move;
        onMove(pixels, move);
      }
    },
    { signal: dragging.signal },
  );
  on(target, "lostpointercapture", () => dragging.abort(), { signal: dragging.signal });
}

function dragMarker(down, marker, stage) {
  let { point } = marker;
  followPointer(down, (pixels, { shiftKey }) => {
    point = stage.camera.dragged(point, pixels, shiftKey);
    marker.moveTo(point);
  });
}

/** By about a hundredth of the view, or five times that with Shift. */
function nudgeMarker(event, marker, { bounds, camera }) {
  const direction = DIRECTIONS[event.key];
  if (direction) {
    event.preventDefault();
    const axis = direction.findIndex(Boolean);
    const span = (camera.hasOwnScales && bounds.max[axis] - bounds.min[axis]) || extentOf(bounds);
    const step = roundStep(span / (120 * camera.zoom)) * (event.shiftKey ? 5 : 1);
    marker.moveTo(add(marker.target ?? marker.point, scale(direction, step)));
  }
}

function setUpHandle(name, marker, draft, stage) {
  const handle = byId(`${name}-handle`);
  on(handle, "pointerdown", (event) => event.button === 0 && dragMarker(event, marker, stage));
  on(handle, "keydown", (event) => nudgeMarker(event, marker, stage));
  on(stage, "paint", () => {
    const point = stage.camera && marker.point;
    handle.hidden = !point;
    if (point) {
      const [x, y] = stage.camera.project(point);
      handle.style.left = `${x}px`;
      handle.style.top = `${y}px`;
      handle.classList.toggle("faulty", draft.hasFaultIn(`/${name}`));
    }
  });
}

function setUpCanvas(draft, stage, obstacle) {
  const { canvas } = stage;
  const pick = ({ offsetX, offsetY }) => {
    // An arm's table fills the view, which could then not be turned. The list can select it.
    const solids = draft.obstacles.map((solid) =>
      solid && isGround(draft.scene, solid) ? null : solid,
    );
    return stage.camera.pick(solids, [offsetX, offsetY]);
  };
  on(canvas, "pointerdown", (event) => {
    if (!stage.camera || event.button !== 0) {
      return;
    }
    draft.select(pick(event));
    // A finger only selects, since it may be scrolling the page. It can then drag the handle.
    if (draft.selected >= 0 && event.pointerType !== "touch") {
      dragMarker(event, obstacle, stage);
    } else {
      followPointer(event, (pixels) => look(stage, (camera) => camera.pull(pixels)));
    }
  });
  on(canvas, "pointermove", (event) => {
    if (stage.camera && event.buttons === 0) {
      canvas.classList.toggle("over-obstacle", pick(event) >= 0);
    }
  });
}

function look(stage, change) {
  if (stage.camera) {
    change(stage.camera);
    stage.repaint();
  }
}

function setUpViewing(stage, player) {
  const actions = {
    "+": () => look(stage, (camera) => camera.magnify(ZOOM_STEP)),
    "-": () => look(stage, (camera) => camera.magnify(1 / ZOOM_STEP)),
    0: () => look(stage, (camera) => camera.reset()),
    " ": () => player.toggle(),
  };
  for (const [key, [x, y]] of Object.entries(DIRECTIONS).slice(0, 4)) {
    actions[key] = () => look(stage, (camera) => camera.pull([-x * KEY_PIXELS, y * KEY_PIXELS]));
  }
  on(byId("zoom-in"), "click", actions["+"]);
  on(byId("zoom-out"), "click", actions["-"]);
  on(byId("zoom-fit"), "click", actions[0]);
  on(stage.canvas, "keydown", (event) => {
    if (event.key in actions && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      actions[event.key]();
    }
  });
  on(
    stage.canvas,
    "wheel",
    (event) => {
      // Where the page scrolls, the wheel is for that.
      if (event.ctrlKey || document.documentElement.scrollHeight <= innerHeight) {
        event.preventDefault();
        const factor = Math.exp(-event.deltaY / 500);
        look(stage, (camera) => camera.magnify(factor, [event.offsetX, event.offsetY]));
      }
    },
    { passive: false },
  );
}

export function setUpGestures(draft, stage, player) {
  const obstacle = new ObstacleMarker(draft, stage);
  setUpHandle("start", new EndMarker(draft, stage, "start"), draft, stage);
  setUpHandle("goal", new EndMarker(draft, stage, "goal"), draft, stage);
  setUpHandle("obstacle", obstacle, draft, stage);
  setUpCanvas(draft, stage, obstacle);
  setUpViewing(stage, player);
  on(draft, "open", () => setText(byId("hint"), hintFor(draft, stage)));
}
