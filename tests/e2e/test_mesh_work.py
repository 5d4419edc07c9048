"""Dense meshes can take any amount of work. A request then ends, and says so."""

import numpy
import pytest
from arm_samples import crane
from harness import body_of, faults_of
from mesh_samples import mesh, packed, slide


def globe(radius: float, rings: int):
    down, around = numpy.meshgrid(*numpy.linspace(0, [numpy.pi, 2 * numpy.pi], rings + 1).T)
    rays = [numpy.sin(down) * numpy.cos(around), numpy.sin(down) * numpy.sin(around)]
    first = numpy.add.outer(numpy.arange(rings) * (rings + 1), numpy.arange(rings)).reshape(-1, 1)
    halves = [0, 1, rings + 1], [1, rings + 2, rings + 1]
    return {
        "vertices": radius * numpy.reshape([*rays, numpy.cos(down)], (3, -1)).T,
        "faces": numpy.vstack([first + half for half in halves]),
    }


def plate(half: float, rows: int):
    x, y = numpy.meshgrid(*[numpy.linspace(-half, half, rows + 1)] * 2)
    return globe(1, rows) | {"vertices": numpy.reshape([x, y, 0 * x], (3, -1)).T}


@pytest.mark.parametrize(("gap", "margin"), [(0.0005, 0), (0.005, 0.01)])
def test_a_dense_plate_is_lifted_from_just_above_a_dense_table(api, gap, margin):
    table = mesh(packed(plate(0.2, 140)))
    problem = slide(mesh(packed(plate(0.1, 70))), obstacles=[table], margin=margin)
    job = api.plan(problem | {"start": [0, gap]}, steps=200_000, solutions=1, workers=1, seed=1)
    assert job["solved"]
    assert ["is 0.005 from" in each["detail"] for each in job["warnings"]] == [True] * (margin > 0)


@pytest.mark.parametrize(
    ("route", "is_own"),
    [
        pytest.param("clearance", False, marks=pytest.mark.large),
        pytest.param("kinematics", False, marks=pytest.mark.large),
        ("kinematics", True),
    ],
)
def test_a_state_that_is_equally_far_from_every_face_is_given_up(api, route, is_own):
    shell = mesh(packed(globe(50, 200)), center=[0, 0, 0.3])

    def post(count):
        specks = [{"type": "sphere", "center": [0, 0, 0], "radius": 0.001}] * count
        shapes = {"base": [shell] if is_own else [], "boom": specks}
        problem = crane(*[] if is_own else [shell], link_shapes=shapes, srdf="<robot/>")
        return api.post(f"/v1/{route}", json={"problem": problem, "states": [problem["start"]]})

    body_of(post(1), 200)
    assert "too much work" in faults_of(post(1000))["/states"]


def test_a_start_that_is_too_costly_to_test_is_not_said_to_collide(api):
    """A stray vertex makes the hand's hulls too coarse to rule anything out."""
    hand = globe(0.02, 100)
    hand["vertices"][0] = [1e6, 0, 0]
    hand["faces"][0] = 0
    shell = mesh(packed(globe(0.04, 100)), center=[0.8, 0, 0.3])
    shapes = {"hand": [mesh(packed(hand))], "slider": [], "left": [], "right": []}
    problem = crane(shell, link_shapes=shapes) | {"start": [0, 0.3, 0]}
    assert "too much work" in faults_of(api.post("/v1/jobs", json=problem))["/world"]
