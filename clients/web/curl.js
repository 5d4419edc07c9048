// The job's request as a shell command, to copy.

import { hasToken } from "./api.js";
import { byId, on } from "./dom.js";
import { formatJson } from "./format.js";
import { jobRequest } from "./settings.js";

const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;

// The shell expands nothing in a quoted here-document, and no line of JSON can be its END. The
// token stays out, since commands get pasted where others read them.
function curlCommand(request) {
  const url = new URL("v1/jobs", document.baseURI);
  return [
    "curl -N -H 'Accept: text/event-stream' \\",
    ...(hasToken() ? ['  -H "Authorization: Bearer $MABRRT_TOKEN" \\'] : []),
    `  --data-binary @- ${quote(url.origin + url.pathname)} <<'END'`,
    formatJson(request),
    "END\n",
  ].join("\n");
}

/** Returns whether it did. Over plain HTTP from another machine, only the older way exists. */
async function copy(area) {
  try {
    await navigator.clipboard.writeText(area.value);
    return true;
  } catch (error) {
    area.select();
    return document.execCommand("copy");
  }
}

export function setUpCurl(draft, experience) {
  on(draft, "check", () => {
    byId("curl-open").disabled = !draft.problem;
  });
  on(byId("curl-open"), "click", async () => {
    await draft.settle();
    const area = byId("curl");
    area.value = curlCommand(jobRequest(draft, experience));
    area.setSelectionRange(0, 0);
    byId("curl-dialog").showModal();
    const outcome = (await copy(area)) ? "Copied." : "Press Ctrl+C to copy it.";
    byId("curl-note").textContent = outcome + (hasToken() ? " Set MABRRT_TOKEN first." : "");
  });
  on(byId("curl-close"), "click", () => byId("curl-dialog").close());
}
