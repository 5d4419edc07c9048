"""Other people's arms and MotionBenchMaker's problems, against values computed elsewhere.

Large replies skip the slow check against the specification, which other tests make on small ones.
"""

import json
from xml.etree import ElementTree

import numpy
import pytest
from arm_samples import kinematics
from harness import body_of, faults_of
from pytest import approx
from scipy.spatial.transform import Rotation

PAYLOADS = {
    "paper": {"force": [0, 0, -9]},
    "inverse_inertia": {"force": [0, 0, -88.29]},
    "identity": {"force": [0, 0, -88.29]},
    "stiffness": {"force": [0, 0, -88.29], "stiffness": [600, 600, 300, 300, 100, 100, 50]},
}


def close_to(numbers):
    return approx(numpy.array(numbers), abs=1e-9, rel=0)


def problem_for(reference, **system):
    start = reference["samples"][0]["q"]
    return {
        "system": {"type": "arm", "tip": reference["tip_link"]} | system,
        "start": start,
        "goal": {"state": start, "tolerance": 0.1},
    }


def without_shapes(urdf):
    return {link.get("name"): [] for link in ElementTree.fromstring(urdf).findall("link")}


def assert_agreement(api, problem, reference, quantities):
    samples = reference["samples"]
    request = {"problem": problem, "states": [sample["q"] for sample in samples]}
    reply = body_of(api.client.post("/v1/kinematics", json=request), 200)
    assert reply["joints"] == reference["joints"]
    for answer, sample in zip(reply["states"], samples, strict=True):
        assert Rotation.from_quat(answer["orientation"]).as_matrix() == close_to(sample["rotation"])
        for quantity in quantities:
            assert answer[quantity] == close_to(sample[quantity]), quantity


@pytest.mark.parametrize("robot", ["iiwa7", "panda", "ur5"])
@pytest.mark.parametrize("suffix", ["_spherized", ""])
def test_kinematics_agree_with_the_reference(api, data_file, robot, suffix):
    reference = json.loads(data_file(f"arms/{robot}/reference.json").read_text())
    urdf = data_file(f"arms/{robot}/{robot}{suffix}.urdf").read_text()
    has_other_masses = (robot, suffix) == ("ur5", "")
    quantities = ["position", "jacobian", *["inertia", "gravity_torque"] * (not has_other_masses)]
    problem = problem_for(reference, urdf=urdf, link_shapes=without_shapes(urdf))
    assert_agreement(api, problem, reference, quantities)
    if not suffix:
        faults = faults_of(api.post("/v1/jobs", json=problem_for(reference, urdf=urdf)))
        assert "link_shapes" in faults["/system/urdf"]


def test_the_built_in_iiwa_agrees_with_the_reference(api, data_file):
    reference = json.loads(data_file("arms/iiwa7/reference.json").read_text())
    problem = problem_for(reference, model="iiwa7") | {"start": [0] * 7}
    assert_agreement(api, problem, reference, ["position", "jacobian", "inertia", "gravity_torque"])

    samples = reference["samples"]
    for model, fields in PAYLOADS.items():
        cost = {"type": "payload_error", "model": model, "e_max": 1} | fields
        answers = kinematics(api, problem | {"cost": cost}, *(sample["q"] for sample in samples))
        assert [answer["payload_error"]["displacement"] for answer in answers] == close_to(
            [sample["pose_error"][model] for sample in samples]
        )


@pytest.mark.parametrize("robot", ["panda", "ur5"])
def test_motion_bench_makers_problems_load_and_have_their_clearances(api, data_file, robot):
    folder = data_file(f"arms/{robot}")
    validity = json.loads((folder / "problems/validity.json").read_text())
    system = {
        "type": "arm",
        "urdf": (folder / validity["urdf"]).read_text(),
        "srdf": (folder / f"{robot}.srdf").read_text(),
        "disabled_pairs": validity["extra_disabled_pairs"],
    }
    assert len(validity["problems"]) == 35
    for entry in validity["problems"]:
        messages = {
            kind: (
                folder / f"problems/{entry['family']}/{kind}{entry['index']:04}.yaml"
            ).read_text()
            for kind in ("scene", "request")
        }
        stored = body_of(api.post("/v1/problems", json={"system": system, "moveit": messages}), 201)
        problem = api.client.get(f"/v1/problems/{stored['id']}").json()["problem"]
        ends = [problem["start"], problem["goal"]["state"]]
        reply = api.client.post("/v1/kinematics", json={"problem_id": stored["id"], "states": ends})
        for state, answer, expected in zip(
            ends, body_of(reply, 200)["states"], (entry["start"], entry["goal"]), strict=True
        ):
            assert state == expected["q"]
            assert answer["world_gap"]["distance"] == approx(expected["world_clearance"], abs=1e-6)
            assert answer["self_gap"]["distance"] == approx(expected["self_clearance"], abs=1e-6)
            assert answer["world_gap"]["link"] == expected["nearest"][0]
