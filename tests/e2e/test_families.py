"""Families of routes within one job, and the switches that turn learning off."""

from statistics import median

import pytest
from harness import body_of
from samples import outcome, seeded

from bench.common.many_ways import forest, many_ways

ROTOR = forest("planar-rotor", 2004).document  # its shortest way is a fifth slower than its best
ITERATIONS = 2500


def families_of(api, job):
    reply = api.get(f"/v1/jobs/{job['id']}/clusters")
    return [] if reply.status_code == 404 else body_of(reply, 200).get("families") or []


def test_the_bandit_tries_several_ways_and_the_best_is_listed_first(api):
    tried = []
    for seed in range(3):
        job = api.plan(seeded(ROTOR, ITERATIONS, seed=seed))
        families = families_of(api, job)
        costs = [family["cost"] for family in families]
        assert costs == sorted(costs)
        assert costs[0] == pytest.approx(job["cost"])
        assert all(each["states"][0] == pytest.approx(ROTOR["start"]) for each in families)
        tried.append(sum(family["pulls"] > 0 for family in families))
    assert median(tried) >= 2


def test_the_seed_fixes_the_families_though_another_thread_makes_them(api):
    first, second = (api.plan(seeded(ROTOR, ITERATIONS)) for _ in range(2))
    assert outcome(first) == outcome(second)
    assert families_of(api, first) == families_of(api, second) != []


def test_with_clusters_off_a_job_has_no_families(api):
    job = api.plan(seeded(ROTOR, ITERATIONS, planner={"arms": {"cluster": False}}))
    assert job["solved"]
    assert families_of(api, job) == []


@pytest.mark.statistical
@pytest.mark.parametrize("planner", [{}, {"bandit": "fixed"}, {"arms": {"cluster": False}}])
def test_detours_find_a_quicker_way_than_the_shortest_with_learning_or_without(api, planner):
    jobs = [api.plan(seeded(ROTOR, ITERATIONS, seed=seed, planner=planner)) for seed in range(3)]
    assert median(job["cost"] for job in jobs) < 6.2


def test_every_kind_of_problem_with_many_ways_is_solved(api):
    for problem in many_ways(range(1000, 1001)):
        job = api.plan(seeded(problem.document, budget={"solutions": 1, "iterations": 200_000}))
        assert job["solved"], problem.name
        assert api.check(problem.document, job["best"])["valid"], problem.name
