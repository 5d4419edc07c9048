"""Planning with experience, and seeing what a stored problem has learned."""

import math

import pytest
from playwright.sync_api import expect
from samples import point, sphere

POST = point(sphere([0.5, 0.5], 0.15))


def stored_ids(api):
    return [problem["id"] for problem in api.get("/v1/problems").json()["problems"]]


def fail_halfway(api, job):
    """Reports a robot that drifts along y and stops. Returns where."""
    steps = api.get(f"/v1/jobs/{job['id']}/solution?format=steps").json()
    planned = steps["states"][: len(steps["states"]) // 2]
    drift = 0.03 * math.dist(planned[0], planned[-1]) / len(planned)
    states = [[x, y + i * drift, *rest] for i, (x, y, *rest) in enumerate(planned)]
    times = [i * steps["step"] for i in range(len(states))]
    report = {"job": job["id"], "times": times, "states": states, "failed": True}
    assert api.post(f"/v1/problems/{job['problem_id']}/executions", json=report).status_code == 201
    return states[-1]


def test_a_new_start_keeps_the_stored_problem_and_a_new_obstacle_does_not(user, api):
    user.load(POST, "post")
    user.page.get_by_label("Plan with experience").check()
    first = user.plan()
    assert stored_ids(api) == [first["problem_id"]]
    expect(user.page.locator("#learned-summary")).to_have_text("1 motion and 0 executions.")

    user.field("Start y").fill("0.45")
    second = user.plan(verdict="It knew 1 motion")
    assert second["problem_id"] == first["problem_id"]
    assert second["best"]["states"][0] == [0.1, 0.45]

    user.button("Add a box").click()
    expect(user.page.locator("#learned")).to_be_hidden()
    user.button("Remove").click()
    expect(user.page.locator("#learned")).to_be_visible()


def test_a_rival_shares_the_stored_problem_but_not_its_experience(user):
    user.page.get_by_label("Plan with experience").check()
    user.page.get_by_label("Compare with ao-rrt").check()
    user.plan(verdict="ao-rrt")
    own, rival = user.jobs()
    assert own["problem_id"] == rival["problem_id"] is not None
    assert own["experience"] and not rival["experience"]


@pytest.mark.parametrize("example", [None, "point-3d"])
def test_a_report_appears_by_itself_and_can_be_forgotten(visit, api, example):
    problem = api.example(example) if example else POST | {"name": "post"}
    stored = api.post("/v1/problems", json=problem).json()["id"]
    user = visit(f"#problem={stored}")
    user.wait_for(problem["name"])
    job = user.plan()
    assert job["problem_id"] == stored and user.pixels_of("risk")["count"] == 0

    fail_halfway(api, job)
    expect(user.page.locator("#execution-rows")).to_contain_text("failed")
    expect(user.page.locator("#learned-summary")).to_contain_text("1 execution.")
    with_executions = user.picture()
    user.page.get_by_label("Executions").uncheck()
    without = user.picture()
    assert without != with_executions
    user.page.get_by_label("Executions").check()

    user.page.once("dialog", lambda dialog: dialog.accept())
    user.button("Forget").click()
    expect(user.page.locator("#learned-summary")).to_have_text("0 motions and 0 executions.")
    assert api.get(f"/v1/problems/{stored}/executions").json()["executions"] == []
    assert user.pixels_of("risk")["count"] == 0


def test_a_jobs_address_shows_where_the_robot_went_and_the_risk(visit, api):
    stored = api.post("/v1/problems", json=point(name="lane")).json()["id"]
    request = {"problem_id": stored, "budget": {"iterations": 300}, "workers": 1, "seed": 1}
    end = fail_halfway(api, api.plan(request))
    # A goal at what stopped it cannot be reached without risk.
    regions = api.get(f"/v1/problems/{stored}/experience").json()["regions"]
    [goal] = [region["center"][:2] for region in regions if region["blocked"]]
    job = api.plan(request | {"experience": True, "goal": {"state": goal, "tolerance": 0.005}})
    user = visit(f"#job={job['id']}")
    user.expect_verdict("1 execution")
    expect(user.page.locator("#learned-summary")).to_contain_text("was stopped in 1 place")
    shown = user.page.locator(".score .risk").inner_text().split()[1]
    assert float(shown) == pytest.approx(job["best"]["risk"], rel=1e-2)

    user.choose("Example", f"problem={stored}")
    expect(user.page.locator("#verdict")).to_contain_text("Press Plan")
    expect(user.field("Goal x")).to_have_value("0.9")
    assert user.sees("risk")
    to_screen = user.ruler([0.1, 0.5], [0.9, 0.5])
    x, y = user.pixels_of("risk")["middle"]
    assert to_screen([0.1, 0.5])[0] < x < to_screen([0.9, 0.5])[0]
    assert y == pytest.approx(to_screen(end)[1], abs=30)


def test_a_deleted_problem_is_stored_again(user, api):
    user.page.get_by_label("Plan with experience").check()
    first = user.plan()
    api.delete(f"/v1/problems/{first['problem_id']}")
    user.field("Start y").fill("0.15")
    second = user.plan()
    assert stored_ids(api) == [second["problem_id"]] != [first["problem_id"]]


def test_a_deleted_problem_does_not_hinder_a_plan_without_experience(user, api):
    user.page.get_by_label("Plan with experience").check()
    first = user.plan()
    user.page.get_by_label("Plan with experience").uncheck()
    user.field("Start y").fill("0.15")
    api.delete(f"/v1/problems/{first['problem_id']}")
    assert user.plan().get("problem_id") is None
    assert stored_ids(api) == []


def test_a_double_click_stores_one_problem(user, api):
    user.page.get_by_label("Plan with experience").check()
    user.set_budget(300)
    user.page.evaluate("[1, 2].forEach(() => document.getElementById('plan').click())")
    user.expect_verdict("Solved")
    assert len(stored_ids(api)) == 1


def test_a_patched_job_is_planned_again_and_edited_with_its_patch(visit, api):
    stored = api.post("/v1/problems", json=point()).json()["id"]
    patch = {"obstacles": POST["world"]["obstacles"]}
    job = api.plan({"problem_id": stored, "world_patch": patch}, iterations=300)
    user = visit(f"#job={job['id']}")
    user.expect_verdict("Solved")
    with user.page.expect_response("**/v1/jobs") as posted:
        user.plan()
    assert posted.value.request.post_data_json["world_patch"] == patch

    with user.page.expect_response("**/scene"):
        user.field("Start x").fill("0.2")
    assert user.problem()["world"]["obstacles"] == patch["obstacles"]
    assert "world_patch" not in user.problem()
