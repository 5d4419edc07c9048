"""What the planners do, over seeds and budgets in work."""

import json
from functools import cache
from statistics import median

import pytest
from arm_samples import accelerating_crane
from harness import faults_of
from samples import (
    ARM_KINDS,
    PAPER,
    TREE_ARMS,
    only_arms,
    outcome,
    point,
    pulls,
    seeded,
    sphere,
    unicycle,
    until_solved,
)

OPTIMA = {"a": 0.01591, "b": 0.08021, "c": 0.652, "d": 0.24468, "e": 0.10948}


def plan(api, scenario, iterations, seed=1, **planner):
    problem = api.example(f"scenario-{scenario}")
    return api.plan(seeded(problem, iterations, planner=planner, seed=seed))


def median_cost(api, scenario, **planner):
    return median(plan(api, scenario, 10_000, seed, **planner)["best"]["cost"] for seed in range(5))


@pytest.mark.statistical
@pytest.mark.parametrize("scenario", OPTIMA)
def test_no_cost_is_below_the_optimum(api, scenario):
    best = plan(api, scenario, 5000)["best"]
    verdict = api.check(api.example(f"scenario-{scenario}"), best)
    assert verdict["valid"]
    assert verdict["cost"] == best["cost"] > 0.999 * OPTIMA[scenario]


@pytest.mark.statistical
def test_clusters_find_the_cheap_way_round_that_the_baseline_misses(api):
    baseline = median_cost(api, "a", algorithm="ao-rrt")
    assert median_cost(api, "a", algorithm="mab-rrt-paper", max_transitions=500) < baseline / 2
    assert median_cost(api, "a", algorithm="mab-rrt") < baseline / 2


def test_the_baseline_has_no_bandit_and_no_clusters(api):
    job = plan(api, "b", 4000, algorithm="ao-rrt")
    assert job["stats"]["clusterings"] == pulls(job)["cluster"] == 0
    assert pulls(job)["random"] == pytest.approx(0.05 * 4000, rel=0.25)
    assert pulls(job)["goal"] == pytest.approx(0.05 * 4000, rel=0.25)


@pytest.mark.parametrize("bandit", ["kf-manb", "ucb1", "thompson"])
def test_the_papers_planner_clusters_after_each_solution(api, bandit):
    job = plan(api, "b", 1000, algorithm="mab-rrt-paper", bandit=bandit)
    assert job["stats"]["clusterings"] == job["stats"]["solutions"] > 0
    assert pulls(job)["cluster"] > 100


def test_candidates_set_the_steps_of_an_iteration(api):
    job = plan(api, "b", 500, algorithm="ao-rrt", candidates=300, random_share=0)
    mean_steps = 8  # of 1 to 15
    assert job["stats"]["steps"] == pytest.approx(500 * 300 * mean_steps, rel=0.01)


# ---- Switching arms off ----

# A point that moves straight to where it likes, and a body that has to steer.
DETOURS = [point(sphere([0.5, 0.5], 0.2)), unicycle(sphere([2, 1], 0.3))]


@pytest.mark.parametrize("kind", ARM_KINDS)
def test_an_arm_that_is_off_is_never_pulled_and_the_others_do_without_it(api, kind):
    planner = {"arms": {kind: False}}
    for problem in DETOURS:
        job = api.plan(seeded(problem, planner=planner))
        assert [each for each, is_on in job["planner"]["arms"].items() if not is_on] == [kind]
        assert pulls(job)[kind] == 0
        assert sum(pulls(job).values()) == job["stats"]["iterations"]
        best = job["best"] or api.plan(until_solved(problem, planner=planner))["best"]
        assert api.check(problem, best)["valid"]


def test_every_kind_of_arm_is_pulled_in_a_fixed_mix(api):
    jobs = [api.plan(seeded(problem, 2000, planner={"bandit": "fixed"})) for problem in DETOURS]
    jobs.append(api.plan(seeded(DETOURS[0], planner=PAPER | {"bandit": "fixed"})))
    far = unicycle(world={"min": [0, 0], "max": [40, 2]}, start=[39, 1, 3])
    jobs.append(api.plan(seeded(far, 2000, planner={"bandit": "fixed"})))
    jobs.append(api.plan(seeded(accelerating_crane(), 3, planner={"bandit": "fixed"})))
    pulled = {kind for job in jobs for kind, count in pulls(job).items() if count}
    assert pulled == set(ARM_KINDS) - {"experience", "mend"}  # which need earlier jobs


def test_a_list_of_all_the_first_methods_leaves_out_the_later_ones(api):
    def off(arms):
        planner = api.plan(seeded(DETOURS[0], 1, planner={"arms": arms}))["planner"]
        return {kind for kind, is_on in planner["arms"].items() if not is_on}

    first = ("frontier", "refine", "optimise", "connect", "shortcut")
    later = set(ARM_KINDS) - {*TREE_ARMS, *first}
    assert off(dict.fromkeys(first, False)) == {*first, *later}
    assert off(dict.fromkeys(first, False) | {"route": True}) == {*first, *later} - {"route"}
    assert off(dict.fromkeys(first, True)) == set()


@pytest.mark.parametrize("algorithm", ["mab-rrt-paper", "ao-rrt"])
def test_the_papers_planners_have_only_the_trees_arms(api, algorithm):
    job = plan(api, "b", 300, algorithm=algorithm, arms={"random": False, "frontier": True})
    assert {kind for kind, count in pulls(job).items() if count} <= set(TREE_ARMS) - {"random"}


@pytest.mark.parametrize(
    ("planner", "pointer", "words"),
    [
        (only_arms(), "/planner/arms", "no arm"),
        (only_arms("cluster"), "/planner/arms", "no arm"),
        (only_arms("frontier") | PAPER, "/planner/arms", "no arm"),
        ({"arms": {"optimize": False}}, "/planner/arms/optimize", 'did you mean "optimise"'),
        ({"arms": {"goal": "off"}}, "/planner/arms/goal", "true or false"),
        ({"arms": ["goal"]}, "/planner/arms", "object"),
    ],
)
def test_senseless_arms_are_named(api, planner, pointer, words):
    assert words in faults_of(api.post("/v1/jobs", json=seeded(point(), planner=planner)))[pointer]


# ---- Settings ----

SETTINGS = [
    ({}, {"candidates": 50}),
    ({}, {"explore_candidates": 1}),
    ({}, {"random_share": 0.2}),
    ({}, {"goal_bias": 0.3}),
    ({}, {"goal_share": 0.3}),
    ({"goal_share": 0.3, "explore_candidates": 1}, {"goal_penalty": 0}),
    ({}, {"max_nodes": 20}),
    ({}, {"bandit": "ucb1"}),
    ({}, {"bandit": "thompson"}),
    ({}, {"bandit": "fixed"}),
    ({"algorithm": "mab-rrt"}, {"bandit": "fixed"}),
    ({}, {"warmup": "bandit"}),
    ({}, {"initial_mean": 0.9}),
    ({}, {"initial_deviation": 0.5}),
    ({}, {"initial_eta": 100}),
    ({}, {"observation_variance": 0.1}),
    ({}, {"transition_variance": 0.1}),
    ({"bandit": "ucb1"}, {"ucb_exploration": 0.1}),
    (only_arms(*TREE_ARMS), {"clustering": "inline"}),
    ({}, {"reward_weight": 0}),
    ({}, {"min_cluster_size": [8, 9]}),
    ({}, {"min_samples": 9}),
    ({}, {"max_transitions": 30}),
    ({}, {"cluster_aim": "target"}),
    ({}, {"cluster_tries": 1}),
    ({}, {"perturbation": 2}),
    ({}, {"delta1": 0.5}),
    ({}, {"delta2": 0.5}),
    ({}, {"delta3": 5}),
    ({}, {"delta_floor": 2}),
]


@pytest.fixture(scope="module")
def usual_outcome(api):
    """Of a planner given as JSON. It repeats, so a difference from it is not chance."""

    @cache
    def find(planner):
        first, second = (outcome(plan(api, "b", 400, **json.loads(planner))) for _ in range(2))
        assert first == second
        return first

    return find


@pytest.mark.parametrize(("context", "change"), SETTINGS, ids=lambda each: ",".join(each))
def test_every_setting_changes_the_search(api, usual_outcome, context, change):
    planner = PAPER | context
    assert outcome(plan(api, "b", 400, **planner | change)) != usual_outcome(json.dumps(planner))
