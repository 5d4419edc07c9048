// Shows each of the daemon's objections beside the field that it names.

import { ApiError } from "./api.js";
import { byId, html } from "./dom.js";

/** Whether `pointer` is `outer`, or lies inside it. */
export const isWithin = (pointer, outer) => `${pointer}/`.startsWith(`${outer}/`);

/**
 * Throws again what is not the daemon's doing.
 * @returns {import("./types.js").Fault[]}
 */
export function faultsOf(error) {
  if (!(error instanceof ApiError)) {
    throw error;
  }
  const { errors, detail, line, column } = error.details;
  return errors ?? [{ pointer: "", detail, ...(line && { place: { line, column } }) }];
}

/** With as much of its pointer as its surroundings, at `known`, do not tell. */
export function describeFault(fault, known) {
  const rest = fault.pointer.slice(known.length + 1);
  return rest ? `${rest}: ${fault.detail}` : fault.detail;
}

function slotFor(fault) {
  const depth = (slot) => slot.dataset.faults.length;
  return [...document.querySelectorAll("[data-faults]")]
    .filter((slot) => isWithin(fault.pointer, slot.dataset.faults))
    .reduce((best, slot) => (depth(slot) > depth(best) ? slot : best));
}

function inputsFor(fault, slot) {
  if (slot === byId("source-faults")) {
    return [byId("text")];
  }
  return [...document.querySelectorAll("[data-pointer]")].filter(
    ({ dataset: { pointer } }) =>
      fault.pointer && (isWithin(pointer, fault.pointer) || isWithin(fault.pointer, pointer)),
  );
}

/**
 * Replaces those on show.
 * @param {(fault: import("./types.js").Fault) => void} reveal  finds a fault in the source
 */
export function showFaults(faults, reveal) {
  document.querySelectorAll("[data-faults]").forEach((slot) => slot.replaceChildren());
  for (const input of document.querySelectorAll("main [aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
  faults.forEach((fault, index) => {
    const slot = slotFor(fault);
    const inputs = inputsFor(fault, slot);
    const attributes = { class: "fault", id: `fault-${index}` };
    const isInSource = inputs.includes(byId("text"));
    const known = inputs.length > 0 && !isInSource ? fault.pointer : slot.dataset.faults;
    const message = html(isInSource ? "button" : "p", attributes, describeFault(fault, known));
    if (isInSource) {
      message.addEventListener("click", () => reveal(fault));
    }
    slot.append(message);
    for (const input of inputs) {
      input.setAttribute("aria-invalid", "true");
      input.setAttribute("aria-describedby", message.id);
    }
  });
}
