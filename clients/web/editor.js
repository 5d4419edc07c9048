// Fields for the numbers of the start, the goal and the selected obstacle.

import { boundsOf, extentOf } from "./bounds.js";
import { byId, html, on } from "./dom.js";
import { addObstacles } from "./draft.js";
import { isObject, parseEntry, roundStep, snap } from "./format.js";
import { mix } from "./vector.js";

const MAX_LISTED_OBSTACLES = 500;

// ---- Fields ----

/** The object that holds the value at a pointer into a job's request, and its key there. */
function holderOf(problem, pointer) {
  const keys = pointer.split("/").slice(2);
  const last = keys.pop();
  return [keys.reduce((holder, key) => holder?.[key], problem), last];
}

function numberField(pointer, name, group) {
  const input = html("input", { "data-pointer": pointer, "aria-label": `${group} ${name}` });
  input.autocomplete = "off";
  input.placeholder = /^\/problem\/goal\/(.*\/)?(min|max)\//.test(pointer) ? "free" : "";
  return html("label", { title: name }, html("span", {}, name), input);
}

/** Long names of a manipulator's joints differ only in their ends. */
function withoutCommonStart(names) {
  const start = names[0]?.match(/^.*_(?=[^_]+_[^_]*$)/)?.[0] ?? "";
  return names.every((name) => name.startsWith(start))
    ? names.map((name) => name.slice(start.length))
    : names;
}

/** A list of numbers or a single one, and the place for its faults. */
function fieldGroup(pointer, value, names, group) {
  const key = pointer.split("/").pop();
  const fields = Array.isArray(value)
    ? value.map((_, i) => numberField(`${pointer}/${i}`, names[i] ?? String(i), group))
    : [numberField(pointer, key.replace("_", " "), group)];
  const hasLegend = Array.isArray(value) && !["start", "state"].includes(key);
  return html(
    "fieldset",
    {},
    ...(hasLegend ? [html("legend", {}, key)] : []),
    html("div", { class: "numbers" }, ...fields),
    html("div", { "data-faults": pointer }),
  );
}

const isEditable = (value) =>
  Array.isArray(value) ? value.length <= 32 && !value.some(isObject) : !isObject(value);

/** Fields for those of `keys` that the object has. */
function memberFields(pointer, object, keys, namesOf, group) {
  if (!isObject(object)) {
    return [];
  }
  const groups = keys
    .filter((key) => key in object && isEditable(object[key]))
    .map((key) =>
      fieldGroup(
        `${pointer}/${key}`,
        object[key],
        namesOf(key),
        Array.isArray(object[key]) && key !== "state" ? `${group} ${key}` : group,
      ),
    );
  return [...groups, html("div", { "data-faults": pointer })];
}

function showValues({ problem }) {
  for (const input of byId("editor").querySelectorAll("input")) {
    const [holder, key] = holderOf(problem, input.dataset.pointer);
    const value = holder?.[key] ?? null;
    if (parseEntry(input.value) !== value) {
      input.value = value ?? "";
    }
  }
}

// ---- The start and the goal ----

const GOAL_KEYS = [
  "state",
  "min",
  "max",
  "position",
  "tolerance",
  "orientation",
  "orientation_tolerance",
];
const BOX_KEYS = ["size", "orientation"];
const MAX_LISTED_GOALS = 16;
const OBSTACLE_KEYS = ["center", "size", "radius", "height", "orientation"];
const AXES = ["x", "y", "z", "w"];

/** Each goal of a list has its fields under a heading. */
function goalFields(pointer, goal, names, group) {
  const list = ["any", "all"].find((key) => Array.isArray(goal?.[key]));
  if (list) {
    const listed = goal[list].slice(0, MAX_LISTED_GOALS).flatMap((each, i) => {
      const title = list === "any" ? `Goal ${i}` : `${group}, ${each?.link ?? "tip"}`;
      return [html("h4", {}, title), ...goalFields(`${pointer}/${list}/${i}`, each, names, title)];
    });
    return [...listed, html("div", { "data-faults": pointer })];
  }
  const namesOf = (key) => (["state", "min", "max"].includes(key) ? names : AXES);
  const box = memberFields(`${pointer}/box`, goal?.box, BOX_KEYS, () => AXES, `${group} box`);
  return [
    ...memberFields(pointer, goal, GOAL_KEYS, namesOf, group),
    ...(box.length > 0 ? [html("h4", {}, "Box"), ...box] : []),
  ];
}

function showEnds({ problem, scene }) {
  const names = withoutCommonStart(scene?.components.map(({ name }) => name) ?? []);
  const hasStart = Array.isArray(problem?.start) && isEditable(problem.start);
  const start = hasStart ? [fieldGroup("/problem/start", problem.start, names, "Start")] : [];
  const goal = hasStart ? goalFields("/problem/goal", problem.goal, names, "Goal") : [];
  byId("start-fields").replaceChildren(...start);
  byId("goal-fields").replaceChildren(...goal);
  byId("editor").hidden = !hasStart;
}

// ---- Obstacles ----

function showObstacles({ problem, scene, obstacles, selected }) {
  const shapes = problem?.world?.obstacles;
  const options = [...obstacles.keys()]
    .filter((i) => i < MAX_LISTED_OBSTACLES || i === selected)
    .map((i) => html("option", { value: i }, `${i}: ${shapes[i]?.type}`));
  const none = html("option", { value: -1 }, obstacles.length > 0 ? "Select…" : "None");
  byId("obstacle").replaceChildren(none, ...options);
  byId("obstacle").value = selected;
  byId("obstacle-fields").replaceChildren(
    ...memberFields(
      `/problem/world/obstacles/${selected}`,
      shapes?.[selected],
      OBSTACLE_KEYS,
      () => AXES,
      "Obstacle",
    ),
  );
  byId("remove").hidden = selected < 0;
  byId("obstacles").hidden = !scene || scene.reference.kind === "state";
}

/** Of a modest size, and halfway from the start to the goal, where it is sure to matter. */
function addObstacle(draft, type) {
  const { scene, ends } = draft;
  const bounds = boundsOf(scene);
  const side = roundStep(extentOf(bounds) / 16);
  const middle = mix(ends.start.point, ends.goal?.point ?? mix(bounds.min, bounds.max, 0.5), 0.5);
  const length = scene.problem.world?.min?.length ?? scene.reference.dimensions;
  const center = Array.from({ length }, (_, i) =>
    snap(middle[i] ?? draft.problem.start[i], side / 10),
  );
  const size = type === "box" ? { size: center.map(() => side) } : { radius: side / 2 };
  draft.edit((problem) => {
    addObstacles(problem, [{ type, center, ...size }]);
  });
  draft.select(draft.obstacles.length - 1);
}

/** A manipulator's exemptions name obstacles by their indices, which shift. */
function exemptionsWithout(exemptions, removed) {
  return exemptions.flatMap((exemption) => {
    if (!exemption.obstacles) {
      return [exemption];
    }
    const obstacles = exemption.obstacles
      .filter((index) => index !== removed)
      .map((index) => (index > removed ? index - 1 : index));
    return obstacles.length > 0 ? [{ ...exemption, obstacles }] : [];
  });
}

function removeObstacle(draft) {
  draft.edit(({ world, system }) => {
    world.obstacles.splice(draft.selected, 1);
    if (system.exemptions) {
      system.exemptions = exemptionsWithout(system.exemptions, draft.selected);
    }
  });
  draft.select(-1);
}

export function setUpEditor(draft) {
  on(draft, "open", () => showEnds(draft));
  on(draft, "open select", () => showObstacles(draft));
  on(draft, "open select edit", () => showValues(draft));
  on(draft, "open", () => byId("editor").scrollTo(0, 0));
  on(
    draft,
    "select",
    () => draft.selected >= 0 && byId("editor").scrollTo(0, byId("editor").scrollHeight),
  );

  on(byId("editor"), "input", ({ target }) => {
    if (target.dataset.pointer) {
      draft.edit((problem) => {
        const [holder, key] = holderOf(problem, target.dataset.pointer);
        holder[key] = parseEntry(target.value);
      });
    }
  });
  on(byId("obstacle"), "change", () => draft.select(Number(byId("obstacle").value)));
  on(byId("add-box"), "click", () => addObstacle(draft, "box"));
  on(byId("add-sphere"), "click", () => addObstacle(draft, "sphere"));
  on(byId("remove"), "click", () => {
    removeObstacle(draft);
    byId("obstacle").focus({ preventScroll: true });
  });
}
