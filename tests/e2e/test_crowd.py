"""Many clients at once on the same few jobs, so that ThreadSanitizer sees every thread meet."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from random import Random

from contract import parse_events
from harness import WAIT, body_of
from samples import PAPER, endless, point, seeded, solved_at_once, sphere

CLIENTS = 6
ROUNDS = 4
PROBLEM = point(sphere([0.5, 0.5], 0.2))


class Visitor:
    """A client that acts on anyone's newest jobs. Another may delete them at any moment."""

    def __init__(self, daemon, seed, submitted, deleted):
        self.daemon = daemon
        self.random = Random(seed)
        self.submitted = submitted
        self.deleted = deleted

    def visit(self):
        """Does each thing once in every round, in an order of its own."""
        acts = [self.submit, self.wait, self.stream, self.cancel, self.delete, self.read]
        acts += [self.interrupt, self.plan_in_stored_problem, self.survey, self.leave_stream]
        self.submit()
        for _ in range(ROUNDS):
            for act in self.random.sample(acts, len(acts)):
                act()

    def start(self, job):
        self.submitted.append(job_id := self.daemon.submit(job)["id"])
        return f"/v1/jobs/{job_id}"

    def ask(self, method, suffix="", **options):
        """About a recent job. Returns None if there is no such job or result."""
        path = f"/v1/jobs/{self.random.choice(self.submitted[-CLIENTS:])}{suffix}"
        reply = self.daemon.request(method, path, **options)
        assert reply.is_success or reply.status_code == 404, reply.text
        return reply if reply.is_success else None

    def submit(self):
        jobs = [seeded(PROBLEM), seeded(PROBLEM, workers=2, planner=PAPER), solved_at_once()]
        self.start(self.random.choice(jobs))

    def wait(self):
        if reply := self.ask("GET", headers=WAIT):
            assert reply.json()["status"] in ("finished", "cancelled")

    def stream(self):
        if reply := self.ask("GET", "/events"):
            *events, done = parse_events(reply.text.split("\n"))
            assert [event.id for event in events] == list(range(1, done.id))
            assert [e.data for e in events if e.type == "improvement"] == done.data["improvements"]

    def leave_stream(self):
        headers = {"Accept": "text/event-stream"}
        job = seeded(PROBLEM)
        with self.daemon.client.stream("POST", "/v1/jobs", json=job, headers=headers) as reply:
            self.submitted.append(next(parse_events(reply.iter_lines())).data["id"])

    def cancel(self):
        self.ask("POST", "/cancel")

    def delete(self):
        if reply := self.ask("DELETE"):
            self.deleted.append(reply.url.path.split("/")[-1])
            assert self.daemon.get(reply.url.path).status_code == 404

    def read(self):
        for suffix in ("", "/plot.svg", "/solution?format=csv", "/clusters"):
            self.ask("GET", suffix)

    def interrupt(self):
        """Draws and cancels a job that is running, unless someone else gets there first."""
        path = self.start(endless(PROBLEM))
        with self.daemon.client.stream("GET", f"{path}/events") as reply:
            if reply.is_success:
                list(islice(parse_events(reply.iter_lines()), 3))
            assert self.daemon.get(f"{path}/plot.svg").status_code in (200, 404)
            assert self.daemon.post(f"{path}/cancel").status_code in (200, 202, 404)

    def plan_in_stored_problem(self):
        problem_id = body_of(self.daemon.post("/v1/problems", json=PROBLEM), 201)["id"]
        job = {"problem_id": problem_id, "budget": {"iterations": 200}, "reuse_clusters": True}
        self.start(job)
        self.start(job)
        assert self.daemon.delete(f"/v1/problems/{problem_id}").status_code == 204

    def survey(self):
        listed = [job["id"] for job in body_of(self.daemon.get("/v1/jobs?limit=20"), 200)["jobs"]]
        assert len(listed) == len(set(listed))
        for path in ("/v1/problems", "/metrics", "/readyz"):
            assert self.daemon.get(path).status_code == 200


def listed_ids(daemon):
    return Counter(job["id"] for job in body_of(daemon.get("/v1/jobs?limit=1000"), 200)["jobs"])


def test_a_crowd_leaves_exactly_the_jobs_that_it_did_not_delete(start_daemon, tmp_path):
    flags = ("--threads", "2", "--data", str(tmp_path))
    daemon = start_daemon(*flags)
    submitted, deleted = [], []
    visitors = [Visitor(daemon, seed, submitted, deleted) for seed in range(CLIENTS)]
    with ThreadPoolExecutor(CLIENTS) as pool:
        list(pool.map(Visitor.visit, visitors))

    kept = Counter(submitted) - Counter(deleted)
    assert deleted
    assert listed_ids(daemon) == kept
    ended = [daemon.wait({"id": job_id}) for job_id in kept]
    assert {job["status"] for job in ended} == {"finished", "cancelled"}
    daemon.stop()

    successor = start_daemon(*flags)
    assert listed_ids(successor) == kept
    assert [successor.wait(job) for job in ended] == ended
