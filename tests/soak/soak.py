"""Rounds of the same errands in other orders, with a rest after each, and a restart at the end."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from statistics import median

import httpx

from .bodies import Bodies
from .cap import Cap
from .client import Client, RefusedError, Tally
from .daemon import PATIENCE, TOKENS, Daemon
from .errands import UNTIL_SOLVED, Errand, Visit, all_errands, joined
from .errors import SoakError, require

LEAST_ROUNDS = 3
CACHED_SCENES = 8
KEPT_JOBS = 3  # by each client from each round, until the end

# What the allocator and SQLite's cache may add to the memory at rest, without any leak.
ALLOWED_GROWTH_MB = 24


@dataclass(frozen=True)
class Settings:
    seconds: float = 1800
    share: float = 1  # of each limit
    pause: float = 1  # a client's mean, in seconds, between two errands
    seed: int = 1


@dataclass
class Report:
    tally: Tally = field(default_factory=Tally)
    resting_megabytes: list[float] = field(default_factory=list)
    peak_megabytes: float = 0
    audited: int = 0  # jobs, problems and executions, after the restart


def growth(resting: list[float]) -> float:
    """From the middle third of the rounds to the last. The first third fills the caches."""
    third = len(resting) // 3
    return median(resting[-third:]) - median(resting[-2 * third : -third])


class Soak:
    def __init__(self, daemon: Daemon, settings: Settings, say: Callable[[str], None]) -> None:
        self._daemon, self._settings, self._say = daemon, settings, say
        self._bodies = Bodies(settings.share)
        self._random = Random(settings.seed)
        self._kept: set[str] = set()
        self.report = Report()
        self.clients = [Client(daemon.url, token, self.report.tally) for token in TOKENS.values()]

    def run(self) -> None:
        resting, tally = self.report.resting_megabytes, self.report.tally
        start = time.monotonic()
        while len(resting) < LEAST_ROUNDS or time.monotonic() - start < self._settings.seconds:
            self._run_round()
            resting.append(self._rest())
            self._daemon.require_sound()
            self._say(
                f"{time.monotonic() - start:5.0f} s: {tally.served.total():,} served, "
                f"{tally.refused.total():,} refused; {resting[-1]:,.0f} MiB at rest, "
                f"{self._daemon.peak_megabytes:,.0f} at most"
            )
        self._run_round()
        self._restart_and_audit()
        self._daemon.require_sound()
        self.report.peak_megabytes = self._daemon.peak_megabytes
        require(not tally.never_served(), f"Always refused: {'; '.join(tally.never_served())}")
        grown = growth(resting)
        require(grown <= ALLOWED_GROWTH_MB, f"The memory at rest grew by {grown:,.0f} MiB.")

    def _run_round(self) -> None:
        """Deals all the errands to the clients, who run them side by side."""
        errands = all_errands(self._bodies)
        self._random.shuffle(errands)
        count = len(self.clients)
        with ThreadPoolExecutor(count) as pool:
            hands = [errands[index::count] for index in range(count)]
            visits = [Visit(c, self._bodies, Random(self._random.random())) for c in self.clients]
            runs = [
                pool.submit(self._run_errands, *each) for each in zip(visits, hands, strict=True)
            ]
            try:
                for run in as_completed(runs):
                    run.result()
            except BaseException as error:
                for hand in hands:
                    hand.clear()
                if isinstance(error, httpx.TransportError | OSError):
                    time.sleep(1)  # for a daemon that is dying to be dead
                    self._daemon.require_sound()
                raise

    def _run_errands(self, visit: Visit, errands: list[Errand]) -> None:
        for errand in errands:
            time.sleep(visit.random.uniform(0, 2 * self._settings.pause))
            with suppress(RefusedError):
                errand(visit)

    def _rest(self) -> float:
        """Audits and deletes nearly all. Returns the memory, once the daemon has nothing to do."""
        for client in self.clients:
            client.deleted = client.deleted[-100:]
            client.audit()
            fresh = [p for p in client.held if p.startswith("/v1/jobs/") and p not in self._kept]
            self._kept.update(fresh[:KEPT_JOBS])
            for path in [p for p in client.held if p not in self._kept and p.count("/") == 3]:
                client.delete(path)

        # Small scenes take the places of the large ones that the daemon keeps for later.
        for index in range(CACHED_SCENES):
            small = self._bodies.subjects["small"].variant(100 + index)
            self.clients[0].send("rest", "POST", "/v1/scene", 200, tries=PATIENCE, content=small)
        time.sleep(3 * self._settings.pause)
        return self._daemon.resident_megabytes()

    def _restart_and_audit(self) -> None:
        """Stops the daemon with a full store, and with large jobs that wait behind a long one."""
        first = self.clients[0]
        endless = joined({"budget": {"seconds": 600}}, problem=self._bodies.subjects["small"].text)
        blocker = first.send("blocker", "POST", "/v1/jobs", 202, tries=PATIENCE, content=endless)
        for client, subject in zip(
            self.clients, ("cost map", "mesh", "clouds", "plug-in"), strict=True
        ):
            with suppress(RefusedError):
                body = joined(UNTIL_SOLVED, problem=self._bodies.subjects[subject].text)
                client.create(f"post job: {subject}", "/v1/jobs", body)

        self._daemon.restart()
        for client in self.clients:
            client.http.base_url = httpx.URL(self._daemon.url)
        first.send("cancel", "POST", f"/v1/jobs/{blocker.json()['id']}/cancel", 200, 202)
        for client in self.clients:
            for path in [p for p, seen in client.held.items() if not seen and "/jobs/" in p]:
                with suppress(RefusedError):
                    client.outcome("job that outlived a restart", path)
            client.audit()
            self.report.audited += len(client.held)


def soak(
    program: Path, folder: Path, cap: Cap, settings: Settings, say: Callable[[str], None] = print
) -> Report:
    """Raises SoakError unless the daemon keeps every promise."""
    with Daemon(program, folder, cap) as daemon:
        run = Soak(daemon, settings, say)
        try:
            run.run()
        except (httpx.TransportError, OSError) as error:
            daemon.require_sound()
            raise SoakError(f"A request got no reply: {error!r}") from error
        finally:
            for client in run.clients:
                client.http.close()
    return run.report
