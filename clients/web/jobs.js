// The list of the daemon's jobs, a page at a time.

import { get, jobPath, request } from "./api.js";
import { byId, html, on, setText } from "./dom.js";
import { formatNumber } from "./format.js";

const FIRST_PAGE = "v1/jobs?limit=15";
const REFRESH_MILLISECONDS = 3000;

function statusOf({ status, solved }) {
  if (status === "finished") {
    return solved ? "solved" : "no path";
  }
  return status;
}

function rowOf(job) {
  const name = job.name || job.id.slice(0, 8);
  const created = new Date(job.created).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "medium",
  });
  const link = { id: `open-${job.id}`, href: `#job=${job.id}`, "data-open": job.id };
  const button = { id: `delete-${job.id}`, "aria-label": `Delete ${name}`, "data-delete": job.id };
  return html(
    "tr",
    {},
    html("td", {}, html("a", link, name)),
    html("td", { class: "note" }, created),
    html("td", {}, statusOf(job)),
    html("td", { class: "figure" }, job.cost === null ? "" : formatNumber(job.cost)),
    html("td", {}, html("button", button, "Delete")),
  );
}

/** @param {import("./opener.js").Opener} opener */
export function setUpJobs(opener) {
  const pages = [FIRST_PAGE]; // from the newest to the one on show
  let shown = null;
  let turn = 0;
  const showFailure = (error) => setText(byId("jobs-note"), error.message);

  function show(page) {
    setText(byId("jobs-note"), page.jobs.length > 0 ? "" : "No jobs here. Press Plan to make one.");
    byId("newer").disabled = pages.length === 1;
    byId("older").disabled = !page.next;
    if (JSON.stringify(page) !== JSON.stringify(shown)) {
      const focused = document.activeElement.id;
      byId("job-rows").replaceChildren(...page.jobs.map(rowOf));
      byId(focused)?.focus();
      shown = page;
    }
  }

  function refresh() {
    const own = ++turn;
    return get(pages.at(-1)).then((page) => own === turn && show(page), showFailure);
  }

  on(byId("jobs"), "show", refresh);
  setInterval(() => !byId("jobs").hidden && !document.hidden && refresh(), REFRESH_MILLISECONDS);
  on(byId("older"), "click", () => {
    byId("older").disabled = true;
    pages.push(shown.next.slice(1));
    refresh();
  });
  on(byId("newer"), "click", () => {
    pages.splice(Math.max(pages.length - 1, 1));
    refresh();
  });
  on(byId("job-rows"), "click", (event) => {
    const { open, delete: doomed } = event.target.dataset;
    if (open && !event.ctrlKey && !event.metaKey) {
      event.preventDefault(); // the address may be this job's already
      opener.openJobs([open]);
    } else if (doomed && confirm("Delete this job and its result for good?")) {
      request(jobPath(doomed), { method: "DELETE" }).then(refresh, showFailure);
    }
  });
}
