"""The race's own logic: optima, generators, replays, saved results and OMPL's log."""

import copy
import math
import os
from dataclasses import replace
from pathlib import Path

import pytest
from contract import REPOSITORY
from harness import BINARY, body_of

from bench.common.errors import BenchmarkError
from bench.common.generators import ROBOTS, box, obstacle_map, reward_field
from bench.common.optimum import find_optimum
from bench.common.problems import example
from bench.common.progress import Progress
from bench.race import check, release
from bench.race.methods import without
from bench.race.ompl_log import format_log
from bench.race.race import Options, Race
from bench.race.records import Record
from bench.race.results import ratio, summarise
from bench.race.runs import Run, Runs, Side
from bench.race.slots import open_slots
from bench.race.unit_systems import UnitSystem, convert


def field(start, goal, regions=(), obstacles=()):
    return {
        "world": {"min": [0, 0], "max": [1, 1], "obstacles": list(obstacles)},
        "start": start,
        "goal": {"state": goal, "tolerance": 0.05},
        "cost": {"background": 0, "regions": list(regions)},
    }


def run_with(*moments, seed=1):
    improvements = [{"cost": cost, "seconds": seconds} for cost, seconds in moments]
    stats = {"seconds": 2.0, "iterations": 7, "steps": 90}
    return Run("p", "SST", seed, {"goal_bias": 0.05}, {"seconds": 2}, improvements, stats)


@pytest.mark.statistical
@pytest.mark.parametrize(
    ("letter", "known"),
    [("a", 0.01591), ("b", 0.08021), ("c", 0.65200), ("d", 0.24468), ("e", 0.10948)],
)
def test_the_optima_of_the_scenarios_are_the_known_ones(letter, known):
    assert find_optimum(example(f"scenario-{letter}").document) == pytest.approx(known, rel=3e-4)


def test_the_optimum_bends_by_snells_law():
    # The sines are 0.6 below and 0.8 above, so the costs per metre must be as 4 to 3.
    cheap_half = box([0.5, 0.75], [1, 0.5]) | {"reward": 0.25}
    problem = field([0.113, 0.1], [0.813, 0.8], [cheap_half])
    assert find_optimum(problem) == pytest.approx(0.5 + 0.75 * (0.5 - 0.05), rel=1e-4)


def test_there_is_no_optimum_behind_a_wall_of_two_boxes_that_touch():
    halves = [box([x, 0.5], [0.5, 0.1]) for x in (0.25, 0.75)]
    assert find_optimum(field([0.5, 0.1], [0.5, 0.9], obstacles=halves)) == math.inf


def test_a_seed_fixes_a_random_problem():
    assert reward_field(1) == reward_field(1)
    assert reward_field(1).document["cost"] != reward_field(2).document["cost"]
    assert obstacle_map("puck", 1) == obstacle_map("puck", 1)
    assert obstacle_map("puck", 1).document["world"] != obstacle_map("puck", 2).document["world"]


def test_the_daemon_takes_every_kind_of_random_problem(api):
    for seed in range(5):
        for problem in [reward_field(seed), *(obstacle_map(robot, seed) for robot in ROBOTS)]:
            stored = body_of(api.post("/v1/problems", json=problem.document), 201)
            api.delete(f"/v1/problems/{stored['id']}")


def test_other_units_hold_the_same_problem():
    problem, units = example("scenario-c"), UnitSystem("far, in mm", metre=1000, offset=3)
    moved = find_optimum(convert(problem, units).document) / units.cost_unit(problem)
    assert moved == pytest.approx(0.652, rel=3e-4)


def test_a_run_with_no_solution_counts_as_the_worst():
    runs = Runs([run_with((5, 0.1), (3, 1.0)), run_with((4, 0.5)), run_with()])
    assert (runs.cost(), runs.cost(within=0.5), runs.cost(within=0.2)) == (4, 5, math.inf)
    assert (runs.spent(), runs.spent(to_reach=4), runs.solved()) == (0.5, 1.0, 2)


def test_a_summary_counts_the_problems_that_its_mean_leaves_out():
    assert ratio(0.1 + 0.2, 0.3) == 1
    ratios = [0.5, 0.125, ratio(1, math.inf), ratio(math.inf, math.inf), ratio(math.inf, 1)]
    assert summarise(ratios) == (
        "0.250x (0.125x to 0.500x) on 2; 2 unsolved; 1 unsolved by the baseline only"
    )
    assert summarise([0.25, math.inf], as_speedup=True) == "4.0x on 1; 1 unsolved"


def test_the_log_ends_every_value_with_its_separator():
    runs = Runs([run_with((5, 0.1), (3, 1.0)), run_with(seed=2)])
    lines = format_log("an experiment", runs, "a machine", "2030-01-02 03:04:05").splitlines()
    assert lines[0] == "Experiment an_experiment"
    assert lines[-9:] == [
        "1; 2.0; 3; 0.1; 7; 90; 1; ",
        "0; 2.0; inf; inf; 7; 90; 2; ",
        "2 progress properties for each run",
        "best cost REAL",
        "time REAL",
        "2 runs",
        "5,0.1,;3,1.0,;3,2.0,;",
        "inf,2.0,;",
        ".",
    ]


@pytest.fixture(scope="module")
def slots():
    build = Path(os.environ.get("MABRRTD", REPOSITORY / "build/mabrrtd")).parent
    with open_slots(build, [[min(os.sched_getaffinity(0))]]) as opened:
        yield opened


UNTIL_SOLVED = {"solutions": 1, "iterations": 100_000}


def test_saved_runs_stand_in_for_the_same_requests_only(slots, tmp_path):
    options, problems = Options(seed_count=2), [reward_field(1)]
    race = Race(options, slots, {}, Progress())
    runs = race.run_all(problems, [Side("ours", UNTIL_SOLVED)])
    assert runs.solved() == 2
    Record("a machine", "today", options, race.kept).save(tmp_path / "saved.json")

    record = Record.load(tmp_path / "saved.json")
    again = Race(record.options, None, record.runs, Progress())
    assert again.run_all(problems, [Side("ours", UNTIL_SOLVED)]) == runs
    with pytest.raises(BenchmarkError, match="not saved"):
        again.run_all(problems, [Side("ours", {"iterations": 1})])


def test_a_false_solution_or_cost_fails_the_race(slots):
    problem = reward_field(1).document
    with slots.borrow() as slot:
        job = slot.plan({"problem": problem, "budget": UNTIL_SOLVED, "seed": 1})
        slot.replay(problem, job)

        astray, boastful = copy.deepcopy(job), copy.deepcopy(job)
        astray["best"]["states"][-1][0] += 0.01
        boastful["improvements"][-1]["cost"] *= 0.999
        with pytest.raises(BenchmarkError, match="not valid"):
            slot.replay(problem, astray)
        with pytest.raises(BenchmarkError, match="claims a cost"):
            slot.replay(problem, boastful)


def test_the_released_side_runs_on_the_daemon_that_is_named(slots, monkeypatch):
    sides = release.both(UNTIL_SOLVED)
    for named, expected in (("none", ["ours"]), (str(BINARY), ["ours", "released"])):
        monkeypatch.setenv("RELEASED_MABRRTD", named)
        race = Race(Options(seed_count=1, release=release.find_release()), slots, {}, Progress())
        runs = race.run_all([reward_field(1)], sides)
        assert (runs.sides(), runs.solved()) == (expected, len(expected))
    with slots.borrow() as slot:
        assert slot.released(Path(BINARY)).daemon.url != slot.daemon.url


def runs_of(**moments_by_side):
    """Each side has one moment, of a cost and a time, on each of the problems a and b."""
    return Runs(
        replace(run_with(moment), problem=name, side=side)
        for side, moments in moments_by_side.items()
        for name, moment in zip("ab", moments, strict=True)
    )


@pytest.mark.parametrize(
    ("ours", "summary"),
    [
        ([4, 1], "1.000x (0.500x to 2.0x) on 2; worst: a; higher on 1"),
        ([1, math.inf], "0.500x on 1; 1 unsolved; worst: b; higher on 1"),
    ],
)
def test_no_lost_problem_hides_in_the_comparison_with_a_release(ours, summary):
    runs = runs_of(ours=[(each, 1) for each in ours], released=[(2, 1)] * 2)
    _, row = release.compare_costs("Cost", runs)
    assert row.result == summary


def test_times_are_a_speed_up_over_a_release_or_else_stand_alone():
    runs = runs_of(ours=[(1, 0.001), (1, 0.009)], released=[(1, 0.018), (1, 0.0045)])
    _, row = release.compare_times("First", runs)
    assert row.result == "3.0x (0.500x to 18.0x) on 2; worst: b; median 5.00 against 11.2 ms"
    _, row = release.compare_times("First", runs.of(side="ours"))
    assert (row.measure, row.result) == ("First: median ms", "5.00")


@pytest.mark.statistical
def test_the_check_passes_other_seeds_and_fails_a_planner_without_its_optimiser(slots):
    def figures(first_seed, planner):
        race = Race(Options(6, first_seed), slots, {}, Progress())
        return check.measure(race, [example("car-with-grip-limit")], planner)

    def worse(measured):
        return [each.figure for each in check.compare(recorded, measured) if each.is_clearly_worse]

    recorded = figures(1, {})
    assert worse(figures(21, {})) == []
    assert worse(figures(1, without("optimise", "windows", "route"))) != []


def test_the_check_allows_for_the_spread_of_the_seeds():
    def is_worse(figure, rise, error):
        (change,) = check.compare({"p": {figure: [5, error]}}, {"p": {figure: [5 + rise, error]}})
        return change.is_clearly_worse

    assert is_worse("steps", 0.5, error=0.05)
    assert not is_worse("steps", 0.5, error=0.2)
    assert not is_worse("steps", -3, error=0)
    assert is_worse("cost", 0.02, error=0)
    assert not is_worse("cost", 0.005, error=0)
    with pytest.raises(BenchmarkError, match="other problems"):
        check.compare({"p": {}}, {"q": {}})
