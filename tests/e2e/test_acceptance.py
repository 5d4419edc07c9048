"""Other people's files, unchanged: through curl as the README does it, and through /v1/check."""

import json
import subprocess
from itertools import pairwise
from textwrap import indent

import pytest
import yaml
from contract import parse_events
from harness import PATIENCE, body_of

SCENARIO_A_OPTIMUM = 0.01591


def curl(*arguments):
    command = ["curl", "-q", "-sS", "--fail-with-body", "--noproxy", "*", *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_scenario_a_streams_falling_costs_to_curl(api, data_file):
    path = data_file("scenarios/a.json")
    url = f"{api.url}/v1/jobs?iterations=4000&seed=1&workers=1"
    stream = curl("-N", "-H", "Accept: text/event-stream", "--data-binary", f"@{path}", url)

    events = list(parse_events(stream.split("\n")))
    costs = [event.data["cost"] for event in events if event.type == "improvement"]
    best = events[-1].data["best"]
    assert len(costs) > 1
    assert all(later < earlier for earlier, later in pairwise(costs))
    assert costs[-1] == best["cost"] >= 0.999 * SCENARIO_A_OPTIMUM
    verdict = api.check(json.loads(path.read_text()), best)
    assert (verdict["valid"], verdict["cost"]) == (True, best["cost"])


def test_dynobench_bugtrap_is_solved_through_curl(api, data_file):
    path = data_file("dynobench/envs/unicycle1_v0/bugtrap_0.yaml")
    url = f"{api.url}/v1/jobs?goal_tolerance=0.2&solutions=1&iterations=500000&seed=1&workers=1"
    job = json.loads(curl("-H", f"Prefer: wait={PATIENCE}", "--data-binary", f"@{path}", url))
    assert job["solved"]

    exported = yaml.safe_load(curl(f"{api.url}/v1/jobs/{job['id']}/solution?format=dynobench"))
    request = {"problem": yaml.safe_load(path.read_text()), "trajectory": exported}
    verdict = body_of(api.post("/v1/check?goal_tolerance=0.2", json=request), 200)
    assert verdict["valid"]
    assert verdict["cost"] == pytest.approx(job["best"]["cost"])


@pytest.mark.parametrize(
    ("name", "cost"),
    [
        ("unicycle1_v0/parallelpark_0", 3.1),
        ("unicycle1_v0/bugtrap_0", 20.7),
        ("unicycle1_v2/wall_0", 18.5),
    ],
)
def test_published_solutions_pass_the_check(api, data_file, name, cost):
    problem = indent(data_file(f"dynobench/envs/{name}.yaml").read_text(), "  ")
    solution = indent(data_file(f"dynobench/solutions/{name}.yaml").read_text(), "  ")
    request = f"problem:\n{problem}\ntrajectory:\n{solution}\n"

    tolerances = "tolerances: {state: 5e-5, bounds: 1e-3}"
    verdict = body_of(api.post("/v1/check", content=request + tolerances), 200)
    assert verdict["valid"], verdict
    assert verdict["cost"] == pytest.approx(cost)

    # The files have six digits, which is too few for the default tolerances.
    assert not body_of(api.post("/v1/check", content=request), 200)["valid"]
