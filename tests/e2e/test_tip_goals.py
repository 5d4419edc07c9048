"""Goals for an arm's tip that leave it room: a box, and a tolerance for each axis."""

import math
from xml.etree import ElementTree

import numpy
import pytest
from arm_samples import crane, kinematics
from harness import faults_of
from pytest import approx
from refereed import until_cost
from samples import changed, seeded, until_solved
from scipy.spatial.transform import Rotation

# A thin wall along the line x = 0, whose middle is far out of the crane's reach.
WALL = {
    "position": [0, 3, 0.3],
    "tolerance": 0.001,
    "box": {"size": [5, 0, 1], "orientation": [0, 0, 1, 1]},
}


def test_the_tip_goes_to_the_nearest_part_of_a_box(api):
    job = api.plan(until_cost(crane() | {"goal": WALL}, 2.6))
    assert 1 + math.pi / 2 - 0.002 <= job["cost"] <= 2.6
    assert job["best"]["states"][-1][0] == approx(math.pi / 2, abs=0.002)
    picture = ElementTree.fromstring(api.get(f"/v1/jobs/{job['id']}/plot.svg").text)
    drawn = {each.tag.split("}")[1] for each in picture.findall(".//*[@id='goal']//*")}
    assert drawn and "circle" not in drawn

    far = changed(WALL, "/box/size", [1, 0, 1])
    assert "reach" in api.plan(seeded(crane() | {"goal": far}))["stop_detail"]


@pytest.mark.parametrize(
    "tolerances", [[0.01, 0.01, 4], [4, 0.02, 0.01], [0.3, 0.01, 0.6]], ids=str
)
def test_each_euler_angle_has_its_own_tolerance(api, tolerances):
    target = Rotation.from_euler("XYZ", [2.8, 0.3, 1])
    goal = {"position": [0.5, 0.1, 0.4], "tolerance": 0.001}
    goal |= {"orientation": target.as_quat().tolist(), "orientation_tolerance": tolerances}
    problem = {"system": {"type": "arm", "model": "iiwa7"}, "start": [0] * 7, "goal": goal}
    shares = []
    for seed in range(3):
        job = api.plan(until_solved(problem, seed=seed))
        [tip] = kinematics(api, problem, job["best"]["states"][-1])
        angles = abs((target.inv() * Rotation.from_quat(tip["orientation"])).as_euler("XYZ"))
        assert (angles < tolerances).all()
        shares.append(angles[numpy.argmax(tolerances)] / min(tolerances))
    assert max(shares) > 5


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/goal/box/size", [1, 1], "3"),
        ("/goal/box/size/1", -1, "-1"),
        ("/goal/box/orientation", [0, 0, 0, 0], "zero"),
        ("/goal/orientation_tolerance", [1, 1], "3"),
        ("/goal/orientation_tolerance/2", 0, "0"),
    ],
)
def test_a_senseless_box_or_tolerance_is_named(api, pointer, value, words):
    goal = WALL | {"orientation": [0, 0, 0, 1], "orientation_tolerance": [1, 1, 1]}
    faults = faults_of(api.post("/v1/jobs", json=changed(crane() | {"goal": goal}, pointer, value)))
    assert words in faults[pointer]
