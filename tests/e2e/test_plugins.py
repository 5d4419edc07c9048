"""The plug-ins that come with the project, in the real daemon."""

import math
import shutil

import pytest
from harness import BINARY, faults_of
from samples import PAPER, outcome, seeded, until_solved

FOLDER = BINARY.parent / "plugins"


@pytest.fixture
def daemon(start_daemon):
    return start_daemon("--plugins", str(FOLDER), "--threads", "2")


def test_the_boat_follows_its_own_dynamics_and_cost(daemon):
    problem = daemon.example("plugin-boat")
    best = daemon.plan(seeded(problem, 1000, workers=2))["best"]
    (x, y, heading), fuel = problem["start"], 0
    for (speed, turn), duration in zip(best["controls"], best["durations"], strict=True):
        for _ in range(round(duration / 0.1)):
            x += 0.1 * (speed * math.cos(heading) + 0.6 * y * (4 - y) / 4)
            y += 0.1 * speed * math.sin(heading)
            heading += 0.1 * turn
            fuel += 0.1 * (0.2 + speed**3)
            assert 0 < y < 4
    assert [x, y] == pytest.approx(best["states"][-1][:2])
    assert best["cost"] == pytest.approx(fuel)
    assert daemon.check(problem, best)["valid"]


def test_a_plugins_refusals_reach_the_user(daemon):
    problem = daemon.example("plugin-boat")
    aground = problem | {"start": [1, 0, 0]}
    assert "validity" in faults_of(daemon.post("/v1/jobs", json=aground))["/start"]
    problem["system"]["parameters"] = {"wind": 1}
    assert "current" in faults_of(daemon.post("/v1/jobs", json=problem))["/system/parameters/wind"]
    problem["system"] |= {"parameters": {}, "forbidden_contacts": [["hull", "bank"]]}
    assert "/system/forbidden_contacts" in faults_of(daemon.post("/v1/jobs", json=problem))


@pytest.mark.skipif(not (FOLDER / "mujoco.so").exists(), reason="run make mujoco")
class TestMujoco:
    def test_a_finger_pushes_a_box_and_the_seed_repeats(self, daemon):
        problem = daemon.example("plugin-push-box")
        request = until_solved(problem, planner={"candidates": 6})
        job = daemon.plan(request)
        assert job["best"]["states"][-1][0] > 0.2 > problem["start"][0]
        assert daemon.check(problem, job["best"], state=0)["valid"]
        assert outcome(daemon.plan(request)) == outcome(job)

    def test_a_failed_simulation_is_a_counted_extension_and_not_a_reset(self, daemon):
        problem = daemon.example("plugin-push-box")
        problem["start"][5] = 1e11
        assert not daemon.plan(seeded(problem, 5))["solved"]
        job = daemon.plan(seeded(problem, 5, planner=PAPER))
        assert job["stats"]["extensions"]["non_finite"] == 5

    @pytest.mark.parametrize("variant", ["../plugins/push_box", "/etc/passwd", "absent", ""])
    def test_a_request_names_only_the_operators_models(self, daemon, variant):
        problem = daemon.example("plugin-push-box")
        problem["system"]["variant"] = variant
        assert "/system/variant" in faults_of(daemon.post("/v1/jobs", json=problem))

    def test_a_request_gets_the_model_as_its_file_is_now(self, start_daemon, tmp_path):
        shutil.copy(FOLDER / "mujoco.so", tmp_path)
        file, model = tmp_path / "push_box.xml", (FOLDER / "push_box.xml").read_text()
        file.write_text(model)
        daemon = start_daemon("--plugins", str(tmp_path))
        request = seeded(daemon.example("plugin-push-box"), 20, planner=PAPER)
        first = outcome(daemon.plan(request))
        assert outcome(daemon.plan(request)) == first
        assert daemon.metric("mabrrt_scenes_built_total") == 1

        file.write_text(model[:300])
        assert "/problem/system/variant" in faults_of(daemon.post("/v1/jobs", json=request))
        file.write_text(model)
        assert outcome(daemon.plan(request)) == first

    def test_a_broken_model_or_an_engine_error_leaves_the_daemon_serving(
        self, start_daemon, tmp_path
    ):
        shutil.copy(FOLDER / "mujoco.so", tmp_path)
        model = (FOLDER / "push_box.xml").read_text()
        (tmp_path / "broken.xml").write_text(model[:300])
        # With so small a stack, the engine raises an error as soon as there is a contact.
        model = model.replace('name="finger"', 'name="finger" pos="0.3 0 0"')
        (tmp_path / "cramped.xml").write_text(model.replace("<size ", '<size nstack="120" '))
        daemon = start_daemon("--plugins", str(tmp_path))
        problem = daemon.example("plugin-push-box")

        problem["system"]["variant"] = "broken"
        assert "cannot load" in faults_of(daemon.post("/v1/jobs", json=problem))["/system/variant"]
        problem["system"]["variant"] = "cramped"
        problem["start"][3] -= 0.2
        assert daemon.plan(seeded(problem, 20))["status"] == "finished"
        job = daemon.plan(seeded(problem, 100, planner=PAPER | {"candidates": 6}))
        assert job["stats"]["rejected_candidates"]["non_finite"] > 0
        assert job["stats"]["extensions"]["added"] > 0
