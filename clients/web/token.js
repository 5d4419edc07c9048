// The dialog that asks for a token when the daemon wants one.

import { hasToken, isKnownToken, setToken, whenTokenIsNeeded } from "./api.js";
import { byId, on } from "./dom.js";

function showFault(message) {
  byId("token").setAttribute("aria-invalid", message !== "");
  byId("token-fault").textContent = message;
  byId("token-fault").hidden = message === "";
}

function openDialog(message) {
  byId("token-open").hidden = false;
  byId("token-forget").hidden = !hasToken();
  if (!byId("token-dialog").open) {
    showFault(message);
    byId("token-dialog").showModal();
  }
}

/** Returns what is wrong with it, or "". */
async function judge(token) {
  if (!/^[!-~]+$/.test(token)) {
    return "Paste a token from the daemon's token file.";
  }
  try {
    return (await isKnownToken(token)) ? "" : "This daemon does not know that token.";
  } catch (error) {
    return error.message;
  }
}

export function setUpToken() {
  const waiting = [];
  whenTokenIsNeeded(() => {
    openDialog(hasToken() ? "This daemon no longer knows your token." : "");
    return new Promise((resolve) => waiting.push(resolve));
  });

  on(byId("token-form"), "submit", async (event) => {
    event.preventDefault();
    const token = byId("token").value.trim().split(/\s+/).pop(); // of a whole line, "NAME: TOKEN"
    const fault = await judge(token);
    showFault(fault);
    if (!fault) {
      setToken(token);
      byId("token-form").reset();
      byId("token-dialog").close();
      waiting.splice(0).forEach((resolve) => resolve());
    }
  });
  on(byId("token-forget"), "click", () => {
    setToken(null);
    location.replace(location.pathname); // so that nothing of the token's jobs stays on show
  });
  on(byId("token-close"), "click", () => byId("token-dialog").close());
  on(byId("token-dialog"), "close", () => {
    byId("token-wait").hidden = waiting.length === 0;
  });
  on(byId("token-open"), "click", () => openDialog(""));
  byId("token-open").hidden = !hasToken();
}
