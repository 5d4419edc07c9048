"""What the clients do. An errand is a few requests that belong together."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from random import Random

import numpy

from .bodies import Bodies, Json, encode, packed
from .client import Client, RefusedError, refusal_in
from .errors import require

VARIANTS = 3
CROWD = 7
UNTIL_SOLVED = {"budget": {"solutions": 1, "iterations": 100_000}, "workers": 1, "seed": 1}
EXPORTS = ("json", "steps", "csv", "dynobench")


def joined(fields: Json, **encoded: bytes) -> bytes:
    """An object of `fields`, and of members that are encoded already."""
    members = {key: encode(value) for key, value in fields.items()} | encoded
    return b"{%s}" % b",".join(b'"%s":%s' % (k.encode(), v) for k, v in members.items())


def id_of(path: str) -> str:
    return path.rpartition("/")[2]


@dataclass
class Visit:
    client: Client
    bodies: Bodies
    random: Random

    def problem(self, subject: str) -> bytes:
        return self.bodies.subjects[subject].variant(self.random.randrange(VARIANTS))

    def store(self, subject: str) -> str:
        """Makes room as a user would, by deleting its other problems."""
        post = partial(self.client.create, f"store: {subject}", "/v1/problems")
        with suppress(RefusedError):
            return post(self.problem(subject))
        for path in [each for each in self.client.held if each.count("/") == 3]:
            if path.startswith("/v1/problems/"):
                self.client.delete(path)
        return post(self.problem(subject))

    def solve(self, kind: str, fields: Json, **encoded: bytes) -> tuple[str, Json]:
        body = joined(UNTIL_SOLVED | fields, **encoded)
        path = self.client.create(f"post {kind}", "/v1/jobs", body)
        job = self.client.outcome(f"solve {kind}", path)
        require(job["solved"], f"{kind}: {path} found no solution.")
        return path, job


Errand = Callable[[Visit], None]


def plan_and_look(subject: str, visit: Visit) -> None:
    client, problem = visit.client, visit.problem(subject)
    path, job = visit.solve(f"job: {subject}", {}, problem=problem)
    views = ["plot.svg", "frames?limit=1000", "problem", *(f"solution?format={f}" for f in EXPORTS)]
    for view in views:
        with suppress(RefusedError):
            client.get(f"{view}: {subject}", f"{path}/{view}")
    check = joined({"trajectory": job["best"]}, problem=problem)
    verdict = client.ask(f"check: {subject}", "/v1/check", check).json()
    require(verdict["valid"], f"{path} fails its check: {verdict['violation']}")


def store_and_use(subject: str, visit: Visit) -> None:
    path = visit.store(subject)
    visit.client.read(f"read: {subject}", path)
    stored = {"problem_id": id_of(path)}
    job, _ = visit.solve(f"stored job: {subject}", stored)
    visit.solve(f"warm start: {subject}", stored | {"warm_start": id_of(job), "experience": True})
    visit.client.ask(f"scene: {subject}", "/v1/scene", encode(stored))
    if visit.random.random() < 0.7:
        visit.client.delete(path)


def patch(visit: Visit) -> None:
    path = visit.store("both maps")
    stored = {"problem_id": id_of(path)}
    for name, world_patch in visit.bodies.patches.items():
        with suppress(RefusedError):
            job, _ = visit.solve(f"patch: {name}", stored, world_patch=world_patch)
            visit.client.get(f"plot.svg: patch of {name}", f"{job}/plot.svg")
    visit.client.delete(path)


def measure(visit: Visit) -> None:
    bodies = visit.bodies
    body = joined({}, problem=visit.problem("obstacles"), states=bodies.clearance_states)
    visit.client.ask("clearance", "/v1/clearance", body)
    arm = visit.client.get("example", "/v1/examples/iiwa-crates").content
    body = joined({}, problem=arm, states=bodies.kinematics_states)
    visit.client.ask("kinematics", "/v1/kinematics", body)


def learn(visit: Visit) -> None:
    client, path = visit.client, visit.store("small")
    stored = {"problem_id": id_of(path), "experience": True}
    for count in (20, visit.bodies.execution_states):
        job_path, job = visit.solve("job with experience", stored)
        client.get("controller", f"{job_path}/controller")
        knots = numpy.cumsum([0, *job["best"]["durations"]])
        times = numpy.linspace(0, knots[-1], count)
        x, y = (numpy.interp(times, knots, c) for c in numpy.transpose(job["best"]["states"]))
        states = numpy.column_stack([x, y + 0.03 * numpy.sin(numpy.pi * times / knots[-1])])
        report = {"job": job["id"], "times": packed(times, False), "states": packed(states, False)}
        execution = client.create(f"execution: {count}", f"{path}/executions", encode(report))
        client.read(f"read execution: {count}", execution)
    visit.solve("job with risk", stored)
    client.get("traces", f"{path}/traces")
    learned = client.get("experience", f"{path}/experience").json()
    require(learned["executions"] == 2 and learned["motions"], f"{path} forgot what it was taught.")


def stream(visit: Visit) -> None:
    """Reads all the events of one job. Leaves the stream of an endless one, and cancels that."""
    client = visit.client
    for budget, last in (({"iterations": 300}, "done"), ({"seconds": 600}, "status")):
        body = joined({"budget": budget}, problem=visit.problem("plug-in"))
        path = client.create("post job to stream", "/v1/jobs", body)
        with client.http.stream("GET", f"{path}/events") as reply:
            if reply.status_code == 200:
                require(f"event: {last}" in reply.iter_lines(), f"{path} sent no `{last}`.")
                client.tally.count(f"stream to `{last}`")
            else:
                reply.read()
                require(refusal_in(reply), f"{path}/events got {reply.status_code}: {reply.text}")
                client.tally.count(f"stream to `{last}`", refusal_in(reply))
        client.send("cancel", "POST", f"{path}/cancel", 200, 202)
        client.outcome("streamed job", path)


def control(visit: Visit) -> None:
    """Some cycles of a control loop, each with a deadline and the one before as its warm start."""
    fields: Json = {"problem_id": id_of(visit.store("small")), "budget": {"deadline": 0.05}}
    for _ in range(5):
        path = visit.client.create("post job with a deadline", "/v1/jobs", encode(fields))
        if visit.client.outcome("job with a deadline", path)["solved"]:
            fields |= {"warm_start": id_of(path), "replaces": id_of(path)}


def grow_a_tree(visit: Visit) -> None:
    fields = {"planner": {"algorithm": "ao-rrt"}, "budget": {"iterations": visit.bodies.tree_size}}
    body = joined(fields, problem=visit.problem("small"))
    visit.client.outcome("large tree", visit.client.create("post large tree", "/v1/jobs", body))


def crowd(subject: str, visit: Visit) -> None:
    """Posts many different scenes at once."""

    def post(index: int) -> str | None:
        body = joined(UNTIL_SOLVED, problem=visit.bodies.subjects[subject].variant(index))
        with suppress(RefusedError):
            return visit.client.create(f"post at once: {subject}", "/v1/jobs", body)
        return None

    with ThreadPoolExecutor(CROWD) as pool:
        paths = [path for path in pool.map(post, range(CROWD)) if path]
    for path in paths:
        visit.client.outcome(f"job of a crowd: {subject}", path)


def leave(visit: Visit) -> None:
    client, body = visit.client, visit.problem("full body")
    client.leave("leave an upload", "POST", "/v1/jobs", body, unsent=len(body) // 2)
    for subject in ("cost map", "mesh"):
        client.leave("leave a scene", "POST", "/v1/scene", visit.problem(subject))
    path, _ = visit.solve("job: long route", {}, problem=visit.problem("long route"))
    for view in ("plot.svg", "frames", "solution?format=csv", "solution?format=steps", "events"):
        client.leave(f"leave {view}", "GET", f"{path}/{view}")


def compress(visit: Visit) -> None:
    """A small body that inflates to the largest."""
    content, headers = visit.bodies.gzipped, {"Content-Encoding": "gzip"}
    visit.client.send("gzip", "POST", "/v1/scene", 200, content=content, headers=headers)


def browse(visit: Visit) -> None:
    for path in ("/v1/jobs?limit=1000", "/v1/problems", "/v1/systems", "/metrics", "/healthz"):
        visit.client.get(path, path)
    as_yaml = b"problem: %s\nbudget: {iterations: 10}\n" % visit.problem("listed grid")
    visit.client.outcome("job in YAML", visit.client.create("post YAML", "/v1/jobs", as_yaml))


def all_errands(bodies: Bodies) -> list[Errand]:
    errands: list[Errand] = [patch, measure, learn, stream, control, grow_a_tree]
    errands += [leave, compress, browse]
    errands += [partial(crowd, subject) for subject in ("cost map", "full body")]
    for subject in bodies.subjects:
        errands += [partial(plan_and_look, subject), partial(store_and_use, subject)]
    return errands
