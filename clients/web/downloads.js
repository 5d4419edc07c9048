// Saves the first job's results. A plain link could not send the token.

import { jobPath, request } from "./api.js";
import { byId, html, on } from "./dom.js";

const KEEP_MILLISECONDS = 60000; // for the browser to save it

async function download(job, { path, ending }) {
  const reply = await request(`${jobPath(job.id)}/${path}`);
  // With its own type, a picture that is opened instead of saved would be a page of this origin.
  const url = URL.createObjectURL(
    new Blob([await reply.blob()], { type: "application/octet-stream" }),
  );
  html("a", { href: url, download: `${job.name || job.id}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(url), KEEP_MILLISECONDS);
}

export function setUpDownloads(race) {
  const buttons = byId("downloads").querySelectorAll("button");
  for (const button of buttons) {
    on(button, "click", () =>
      download(race.runs[0].job, button.dataset).catch((error) => race.fail(error)),
    );
  }
  on(race, "change", () => {
    byId("downloads").hidden = race.runs.length === 0;
    for (const button of buttons) {
      button.disabled = button.dataset.path.startsWith("solution") && !race.runs[0]?.job.solved;
    }
  });
}
