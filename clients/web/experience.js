// The stored problem that has the draft's scene, if there is one, and what it has learned. Moving
// the start or the goal keeps it. Any other change makes another scene, which has learned nothing.
//
// Events:
//   change  There is something new to show.
//   store   The daemon has another stored problem.

import { get, pause, post, problemPath, request } from "./api.js";
import { on } from "./dom.js";
import { faultsOf } from "./faults.js";

const REFRESH_MILLISECONDS = 2000; // for reports that a robot sends meanwhile
const MAX_EXECUTIONS = 10; // as many as /traces draws

const keyOf = ({ problem: { system, world, cost } }) => JSON.stringify([system, world, cost]);

export class Experience extends EventTarget {
  constructor(draft, race) {
    super();
    this.draft = draft;
    /** The stored problem's; null if there is none. */
    this.id = null;
    /** @type {?import("./types.js").Learned} */
    this.learned = null;
    /** From each scene that has been stored or opened to its stored problem. */
    this.ids = new Map();
    this.turn = 0;
    this.storing = Promise.resolve();

    on(draft, "check", () => this.select());
    on(race, "finish", () => this.refresh());
    this.poll();
  }

  /** Takes the draft's scene to be that of this stored problem. */
  adopt(id, scene = this.draft.scene) {
    if (scene) {
      this.ids.set(keyOf(scene), id);
      this.select();
    }
  }

  /** Stores the draft, unless its scene is stored. Calls take turns, as in a double click. */
  store() {
    const attempt = () => this.storeIfNew();
    this.storing = this.storing.then(attempt, attempt);
    return this.storing;
  }

  async forget() {
    await request(`${problemPath(this.id)}/experience`, { method: "DELETE" });
    await this.refresh();
  }

  /** A request that fails is only skipped, unless the problem has been deleted. */
  async refresh() {
    const { id } = this;
    const turn = ++this.turn;
    try {
      const learned = id && (await this.fetchNews(problemPath(id)));
      if (learned && turn === this.turn) {
        this.show(learned);
      }
    } catch (error) {
      faultsOf(error);
      if (error.status === 404) {
        this.ids = new Map([...this.ids].filter(([, other]) => other !== id));
        this.select();
      }
    }
  }

  // ---- Private ----

  async poll() {
    for (;;) {
      await pause(REFRESH_MILLISECONDS);
      if (!document.hidden) {
        await this.refresh();
      }
    }
  }

  async storeIfNew() {
    await this.refresh();
    const { scene } = this.draft;
    if (!this.id) {
      const unpatched = { ...scene.problem, world_patch: undefined };
      this.adopt((await post("v1/problems", unpatched)).id, scene);
      this.dispatchEvent(new Event("store"));
    }
  }

  select() {
    const { scene } = this.draft;
    const id = (scene && this.ids.size > 0 && this.ids.get(keyOf(scene))) || null;
    if (id !== this.id) {
      this.id = id;
      this.show(null);
      this.refresh();
    }
  }

  show(learned) {
    this.learned = learned;
    this.dispatchEvent(new Event("change"));
  }

  /** Null if nothing has changed. */
  async fetchNews(path) {
    const [summary, { executions }] = await Promise.all([
      get(`${path}/experience`),
      get(`${path}/executions?limit=${MAX_EXECUTIONS}`),
    ]);
    const version = JSON.stringify([summary, executions]);
    return version === this.learned?.version
      ? null
      : { version, summary, executions, traces: await get(`${path}/traces`) };
  }
}
