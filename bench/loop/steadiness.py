"""Whole drives in simulated time: failed cycles, contacts, changes of route and time to arrive."""

import math
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import geometric_mean

from ..common.table import format_rows
from .drives import Drive, Trip
from .judging import Score, judge
from .pilots import open_pilot
from .setup import RATES, Rows, Setup

RELEASE_FIRST_STEPS = 30_000_000


def drive_all(setup: Setup, core: int, trips: list[Trip], is_released: bool) -> list[Score]:
    scores = []
    with setup.daemon([core], is_released) as daemon:
        for trip in trips:
            with open_pilot(daemon.url, trip.course, is_released) as pilot:
                scores.append(judge(Drive(trip, pilot).to_the_end()))
            print(trip, file=sys.stderr)
    return scores


def share_out(setup: Setup, trips: list[Trip], is_released: bool = False) -> list[Score]:
    """Each core has a daemon and a driver of its own, and trips of every length."""
    cores, trips = setup.cores, sorted(trips, key=lambda trip: (trip.course.map_name, trip.rate))
    with ProcessPoolExecutor(len(cores)) as pool:
        shares = [
            pool.submit(drive_all, setup, core, trips[index :: len(cores)], is_released)
            for index, core in enumerate(cores)
        ]
        return sorted((score for share in shares for score in share.result()), key=name_of)


def name_of(score: Score) -> str:
    return str(score.trip)


def print_drives(scores: list[Score]) -> None:
    rows = [["Drive", "Cycles", "Crates", "Failed", "Contacts", "Gap, mm", "New routes", "Time"]]
    for score in scores:
        counts = score.cycle_count, score.crate_count, len(score.failures), score.contacts
        figures = f"{1000 * score.clearance:.0f}", str(len(score.route_changes))
        rows.append([name_of(score), *map(str, counts), *figures, f"{score.delay:.3f}x"])
    print(*format_rows(rows), "", sep="\n")


def summarise(scores: list[Score]) -> Iterator[tuple[str, str]]:
    failures = sum(len(score.failures) for score in scores)
    stuck = sum(score.delay == math.inf for score in scores)
    yield (
        "Cycles that are refused or unsolved",
        f"{failures} of {sum(score.cycle_count for score in scores):,}"
        + (f"; {stuck} of the drives never arrived" if stuck else ""),
    )
    yield (
        "Contacts",
        f"{sum(score.contacts for score in scores)} in {len(scores)} drives; "
        f"the least gap is {1000 * min(score.clearance for score in scores):.0f} mm",
    )
    changes = [len(score.route_changes) for score in scores]
    yield (
        "Changes of route by over 1 m with no new crate",
        f"At most {max(changes)} in a drive; {sum(changes)} in all",
    )
    delays = [score.delay for score in scores if not score.trip.has_crates]
    finite = [delay for delay in delays if delay < math.inf]
    result = f"{geometric_mean(finite):.3f}x; at most {max(finite):.3f}x" if finite else "None"
    if missing := len(delays) - len(finite):
        result += f"; {missing} never arrived"
    yield "Time to arrive with no crates, divided by the first plan's", result


def run(setup: Setup) -> Rows:
    """Drives with no crates differ little by seed, so they have only the first."""
    pairs = list(product(setup.courses, RATES))
    trips = [Trip(*pair, setup.seeds[0], has_crates=False, is_brief=True) for pair in pairs]
    trips += [
        Trip(*pair, seed, has_crates=True, is_brief=True) for pair in pairs for seed in setup.seeds
    ]
    scores = share_out(setup, trips)
    print_drives(scores)
    rows = [list(row) for row in summarise(scores)]

    if setup.release:
        easiest = [
            Trip(course, min(RATES), setup.seeds[0], False, first_steps=RELEASE_FIRST_STEPS)
            for course in setup.courses
        ]
        scores = share_out(setup, easiest, is_released=True)
        print("The release:")
        print_drives(scores)
        for row, (_, result) in zip(rows, summarise(scores), strict=True):
            row.append(result)
    return rows
