"""A simulated robot with noisy sensors drives past crates that appear, under a Replanner."""

import math

import numpy as np
import pytest

from bench.loop.courses import OWN_MAP, Course
from bench.loop.drives import Cycle, Drive, Log, Trip
from bench.loop.judging import judge
from bench.loop.pilots import open_pilot


@pytest.mark.parametrize("robot", ["diff2", "forward"])
def test_it_always_has_a_plan_touches_nothing_and_arrives(api, robot):
    course = Course(OWN_MAP, robot)
    trip = Trip(course, rate=5, seed=1, has_crates=True, steps=20_000, first_steps=500_000)
    with open_pilot(api.url, course) as pilot:
        score = judge(Drive(trip, pilot).to_the_end())
    assert score.crate_count > 0 and score.delay < 1.6
    assert score.failures == [] and score.contacts == 0 and len(score.route_changes) <= 1


def test_the_judge_sees_contacts_and_changes_of_route():
    course = Course(OWN_MAP, "diff")
    free, in_wall, in_crate = [1.2, 1.2, 0], [0.45, 1.2, 0], [5, 1.2, 0]
    log = Log(Trip(course, 5, 1, True), 10, [in_crate, free, in_wall, in_wall, free, in_crate])
    log.crates[course.floor.crate_at(np.array([5, 1.2]), 0.5, False)] = 1
    for aside, has_new_crate in (0, False), (0.9, False), (2, False), (0, True):
        route = np.column_stack([np.linspace(0, 5, 50), aside * np.hanning(50)])
        log.cycles.append(Cycle(route, "", 1, has_new_crate, 0))
    score = judge(log)
    assert (score.contacts, score.route_changes, score.delay) == (2, [2], math.inf)


def test_a_crate_that_shuts_the_robot_in_leaves_no_way():
    floor = Course(OWN_MAP, "diff").floor
    ends = np.array([floor.start[:2], floor.goal[:2]])
    fence = [floor.crate_at(np.array(at), 2, False) for at in ([3.2, 1.2], [1.2, 3.2])]
    assert floor.has_way(fence[1:], ends, 0.45, math.inf)
    assert not floor.has_way(fence, ends, 0.45, math.inf)
