"""One of the clients that load the daemon.

Each works only on jobs and problems of its own, and repeats every request until it is answered. So
it always knows what the daemon must hold.
"""

import math
from collections.abc import Callable
from itertools import count, islice
from random import Random

from . import orders
from .errors import require
from .link import Link
from .orders import Order
from .records import BriefRecord, JobRecord, ProblemRecord
from .scenes import random_problem

MOST_PROBLEMS = 5
RECENT_JOBS = 4
MOST_BRIEF_JOBS = 200  # since the daemon keeps 1,000 for all clients

WAIT = {"Prefer": "wait=100"}
VIEWS = (
    "solution",
    "solution?format=csv",
    "solution?format=steps",
    "controller",
    "frames",
    "plot.svg",
    "clusters",
    "problem",
)


class Client:
    def __init__(self, name: str, url: str, seed: int) -> None:
        self.link = Link(url)
        self.jobs: list[JobRecord] = []
        self.brief_jobs: list[BriefRecord] = []
        self.problems: list[ProblemRecord] = []
        self.deleted_paths: list[str] = []
        self._random = Random(f"{seed} {name}")
        self._keys = (f"{name}-{number}" for number in count())

    def choices(self) -> dict[Callable[[], object], int]:
        """What it can do now, with weights."""
        weights: dict[Callable[[], object], int] = {
            self.submit: 5,
            self.submit_and_wait: 1,
            self.interrupt_endless_job: 1,
            self.replace_endless_job: 1,
            self.submit_brief: 2 * (len(self.brief_jobs) < MOST_BRIEF_JOBS),
            self.store_problem: 1,
            self.look_at_list: 1,
        }
        if self.jobs:
            weights |= {self.poll: 3, self.follow: 4, self.repeat_submission: 1}
            weights |= {self.cancel: 1, self.delete_job: 1, self.view: 2}
        if self.problems:
            weights |= {self.submit_on_stored: 3, self.repeat_storing: 1, self.delete_problem: 1}
        if self._solved_jobs():
            weights |= {self.submit_warm: 1}
        return weights

    def act(self) -> None:
        """Does one thing at random."""
        cuts, weights = self.link.cuts, self.choices()
        self._random.choices(list(weights), list(weights.values()))[0]()

        # Look soon after a kill, before a second run can make up for what the first one lost.
        if self.link.cuts > cuts:
            for job in self.jobs:
                if not job.ending:
                    self.read(job)

    # ---- Submitting ----

    def submit(self, **headers: str) -> None:
        key = next(self._keys)
        make_order = self._random.choice(orders.SELF_CONTAINED)
        self._place(key, make_order(self._random, random_problem(self._random, key)), headers)

    def submit_and_wait(self) -> None:
        self.submit(**WAIT)

    def submit_on_stored(self) -> None:
        stored = self._random.choice(self.problems)
        make_order = self._random.choice([orders.on_stored, orders.patched])
        self._place_on(stored, make_order(self._random, stored.id, stored.problem))

    def submit_brief(self) -> None:
        key, stored = next(self._keys), self._random.choice([None, *self.problems])
        problem = stored.problem if stored else random_problem(self._random, key)
        order = orders.brief(self._random, problem, stored.id if stored else None)
        job = JobRecord.acknowledged(key, order, self._post(key, order, WAIT))
        self.brief_jobs.append(BriefRecord(job))

    def submit_warm(self) -> None:
        earlier = self._random.choice(self._solved_jobs())
        order = orders.warm_started(self._random, earlier.latest, earlier.order.problem)
        self._place(next(self._keys), order, {})

    def repeat_submission(self) -> None:
        job = self._random.choice(self.jobs)
        job.see_job(self._post(job.key, job.order, {}))

    def _place(self, key: str, order: Order, headers: dict[str, str]) -> JobRecord:
        job = JobRecord.acknowledged(key, order, self._post(key, order, headers))
        self.jobs.append(job)
        return job

    def _place_on(self, stored: ProblemRecord, order: Order) -> JobRecord:
        stored.jobs.append(self._place(next(self._keys), order, {}))
        return stored.jobs[-1]

    def _post(self, key: str, order: Order, headers: dict[str, str]) -> str:
        options = {"content": order.body, "params": order.query}
        coding = "gzip" if isinstance(order.body, bytes) else "identity"
        headers = headers | {"Idempotency-Key": key, "Content-Encoding": coding}
        return self.link.send("POST", "/v1/jobs", 200, 202, headers=headers, **options).text

    # ---- Watching ----

    def read(self, job: JobRecord) -> None:
        job.see_job(self.link.send("GET", f"/v1/jobs/{job.id}", 200).text)

    def wait(self, job: JobRecord) -> None:
        job.see_job(self.link.send("GET", f"/v1/jobs/{job.id}", 200, headers=WAIT).text)
        require(job.ending, f"Job {job.id} does not end")

    def view(self) -> None:
        job, view = self._recent_job(), self._random.choice(VIEWS)
        self.wait(job)
        reply = self.link.send("GET", f"/v1/jobs/{job.id}/{view}", 200, 404, 422)
        job.see_view(view, reply.status_code, reply.content)

    def poll(self) -> None:
        job = self._recent_job()
        for _ in range(self._random.randint(1, 5)):
            self.read(job)

    def follow(self) -> None:
        """Reads some events, from the first or from any that it has seen."""
        job = self._recent_job()
        last_id = self._random.choice([0, *(e.id for e in job.events if e.type != "done")])
        for event in islice(self.link.events(job.id, last_id), self._random.randint(1, 30)):
            job.see_event(event)

    def look_at_list(self) -> None:
        page = self.link.send("GET", "/v1/jobs?limit=30", 200).json()
        costs = {summary["id"]: summary["cost"] for summary in page["jobs"]}
        for job in self.jobs:
            if job.id in costs and not job.latest["experience"]:  # a summary has no risk
                job.see_score(math.inf if costs[job.id] is None else costs[job.id])
        for brief in self.brief_jobs:
            brief.is_saved |= brief.job.id in costs

    # ---- Stopping ----

    def interrupt_endless_job(self) -> None:
        job = self._start_endless_job()
        self._random.choice([self.cancel, self.delete_job])(job)

    def replace_endless_job(self) -> None:
        stale, key = self._start_endless_job(), next(self._keys)
        stale.was_cancelled = True
        self._place(key, orders.replacing(self._random, stale.order.problem, stale.id), {})
        self.wait(stale)

    def _start_endless_job(self) -> JobRecord:
        """Returns once it has a solution, and is sure to be running."""
        key = next(self._keys)
        job = self._place(key, orders.endless(random_problem(self._random, key)), {})
        for event in self.link.events(job.id):
            job.see_event(event)
            if event.type == "improvement":
                break
        for _ in range(self._random.randint(1, 10)):
            self.read(job)
        return job

    def cancel(self, job: JobRecord | None = None) -> None:
        job = job or self._recent_job()
        job.was_cancelled = True
        job.see_job(self.link.send("POST", f"/v1/jobs/{job.id}/cancel", 200, 202).text)
        self.wait(job)

    def delete_job(self, job: JobRecord | None = None) -> None:
        job = job or self._recent_job()
        self._delete(f"/v1/jobs/{job.id}")
        job.was_deleted = True
        self.jobs.remove(job)

    def _delete(self, path: str) -> None:
        cuts = self.link.cuts
        status = self.link.send("DELETE", path, 204, 404).status_code
        require(status == 204 or self.link.cuts > cuts, f"{path} was lost before it was deleted")
        self.deleted_paths.append(path)

    # ---- Stored problems ----

    def store_problem(self) -> None:
        if len(self.problems) == MOST_PROBLEMS:
            self.delete_problem()
        key = next(self._keys)
        problem = random_problem(self._random, key)
        self.problems.append(ProblemRecord(key, problem, self._store(key, problem)))

    def repeat_storing(self) -> None:
        stored = self._random.choice(self.problems)
        again = self._store(stored.key, stored.problem)
        require(again == stored.id, f"Problem {stored.id} was stored again as {again}")

    def delete_problem(self) -> None:
        stored = self.problems.pop(self._random.randrange(len(self.problems)))
        self._delete(stored.path)

    def _store(self, key: str, problem: object) -> str:
        headers = {"Idempotency-Key": key}
        reply = self.link.send("POST", "/v1/problems", 201, json=problem, headers=headers)
        return str(reply.json()["id"])

    # ---- Choosing ----

    def _recent_job(self) -> JobRecord:
        return self._random.choice(self.jobs[-RECENT_JOBS:])

    def _solved_jobs(self) -> list[JobRecord]:
        return [job for job in self.jobs[-RECENT_JOBS:] if job.ending and job.latest["solved"]]
