"""Resident memory and the time to list jobs, after 1,000 jobs in a row and after 10,000."""

from collections.abc import Callable, Iterator
from statistics import median

from ...common.problems import trivial_job
from ...common.raw_client import RawClient
from ..harness import STORAGES, Harness
from ..results import Comparison

BATCH = 1000
BATCHES = 10
LISTINGS = 200


def plan_batch(client: RawClient) -> None:
    for seed in range(BATCH):
        client.plan(trivial_job() | {"seed": seed})


def listing(client: RawClient) -> Callable[[int], float]:
    """A side for `interleave`: the median time for the first page, in microseconds."""
    return lambda _: 1e6 * median(client.get("/v1/jobs").seconds for _ in range(LISTINGS))


def measure_with(harness: Harness, storage: str) -> Iterator[Comparison]:
    with harness.daemon(storage) as old, RawClient(old) as to_old:
        megabytes = []
        for _ in harness.progress.track(f"jobs, {storage}", range(BATCHES)):
            plan_batch(to_old)
            megabytes.append(old.megabytes("VmRSS"))

        # A second daemon stops at the first batch, so that the two can be timed in turns.
        with harness.daemon(storage) as young, RawClient(young) as to_young:
            plan_batch(to_young)
            sides = {"old": listing(to_old), "young": listing(to_young)}
            times = harness.interleave(f"listing, {storage}", sides)

    when = f"after {BATCH * BATCHES:,} jobs against {BATCH:,}, {storage}"
    note = f"At most {max(megabytes):.1f} MB."
    yield Comparison(f"Resident memory {when}", "MB", megabytes[-1:], megabytes[:1], note)
    yield Comparison(
        title=f"Listing {when}",
        unit="µs",
        measured=times["old"],
        baseline=times["young"],
    )


def measure(harness: Harness) -> Iterator[Comparison]:
    for storage in STORAGES:
        yield from measure_with(harness, storage)
