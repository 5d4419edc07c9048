"""What went wrong in a drive, from its log."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from .courses import MARGIN
from .drives import Log, Trip
from .robots import Array

ROUTE_CHANGE = 1.0  # metres


@dataclass(frozen=True)
class Score:
    trip: Trip
    cycle_count: int
    crate_count: int
    failures: list[int]  # the cycles that were refused or unsolved
    route_changes: list[int]  # those in which it changed, with no new crate
    contacts: int
    clearance: float  # the least, or the margin
    delay: float  # the time to arrive, over the first plan's duration; infinite if it never did


def judge(log: Log) -> Score:
    gaps = clearances(log)
    contacts = np.count_nonzero(np.diff(gaps <= 0, prepend=False) & (gaps <= 0))
    return Score(
        log.trip,
        len(log.cycles),
        len(log.crates),
        [index for index, cycle in enumerate(log.cycles) if cycle.failure],
        route_changes(log),
        int(contacts),
        float(gaps.min()),
        log.seconds / log.first_duration if log.has_arrived else math.inf,
    )


def clearances(log: Log) -> Array:
    """Of the true body at each tick, up to the margin."""
    floor = log.trip.course.floor
    bodies = log.trip.course.robot.outlines(np.array(log.states))
    gaps = np.full(len(bodies), MARGIN)
    ticks, walls = floor.walls.query(bodies, "dwithin", MARGIN)
    np.minimum.at(gaps, ticks, shapely.distance(bodies[ticks], floor.walls.geometries[walls]))
    for crate, tick in log.crates.items():
        to_crate = shapely.distance(bodies[tick:], floor.outline_of(crate))
        gaps[tick:] = np.minimum(gaps[tick:], to_crate)
    return gaps


def route_changes(log: Log) -> list[int]:
    """A crate excuses only the first plan after it."""
    changes, before, is_excused = [], None, False
    for index, cycle in enumerate(log.cycles):
        is_excused |= cycle.has_new_crate
        if cycle.route is None:
            continue
        route = KDTree(cycle.route)
        if before and not is_excused and is_apart(before, route):
            changes.append(index)
        before, is_excused = route, False
    return changes


def is_apart(old: KDTree, new: KDTree) -> bool:
    """Whether either has a point that is far from all of the other's."""
    distances = (
        first.query(second.data[::2], distance_upper_bound=ROUTE_CHANGE)[0]
        for first, second in ((old, new), (new, old))
    )
    return any(np.isinf(each).any() for each in distances)
