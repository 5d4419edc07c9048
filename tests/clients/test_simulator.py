"""Planning with Python functions. Plans are judged by stepping those functions here."""

import asyncio
import gc
import os
import re
import signal
import threading
import time
import traceback
from collections import Counter

import mabrrt
import numpy as np
import pytest
from contract import REPOSITORY
from mabrrt import callbacks

STEP = 0.1
WORK = {"iterations": 400, "seed": 1, "workers": 1}
VARIABLES = {
    "states": [
        {"name": "x", "min": 0, "max": 4},
        {"name": "y", "min": 0, "max": 4},
        {"name": "heading", "angle": True},
    ],
    "controls": [{"name": "speed", "min": 0, "max": 1}, {"name": "turn", "min": -2, "max": 2}],
}
POST = {"type": "sphere", "center": [2, 2], "radius": 0.5}


def drive(states, controls):
    heading, (speed, turn) = states[:, 2], controls.T
    rates = np.stack([speed * np.cos(heading), speed * np.sin(heading), turn], axis=1)
    return states + STEP * rates


def misses_post(states):
    return np.hypot(states[:, 0] - 2, states[:, 1] - 2) > 0.5


def effort(_, controls):
    return 1 + controls[:, 1] ** 2


def yard(advance=drive, **more):
    return {
        "system": mabrrt.Simulator(advance, step=STEP, **VARIABLES, **more),
        "start": [0.5, 0.5, 0],
        "goal": {"min": [3.2, 3.2, None], "max": [3.8, 3.8, None]},
    }


def yard_with_post():
    world = {"min": [0, 0], "max": [4, 4], "obstacles": [POST]}
    return yard(body={"position": ["x", "y"], "heading": "heading"}) | {"world": world}


def assert_replays(result, advance=drive):
    """Exactly, one row at a time, but for whole turns."""
    assert result.states[0].tolist() == [0.5, 0.5, 0]
    for state, control, after in zip(
        result.states, result.controls, result.states[1:], strict=False
    ):
        [stepped] = np.asarray(advance(state[None].copy(), control[None].copy()))
        assert stepped[:2].tolist() == after[:2].tolist()
        assert np.sin((stepped[2] - after[2]) / 2) == pytest.approx(0, abs=1e-15)
    assert np.all((result.controls >= [0, -2]) & (result.controls <= [1, 2]))
    assert np.all((result.states[:, :2] >= 0) & (result.states[:, :2] <= 4))
    assert np.all((result.states[-1, :2] >= 3.2) & (result.states[-1, :2] <= 3.8))


def after(count, change, function=drive):
    """A function whose results are changed once it has had so many calls."""
    calls = Counter()

    def changing(*arguments):
        calls["all"] += 1
        result = function(*arguments)
        return change(result) if calls["all"] > count else result

    return changing


@pytest.fixture(scope="module")
def own():
    from harness import BINARY

    with mabrrt.local_daemon(threads=2, binary=BINARY) as client:
        yield client


@pytest.fixture
def recovers(own):
    """The daemon, which must plan as usual afterwards."""
    yield own
    assert_replays(own.plan(yard(), **WORK | {"solutions": 1}))


# ---- Planning ----


@pytest.mark.parametrize("algorithm", ["mab-rrt", "mab-rrt-paper", "ao-rrt"])
def test_each_algorithm_keeps_to_valid_and_adds_up_the_cost(own, algorithm):
    problem = yard(valid=misses_post, cost=effort)
    result = own.plan(problem, **WORK | {"iterations": 5000, "solutions": 1}, algorithm=algorithm)
    assert_replays(result)
    assert misses_post(result.states).all()
    steps = len(result.states) - 1
    assert result.cost == pytest.approx(STEP * effort(None, result.controls[:steps]).sum())


def test_the_problems_own_cost_wins(own):
    result = own.plan(yard(cost=effort) | {"cost": {"type": "duration"}}, **WORK)
    assert result.cost == result.duration
    with pytest.raises(mabrrt.InvalidInput, match="needs a system that is a simulator with a cost"):
        own.plan(yard() | {"cost": {"type": "simulator"}})


def test_it_nears_the_optimum_in_few_wide_calls(own):
    rows = []
    result = own.plan(yard(after(0, lambda r: rows.append(len(r)) or r)), **WORK)
    assert_replays(result)
    assert result.duration <= 4.1  # a straight line to the goal's corner takes 3.82
    assert np.mean(rows) > 30


def misses_wall(states):
    """By a map, as which it cannot be asked about states out of bounds."""
    is_free = np.ones((40, 40), bool)
    is_free[18:22, :25] = False
    assert states[:, :2].min() >= 0
    return is_free[tuple((states[:, :2] / 0.1).astype(int).T)]


@pytest.mark.parametrize(("valid", "shortest"), [(misses_post, 3.95), (misses_wall, 3.95)])
def test_the_optimiser_learns_to_graze_what_valid_refuses(own, valid, shortest):
    arms = dict.fromkeys(["uniform", "goal", "random", "frontier", "refine"], False)
    result = own.plan(yard(valid=valid), **WORK, planner={"arms": arms})
    assert_replays(result)
    assert valid(result.states).all()
    assert result.duration <= shortest + 0.4  # a point's; this robot has to turn first


def test_a_seed_repeats_with_a_new_simulator(own):
    first, second = (own.plan(yard(), **WORK) for _ in range(2))
    assert first.edges == second.edges


def test_a_body_among_obstacles_with_two_workers_and_pictures(own):
    result = own.plan(yard_with_post(), **WORK | {"workers": 2})
    gc.collect()
    assert_replays(result)
    assert misses_post(result.states).all()
    assert "id='path'" in result.svg()
    assert result.plot().lines


def test_formulas_constrain_it(own):
    problem = yard(constraints=["(x - 2)^2 + (y - 2)^2 >= r^2"], parameters={"r": 0.5})
    assert misses_post(own.plan(problem, **WORK).states).all()


def test_the_check_asks_the_functions(own):
    result = own.plan(yard(), **WORK)
    assert own.check(yard(), result).valid
    refused = own.check(yard(valid=misses_post), result).violation
    assert '"valid" refuses' in refused.detail
    assert refused.time == pytest.approx(result.times[misses_post(result.states).argmin()])
    assert own.check(yard(lambda s, u: drive(s, 0.9 * u)), result).violation.type == "dynamics"
    with pytest.raises(mabrrt.InvalidInput, match=r'the start .* "valid" refuses'):
        own.plan(yard(valid=misses_post), start=[2, 2, 0])


def test_a_stored_problem_plans_from_a_warm_start_and_from_experience(own):
    stored = own.store(yard_with_post())
    first = own.plan(stored, **WORK, experience=True)
    for more in {"warm_start": first}, {"experience": True}:
        again = own.plan(stored, **WORK | {"seed": 2}, **more)
        assert_replays(again)
        assert again.cost <= first.cost


@pytest.mark.parametrize("error", [1e-15, 1e-3])
@pytest.mark.parametrize("algorithm", ["mab-rrt", "ao-rrt"])
def test_what_is_published_is_what_lone_rows_give(own, error, algorithm):
    def advance(states, controls):
        return drive(states, controls) + (error if len(states) > 1 else 0)

    result = own.plan(
        yard(advance, valid=misses_post), **WORK | {"iterations": 1500}, algorithm=algorithm
    )
    assert result.status == "finished"
    assert_replays(result, advance)
    assert misses_post(result.states).all()


def test_single_precision_is_optimised_too(own):
    def advance(states, controls):
        return drive(states.astype(np.float32), controls.astype(np.float32))

    result = own.plan(yard(advance), **WORK, planner={"arms": {"manoeuvre": False}})
    assert result.duration <= 4.1
    assert result.job["stats"]["arms"]["optimise"]["improvements"] > 0


def test_a_function_may_change_and_keep_its_arguments(own):
    kept = []

    def advance(states, controls):
        states[:] = drive(states, controls)
        controls[:] = np.nan
        kept.append((states, states.copy()))
        return states

    assert_replays(own.plan(yard(advance), **WORK))
    assert all(np.array_equal(array, copy) for array, copy in kept)


class Tensor:
    """As PyTorch's, it gives no array unasked while it needs a gradient, and none of bfloat16."""

    def __init__(self, values, dtype="torch.float64"):
        self.values, self.dtype = np.array(values), dtype

    def __array__(self, *_, **__):
        raise RuntimeError("Can't call numpy() on Tensor that requires grad")

    def detach(self):
        return self

    def float(self):
        return Tensor(self.values)

    def numpy(self, force=False):
        if self.dtype == "torch.bfloat16":
            raise TypeError("Got unsupported ScalarType BFloat16")
        return self.values if force else self.__array__()


@pytest.mark.parametrize(
    "convert",
    [Tensor, lambda rows: Tensor(rows, "torch.bfloat16"), lambda rows: list(map(Tensor, rows))],
    ids=["whole", "bfloat16", "rows"],
)
def test_a_tensor_will_do_as_a_result(own, convert):
    assert_replays(own.plan(yard(after(0, convert)), **WORK | {"solutions": 1}))


def test_a_tensor_will_do_as_a_state(own):
    start = [0.5, 0.5, 0]
    result = own.plan(yard() | {"start": Tensor(start)}, **WORK | {"solutions": 1})
    assert_replays(result)
    assert result.controller()(0, Tensor(start)) == pytest.approx(result.controls[0])
    assert result.predict(Tensor(start), until=STEP) == pytest.approx(result.states[1])


def test_nan_drops_the_motion_and_never_comes_back(own):
    def advance(states, controls):
        assert np.isfinite(states).all()
        after = drive(states, controls)
        return np.where(misses_post(after)[:, None], after, np.nan)

    with pytest.warns(mabrrt.PlanWarning, match="not finite"):
        result = own.plan(yard(advance), **WORK | {"iterations": 1500})
    assert_replays(result)
    assert misses_post(result.states).all()


# ---- Mishaps ----


class Stalled(Exception):
    pass


def stall(_):
    raise Stalled("the motor \N{HIGH VOLTAGE SIGN} " + "x" * 1000)


@pytest.mark.parametrize("calls", [0, 5, 500], ids=["at once", "in measuring", "in the job"])
def test_an_exception_reaches_the_caller(recovers, calls):
    with pytest.raises(Stalled) as caught:
        recovers.plan(yard(after(calls, stall)), seconds=600)
    assert "stall" in [frame.name for frame in traceback.extract_tb(caught.value.__traceback__)]


@pytest.mark.parametrize(("name", "function"), [("valid", misses_post), ("cost", effort)])
def test_so_does_one_in_the_other_functions(recovers, name, function):
    with pytest.raises(Stalled):
        recovers.plan(yard(**{name: after(30, stall, function)}), seconds=600)


def test_so_does_one_in_a_check_or_under_asyncio(recovers):
    result = recovers.plan(yard(), **WORK)

    def advance(states, controls):
        return (
            stall(states)
            if states.tolist() == [result.states[20].tolist()]
            else drive(states, controls)
        )

    with pytest.raises(Stalled):
        recovers.check(yard(advance), result)

    async def plan():
        async with mabrrt.AsyncClient(recovers.url, token=recovers.token) as client:
            await client.plan(yard(after(500, stall)), seconds=600)

    with pytest.raises(Stalled):
        asyncio.run(plan())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (np.transpose, r"advance returned the shape \(3, 9\); for 9 rows .* shape \(9, 3\)"),
        (lambda result: result[0], r"returned the shape \(3,\)"),
        (lambda _: None, "returned None"),
        (lambda result: result.astype(complex), "real numbers, not complex128"),
        (lambda result: result + np.random.default_rng().normal(0, 1e-6), "is random"),
        (lambda result: result + result.sum(axis=0), "mixes the rows of a batch"),
    ],
)
def test_bad_results_are_explained(recovers, change, words):
    with pytest.raises(mabrrt.InvalidInput, match=words):
        recovers.plan(yard(after(0, change)), seconds=600)


def test_late_randomness_and_a_valid_that_gives_distances_are_explained(recovers):
    noise = np.random.default_rng(1)
    with pytest.raises(mabrrt.InvalidInput, match="is random"):
        recovers.plan(yard(after(500, lambda r: r + noise.normal(0, 1e-3))), seconds=600)
    with pytest.raises(mabrrt.InvalidInput, match="valid must return booleans"):
        recovers.plan(yard(valid=lambda states: states[:, 0] - 2))


def test_a_slow_function_gets_few_calls_and_none_once_its_job_has_ended(recovers):
    calls = []
    problem = yard(after(0, lambda r: calls.append(time.sleep(0.005)) or r))
    result = recovers.plan(problem, seconds=0.05, workers=1)
    assert result.stop_reason == "seconds"
    assert len(calls) < 250


def test_ctrl_c_ends_the_job(recovers):
    once = threading.Lock()

    def interrupt(result):
        if once.acquire(blocking=False):
            os.kill(os.getpid(), signal.SIGINT)
        return result

    result = recovers.plan(yard(after(3000, interrupt)), seconds=600)
    assert result.status == "cancelled"


def test_ctrl_c_before_the_job_starts_leaves_none(recovers):
    calls = []

    def interrupt(result):
        if not calls:
            os.kill(os.getpid(), signal.SIGINT)
        calls.append(time.sleep(0.2))
        return result

    with pytest.raises(KeyboardInterrupt):
        recovers.plan(yard(after(8, interrupt)), seconds=600)
    assert len(calls) < 10
    assert all(job.stop_reason for job in recovers.jobs())


def test_a_function_cannot_plan_with_a_simulator(recovers):
    with pytest.raises(mabrrt.InvalidInput, match="cannot itself plan"):
        recovers.plan(yard(after(20, lambda _: recovers.plan(yard()))))


def test_a_simulator_that_is_gone_is_explained(recovers):
    stored = recovers.store(yard())
    callbacks._latest.clear()
    gc.collect()
    with pytest.raises(mabrrt.InvalidInput, match="is gone; keep the Simulator"):
        recovers.plan(stored, seconds=600)


def test_mistakes_in_the_declaration_are_named(own):
    with pytest.raises(mabrrt.InvalidInput, match="valid: must be a function, not a bool"):
        yard(valid=True)
    with pytest.raises(mabrrt.InvalidInput, match="/start: "):
        own.plan(yard(), start=[1, 1])
    problem = yard()
    problem["system"].step = None
    with pytest.raises(mabrrt.InvalidInput, match="/system/step: is required"):
        own.plan(problem)


def test_a_shared_daemon_refuses_it(client):
    with pytest.raises(mabrrt.InvalidInput, match=r"/system/type: .* use mabrrt\.plan"):
        client.plan(yard())


def test_the_manual_runs():
    page = (REPOSITORY / "docs/simulators.md").read_text().split("## MuJoCo")[0]
    code = "".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    names = {}
    exec(re.sub(r"seconds=[\d.]+", "iterations=1000, seed=1, workers=1", code), names)
    assert names["result"].solved and names["gentle"].solved
