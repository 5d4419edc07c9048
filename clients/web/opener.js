// Opens examples, files, stored problems and jobs, and keeps the address in step: #example=NAME,
// #problem=ID or #job=ID[,ID].

import { get, jobPath, problemPath } from "./api.js";
import { byId, on } from "./dom.js";
import { formatJson } from "./format.js";
import { showTab } from "./tabs.js";

const FIRST_EXAMPLE = "scenario-a";

/** In the list of examples, a stored problem's value is this and its id. */
export const STORED = "problem=";

function setAddress(fragment) {
  if (location.hash !== fragment) {
    history.replaceState(null, "", location.pathname + fragment);
  }
}

export class Opener {
  constructor(draft, race, experience) {
    this.draft = draft;
    this.race = race;
    this.experience = experience;
    this.turn = 0;

    on(window, "hashchange", () => this.openAddress());
    on(draft, "edit", () => {
      setAddress("");
      byId("example").value = ""; // so that picking it again undoes the changes
    });
    on(race, "change", () => {
      if (race.runs.length > 0) {
        setAddress(`#job=${race.runs.map((run) => run.job.id).join()}`);
      }
    });
  }

  openAddress() {
    const address = new URLSearchParams(location.hash.slice(1));
    if (address.get("problem")) {
      return this.openStored(address.get("problem"));
    }
    return address.get("job")
      ? this.openJobs(address.get("job").split(",", 2))
      : this.openExample(address.get("example") || FIRST_EXAMPLE);
  }

  async openExample(name) {
    const path = `v1/examples/${encodeURIComponent(name)}`;
    if (await this.openText(get(path).then(formatJson), name)) {
      setAddress(`#example=${name}`);
    }
  }

  async openStored(id) {
    const arrival = get(problemPath(id)).then(({ problem }) => formatJson(problem));
    if (await this.openText(arrival, STORED + id)) {
      this.experience.adopt(id);
      setAddress(`#problem=${id}`);
    }
  }

  async openJobs(ids) {
    const path = jobPath(ids[0]);
    const arrivals = Promise.all([get(`${path}/problem`), get(path)]);
    if (await this.openText(arrivals.then(([problem]) => formatJson(problem)))) {
      const [, { problem_id: id }] = await arrivals;
      if (id) {
        this.experience.adopt(id);
      }
      await this.race.watch(ids);
    }
  }

  /**
   * Returns false if it could not be had, or the user has asked for another one meanwhile.
   * @param {Promise<string>} arrival
   */
  async openText(arrival, example = "") {
    const turn = ++this.turn;
    const text = await arrival.catch((error) => this.race.fail(error));
    if (text === undefined || turn !== this.turn) {
      return false;
    }
    this.draft.write(text);
    byId("example").value = example;
    await this.draft.settle();
    showTab(this.draft.scene ? "scene" : "source");
    return turn === this.turn;
  }
}
