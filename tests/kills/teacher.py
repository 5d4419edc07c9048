"""A client that also uses what its stored problems learn, and so knows what they must hold."""

from collections.abc import Callable

from . import orders
from .client import Client
from .errors import require
from .records import ExecutionRecord, ProblemRecord


class Teacher(Client):
    def choices(self) -> dict[Callable[[], object], int]:
        weights = super().choices()
        if self.problems:
            weights |= {self.submit_with_experience: 2, self.submit_twins_with_experience: 1}
            weights |= {self.report: 2, self.inspect: 2, self.forget: 1}
        return weights

    def submit_with_experience(self) -> None:
        stored = self._random.choice(self.problems)
        self._place_on(stored, orders.experienced(self._random, stored.id, stored.problem))

    def submit_twins_with_experience(self) -> None:
        """With a patch neither teaches the other, so both must find the same."""
        stored = self._random.choice(self.problems)
        self._settle(stored)
        order = orders.experienced(self._random, stored.id, stored.problem, has_patch=True)
        first, second = (self._place_on(stored, order) for _ in range(2))
        if stored.is_certain:
            second.sibling = first

    def report(self) -> None:
        stored = self._random.choice(self.problems)
        job = self._place_on(stored, orders.on_stored(self._random, stored.id, stored.problem))
        self.wait(job)
        if job.latest["solved"]:
            report = orders.execution(self._random, job.latest)
            options = {"json": report, "headers": {"Idempotency-Key": next(self._keys)}}
            summary = self.link.send("POST", f"{stored.path}/executions", 201, **options).json()
            stored.executions.append(ExecutionRecord(report, summary))

    def forget(self) -> None:
        stored = self._random.choice(self.problems)
        self.link.send("DELETE", f"{stored.path}/experience", 204)
        self.deleted_paths += [f"{stored.path}/executions/{each.id}" for each in stored.executions]
        stored.forget()

    def inspect(self, stored: ProblemRecord | None = None) -> None:
        """Holds a stored problem, and all that it has learned, to what it was sent."""
        stored = stored or self._random.choice(self.problems)
        problem = self.link.send("GET", stored.path, 200).json()["problem"]
        require(problem == stored.problem, f"{stored.path} changed to {problem}")
        self._inspect_executions(stored)
        self._inspect_motions(stored)

    def _inspect_executions(self, stored: ProblemRecord) -> None:
        listed = self.link.send("GET", f"{stored.path}/executions?limit=1000", 200).json()
        due = [each.summary for each in reversed(stored.executions)]
        require(listed["executions"] == due, f"{stored.path} lists {listed}, and not {due}")
        for execution in stored.executions:
            kept = self.link.send("GET", f"{stored.path}/executions/{execution.id}", 200).json()
            is_whole = all(kept[name] == value for name, value in execution.report.items())
            require(is_whole, f"Execution {execution.id} changed to {kept}")

    def _inspect_motions(self, stored: ProblemRecord) -> None:
        self._settle(stored)
        motions = self.link.send("GET", f"{stored.path}/experience", 200).json()["motions"]
        taught = sum(job.has_taught() for job in stored.jobs)
        least, most = min(taught, 1), len(stored.jobs)  # since it merges motions that are alike
        if stored.is_certain:
            earlier = stored.motions_after.setdefault(len(stored.jobs), motions)
            least, most = max(least, earlier), min(taught, earlier)
        require(
            least <= motions <= most, f"{stored.path} has {motions} motions, not {least}-{most}"
        )

    def _settle(self, stored: ProblemRecord) -> None:
        for job in stored.jobs:
            if not (job.ending or job.was_deleted):
                self.wait(job)
