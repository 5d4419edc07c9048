// Choosing a problem: an example, a stored problem, or a file that is opened or dropped.

import { ApiError, get } from "./api.js";
import { byId, html, on, setText } from "./dom.js";
import { faultsOf } from "./faults.js";
import { STORED } from "./opener.js";

// Far above any daemon's limit on a body, and still not enough to hang the tab.
const MAX_FILE_MEBIBYTES = 256;
const MAX_STORED = 30; // in the list; any other opens by its address

const GROUPS = [
  ["Points", /^single_integrator$/],
  ["Wheels", /cycle|^car/],
  ["Flight", /^quad/],
  ["Arms", /^arm$/],
  ["Your own dynamics", /./],
];

/** Windows saves some text as UTF-16, with a mark that tells so. */
async function readText(file) {
  const refuse = (why) => new ApiError(0, { detail: `${file.name} ${why}.` });
  if (file.size > MAX_FILE_MEBIBYTES * 2 ** 20) {
    throw refuse(`is larger than ${MAX_FILE_MEBIBYTES} MiB`);
  }
  const buffer = await file.arrayBuffer().catch(() => Promise.reject(refuse("cannot be read")));
  const mark = new Uint8Array(buffer).subarray(0, 2).join();
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[mark] ?? "utf-8";
  return new TextDecoder(encoding).decode(buffer);
}

/** Fills the list, with the examples that this daemon can plan. */
export async function listExamples() {
  const [{ examples }, { plugins }] = await Promise.all([get("v1/examples"), get("v1/systems")]);
  const groups = new Map(GROUPS.map(([label]) => [label, html("optgroup", { label })]));
  for (const { name, system } of examples) {
    if (system !== "plugin" || plugins.length > 0) {
      const [label] = GROUPS.find(([, pattern]) => pattern.test(system));
      groups.get(label).append(html("option", { value: name }, name));
    }
  }
  const own = html("option", { value: "", disabled: "" }, "Pick an example");
  const stored = html("optgroup", { id: "stored", label: "Stored problems", hidden: "" });
  byId("example").replaceChildren(own, stored, ...groups.values());
  await listStored();
}

/** The newest of them. */
async function listStored() {
  const { problems } = await get(`v1/problems?limit=${MAX_STORED}`);
  const { value } = byId("example");
  byId("stored").replaceChildren(
    ...problems.map(({ id, name, system }) =>
      html("option", { value: STORED + id }, `${name || system} · ${id.slice(0, 8)}`),
    ),
  );
  byId("stored").hidden = problems.length === 0;
  byId("example").value = value;
}

function setUpDropping(openFile) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  on(document, "dragover", (event) => {
    if (hasFiles(event)) {
      event.preventDefault();
      byId("drop-cover").hidden = false;
    }
  });
  on(document, "dragleave drop", () => {
    byId("drop-cover").hidden = true;
  });
  on(document, "drop", (event) => {
    if (hasFiles(event)) {
      event.preventDefault();
      openFile(event.dataTransfer.files[0]);
    }
  });
}

/** @param {import("./opener.js").Opener} opener */
export function setUpPicker(draft, experience, opener) {
  const openFile = (file) => file && opener.openText(readText(file));
  setUpDropping(openFile);
  on(byId("example"), "change", ({ target: { value } }) =>
    value.startsWith(STORED)
      ? opener.openStored(value.slice(STORED.length))
      : opener.openExample(value),
  );
  const relist = () => byId("stored") && listStored().catch(faultsOf);
  on(experience, "store", relist);
  on(window, "focus", relist); // The user may be back from storing one in a terminal.
  on(byId("file-open"), "click", () => byId("file").click());
  on(byId("file"), "change", () => {
    openFile(byId("file").files[0]);
    byId("file").value = ""; // so that the same file can be opened again
  });

  on(draft, "open", () => {
    const { name, description, system } = draft.scene?.problem ?? {};
    setText(byId("description"), description ?? "");
    setText(byId("title"), [name, system?.type].filter(Boolean).join(" · "));
    document.title = name ? `${name} · mabrrt` : "mabrrt";
  });
}
