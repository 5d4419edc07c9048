"""Experience and executions, from Python and from the command."""

import asyncio
import json
import subprocess
import sys
from pathlib import Path

import mabrrt
import numpy as np
import pytest
from contract import REPOSITORY
from mabrrt.cli import main
from problems import PILLAR, QUICK, WALLED, flags, saved
from proxy import lose_reply


@pytest.fixture
def stored(client):
    return client.store(PILLAR)


@pytest.fixture
def plan(client, stored):
    return client.plan(stored, experience=True, **QUICK)


def blown(plan, height=0.1):
    """The plan's states, pushed north the most at half time."""
    return plan.states + np.outer(np.sin(np.pi * plan.times / plan.duration), [0, height])


def test_jobs_teach_their_problem_until_it_forgets(client, stored, plan):
    assert (plan.problem, plan.risk) == (stored, 0)
    assert plan.job["experience"] == {"motions": 0, "executions": 0}
    client.report(plan, plan.times, blown(plan))
    later = client.plan(stored, start=[0.5, 1.1], experience=True, **QUICK)
    assert later.job["experience"] == {"motions": 1, "executions": 1}
    assert later.risk == later.job["best"]["risk"] == later.improvements[-1].risk

    learned = client.experience(mabrrt.StoredProblem(stored.id))
    assert learned.motions >= 1 and learned.executions == 1 and learned.regions
    client.forget_experience(stored)
    learned = client.experience(stored)
    assert (learned.motions, learned.executions, learned.regions) == (0, 0, [])
    assert client.problems(1) == [stored] and client.problems(1)[0].name == "pillar"


def test_a_report_comes_back_as_it_was_sent(client, stored, plan):
    states = blown(plan)
    first = client.report(plan, plan.times, states)
    assert (first.job, first.failed, first.state_count) == (plan.id, False, len(states))
    assert 0.05 < first.deviation <= 0.1 + 1e-9
    second = client.report(plan.id, list(plan.times[:5]), list(states[:5]), np.True_)
    assert second.failed and client.executions(stored) == [second, first]
    assert client.executions(stored, limit=1) == [second]

    whole = client.execution(stored, first.id)
    assert (whole.times.tolist(), whole.states.tolist()) == (plan.times.tolist(), states.tolist())
    assert whole.plan["states"] == plan.edges["states"]


def test_a_report_whose_reply_is_lost_counts_once(proxy, client, stored, plan):
    proxy.on("POST .*/executions", lose_reply)
    with mabrrt.Client(proxy.url) as unlucky:
        sent = unlucky.report(plan, plan.times, plan.states)
    assert len(proxy.seen("POST .*/executions")) == 2
    assert client.executions(stored) == [sent]


def test_the_asyncio_client_learns_too(client, stored, plan):
    async def use():
        async with mabrrt.AsyncClient() as other:
            sent = await other.report(plan, plan.times, blown(plan))
            assert await other.executions(stored) == [sent]
            assert (await other.execution(stored, sent.id)).deviation == sent.deviation
            assert (await other.experience(stored)).executions == 1
            await other.forget_experience(stored)
            return await other.problems(1)

    assert asyncio.run(use()) == [stored]
    assert client.experience(stored).executions == 0


def test_what_cannot_learn_says_why(client):
    with pytest.raises(mabrrt.InvalidInput, match="experience: needs a stored problem"):
        client.plan(PILLAR, experience=True)
    with pytest.raises(mabrrt.InvalidInput, match="not planned on a stored problem"):
        client.report(client.plan(PILLAR, **QUICK), [0], [[0.5, 1]])
    with pytest.raises(mabrrt.InvalidInput, match="has no solution"):
        client.report(client.plan(client.store(WALLED), **QUICK), [0], [[0.5, 1]])
    with pytest.raises(mabrrt.InvalidInput, match="what `store` returned"):
        client.experience(PILLAR)
    with pytest.raises(mabrrt.NotFound):
        client.forget_experience(mabrrt.StoredProblem("0" * 32))


@pytest.mark.parametrize(
    ("times", "states", "failed", "field"),
    [
        ([], [], True, "/times"),
        ([0, 1], [[0.5, 1], [0.5]], True, "/states"),
        ([0, 1], [[0.5, 1], [0.5, np.nan]], True, "/states/1/1"),
        (["0", "1"], [[0.5, 1]] * 2, True, "/times"),
        ([0, 1], [[0.5, 1]] * 2, "no", "failed"),
        ([0, 1, 0.5], [[0.5, 1]] * 3, True, "/times/2"),
    ],
)
def test_a_bad_report_names_its_field(client, stored, plan, times, states, failed, field):
    with pytest.raises(mabrrt.InvalidInput) as caught:
        client.report(plan, times, states, failed)
    assert caught.value.field == field and client.executions(stored) == []


def test_families_are_the_daemons(client, api):
    result = client.plan(PILLAR, **QUICK | {"iterations": 3000})
    truth = api.get(f"/v1/jobs/{result.id}/clusters").json()["families"]
    assert [vars(f) | {"states": f.states.tolist()} for f in result.families()] == truth != []
    assert client.plan(PILLAR, algorithm="ao-rrt", **QUICK).families() == []


# ---- The command ----


@pytest.fixture
def run(api, capsys):
    def run(line, status=0):
        assert main(line.split()) == status
        out, err = capsys.readouterr()
        return (err if status else out).strip()

    return run


def test_the_command_stores_plans_reports_shows_and_forgets(run, client):
    problem = run(f"store {saved('a.json', PILLAR)}")
    assert run("problems --limit 1") == f"{problem}\tsingle_integrator\tpillar"
    planning = f"plan --problem {problem[:10]} --experience {' '.join(flags(QUICK))}"
    job = json.loads(run(f"{planning} -o plan.csv --json"))["id"]
    assert run(f"check --problem {problem} plan.csv").startswith("valid")

    lines = Path("plan.csv").read_text().splitlines(keepends=True)
    Path("log.csv").write_text("".join(lines[: len(lines) // 2]))
    assert run(f"report {job[:10]} log.csv --failed").startswith("failed: ")
    shown = run(f"experience {problem}")
    assert shown.startswith("1 motion and 1 execution") and "blocked" in shown and job in shown
    as_json = json.loads(run(f"experience {problem} --json"))
    assert as_json["regions"][0]["blocked"] and as_json["newest_executions"][0]["job"] == job
    assert json.loads(run(f"{planning} --json"))["experience"]["executions"] == 1

    assert run(f"experience {problem} --forget").startswith("0 motions and 0 executions")
    run(f"problems --delete {problem}")
    assert "no stored problem" in run(f"experience {problem}", status=2)


def test_a_log_on_another_clock_needs_the_plans_start(run, plan):
    rows = np.column_stack([1.7e9 + plan.times, blown(plan)])
    np.savetxt("log.csv", rows, delimiter=",", header="stamp,east,y", comments="")
    assert 'log.csv: line 1: has no column for "x"' in run(f"report {plan.id} log.csv", status=2)
    line = f"report {plan.id} log.csv --column x=east"
    assert "--start-time" in run(line, status=2)
    for start in "first", "1.7e9":
        assert 0.05 < json.loads(run(f"{line} --start-time {start} --json"))["deviation"] < 0.101


def test_the_command_refuses_what_does_not_go_together(run, stored):
    saved("a.json", PILLAR)
    assert "--experience: needs a stored problem" in run("plan a.json --experience", status=2)
    assert "cannot go with" in run(f"plan a.json --problem {stored.id}", status=2)


# ---- The example ----


def test_the_hovercraft_crashes_and_then_arrives(api):
    example = REPOSITORY / "clients/python/examples/side_wind.py"
    printed = subprocess.check_output([sys.executable, example], text=True)
    *tries, _ = printed.splitlines()
    assert tries[0].endswith("crashed") and tries[-1].endswith("arrived")
