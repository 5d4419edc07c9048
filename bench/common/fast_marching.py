"""A lower bound on a route's duration, found without mabrrt.

The shortest way through the free cells solves the eikonal equation, here by second-order fast
marching (Sethian, "Fast Marching Methods", 1999).
"""

import heapq
import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt

from .floor_plans import GOAL_TOLERANCE, Route

Cell = tuple[int, int]

BORDER = 2  # blocked cells around the grid, so that no difference reaches outside it


def shortest_way(free: NDArray[np.bool_], start: Cell, goal: Cell) -> float:
    """In cells. Infinite if there is none."""
    padded = np.pad(free, BORDER)
    width, is_free = int(padded.shape[1]), padded.ravel().tolist()
    first, last = ((row + BORDER) * width + column + BORDER for row, column in (start, goal))
    settled: list[float] = [math.inf] * len(is_free)

    def upwind(cell: int, stride: int) -> tuple[float, float]:
        """The derivative along one axis is `weight * (distance - base)`. Gives base and weight."""
        if settled[cell - stride] < settled[cell + stride]:
            stride = -stride
        near, far = settled[cell + stride], settled[cell + 2 * stride]
        return ((4 * near - far) / 3, 1.5) if far < near < math.inf else (near, 1)

    def arrival(cell: int) -> float:
        """The distance at which the gradient has length 1."""
        (a, p), (b, q) = sorted((upwind(cell, 1), upwind(cell, width)))
        if a + 1 / p <= b:
            return a + 1 / p
        total = p * p + q * q
        return (p * p * a + q * q * b + math.sqrt(total - (p * q * (a - b)) ** 2)) / total

    front = [(0.0, first)]
    while front and settled[last] == math.inf:
        distance, cell = heapq.heappop(front)
        if settled[cell] == math.inf:
            settled[cell] = distance
            for other in (cell - 1, cell + 1, cell - width, cell + width):
                if is_free[other] and settled[other] == math.inf:
                    heapq.heappush(front, (arrival(other), other))
    return settled[last]


def least_seconds(route: Route) -> float:
    """For the disc within the body, at top speed. It ignores turning and acceleration."""
    plan, vehicle = route.plan, route.vehicle
    # Distances between the cells' centres exceed those to their edges, which keeps the bound low.
    free = distance_transform_edt(~plan.occupied) * plan.resolution >= vehicle.inner_radius
    cells = shortest_way(free, plan.cell_at(route.start), plan.cell_at(route.goal))
    return (cells * plan.resolution - GOAL_TOLERANCE) / vehicle.top_speed
