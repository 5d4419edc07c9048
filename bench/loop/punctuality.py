"""Drives in real time and with real deadlines: beside a long job, and eight at once."""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import cycle, islice
from threading import Barrier

import numpy as np

from ..common.daemon import Daemon
from ..common.errors import BenchmarkError
from .drives import DEADLINE_SHARE, Cycle, Drive, Trip
from .pilots import open_pilot
from .setup import RATES, Rows, Setup

ROBOT_COUNT = 8
GRACE = 1.2  # times the deadline, within which the reply must reach the client
PATIENCE = 120  # seconds for all robots to get their first plans


def keep_time(drive: Drive, seconds: float) -> list[Cycle]:
    """A cycle that is late is followed by the next at once."""
    period, due = 1 / drive.log.trip.rate, time.monotonic()
    while not drive.is_over() and drive.log.seconds < seconds:
        drive.cycle()
        due = max(due + period, time.monotonic())
        time.sleep(max(due - time.monotonic(), 0))
    return drive.log.cycles


def beside_a_long_job(setup: Setup, trip: Trip) -> list[Cycle]:
    with setup.daemon(setup.cores[:1]) as daemon, open_pilot(daemon.url, trip.course) as pilot:
        drive = Drive(trip, pilot)
        long_job = daemon.submit(problem=trip.course.problem(), budget={"seconds": 600})
        cycles = keep_time(drive, setup.real_seconds)
        long_job = daemon.job(long_job)
        if long_job["stop_reason"] or not long_job["stats"]["iterations"]:
            raise BenchmarkError("The long job did not run throughout.")
    return cycles


def drive_in_company(
    url: str, trip: Trip, start: Barrier, lag: float, seconds: float
) -> list[Cycle]:
    with open_pilot(url, trip.course) as pilot:
        drive = Drive(trip, pilot)
        start.wait(PATIENCE)
        time.sleep(lag)
        return keep_time(drive, seconds)


def together(setup: Setup, daemon: Daemon, rate: int) -> list[list[Cycle]]:
    """Each robot is a process, and their cycles begin at random moments."""
    courses = islice(cycle(setup.courses), ROBOT_COUNT)
    trips = [Trip(course, rate, seed, True, None) for seed, course in enumerate(courses, 1)]
    lags = np.random.default_rng(setup.seeds[0]).uniform(0, 1 / rate, ROBOT_COUNT)
    with multiprocessing.Manager() as manager, ProcessPoolExecutor(ROBOT_COUNT) as pool:
        start = manager.Barrier(ROBOT_COUNT)
        robots = [
            pool.submit(drive_in_company, daemon.url, trip, start, lag, setup.real_seconds)
            for trip, lag in zip(trips, lags, strict=True)
        ]
        return [robot.result() for robot in robots]


def run_beside(setup: Setup) -> Rows:
    """On the last map, and with the robot that has the most states to send."""
    course, rows = max(reversed(setup.courses), key=lambda each: len(each.problem()["start"])), []
    for rate in RATES:
        trip = Trip(course, rate, setup.seeds[0], True, None)
        cycles = beside_a_long_job(setup, trip)
        middle, high = np.percentile([each.seconds / trip.deadline for each in cycles], [50, 99])
        failures = sum(bool(each.failure) for each in cycles)
        rows.append(
            [
                f"Reply beside a long job, divided by the deadline, at {rate} Hz",
                f"{high:.2f}x at the 99th percentile, and {middle:.2f}x at the median; "
                f"{failures} of {len(cycles)} cycles unsolved",
            ]
        )
    return rows


def run_together(setup: Setup) -> Rows:
    rows = []
    for rate in RATES:
        with setup.daemon(setup.cores) as daemon:
            robots = together(setup, daemon, rate)
            met = daemon.metric("mabrrt_deadlines_total", label='outcome="met"')
        latest = GRACE * DEADLINE_SHARE / rate
        solved = [np.mean([not each.failure for each in own]) for own in robots]
        in_time = [np.mean([not c.failure and c.seconds <= latest for c in own]) for own in robots]
        rows.append(
            [
                f"Eight robots on {len(setup.cores)} threads, at {rate} Hz",
                f"The daemon met {met / sum(map(len, robots)):.1%} of the deadlines with a plan. "
                f"Of the worst robot's cycles, {min(solved):.1%} have a plan, and "
                f"{min(in_time):.1%} have it in Python within {GRACE:g} deadlines",
            ]
        )
    return rows
