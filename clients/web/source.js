// The problem as text.

import { byId, on } from "./dom.js";
import { locate } from "./locate.js";

// A browser takes seconds to lay out more.
const MAX_CHARACTERS = 1e6;

/** Puts the cursor where the fault is. */
export function revealFault(fault) {
  const area = byId("text");
  const offset = locate(area.value, fault);
  const lineEnd = `${area.value}\n`.indexOf("\n", offset);
  const line = area.value.slice(0, offset).split("\n").length;
  area.focus();
  area.setSelectionRange(offset, lineEnd);
  area.scrollTop = line * parseFloat(getComputedStyle(area).lineHeight) - area.clientHeight / 2;
}

export function setUpSource(draft) {
  const area = byId("text");
  function refresh() {
    if (byId("source").hidden) {
      return;
    }
    const { source } = draft;
    area.readOnly = source.length > MAX_CHARACTERS;
    const shown = area.readOnly
      ? `${source.slice(0, MAX_CHARACTERS / 50)}\n\n… and too much more to edit here.`
      : source;
    if (area.value !== shown) {
      area.value = shown;
    }
  }
  on(draft, "edit", refresh);
  on(byId("source"), "show", refresh);
  on(area, "input", () => draft.write(area.value));
}
