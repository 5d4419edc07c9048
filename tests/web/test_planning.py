"""Pressing Plan, and all that the page then shows."""

import json
import subprocess

import pytest
from harness import PATIENCE, eventually
from playwright.sync_api import expect
from pytest import approx
from samples import (
    buried,
    close_to_a_post,
    endless,
    outcome,
    point,
    seeded,
    solved_at_once,
    unicycle,
    walled_off,
)


def test_the_page_shows_the_job_that_the_daemon_ran(user, api):
    assert user.pixels_of("path")["count"] == 0
    job = user.plan(2000)
    assert outcome(job) == outcome(api.plan(seeded(api.example("scenario-a"), 2000)))
    assert user.costs() == [approx(job["cost"], rel=1e-3)]
    assert user.sees("path")

    stairs = user.page.locator("#cost-chart .curve").get_attribute("d")
    assert stairs.count("V") == len(job["improvements"]) - 1 > 0
    rows = [row.split("\t") for row in user.page.locator("#arm-rows tr").all_inner_texts()]
    arms = job["stats"]["arms"]
    assert {name: int(pulls.replace(",", "")) for name, pulls, *_ in rows} == {
        name: arm["pulls"] for name, arm in arms.items() if arm["pulls"]
    }


def test_path_clusters_and_choices_show_while_it_runs_and_stop_keeps_the_best(user):
    user.choose("Planner", "mab-rrt-paper")
    user.set_budget(10**12)
    user.button("Plan").click()
    assert user.sees("path")
    expect(user.page.locator("#cluster-count")).to_contain_text("after")
    band = user.page.locator("#bandit-chart .band.cluster")
    expect(band).not_to_have_attribute("d", band.get_attribute("d"))
    assert user.jobs()[0]["status"] == "running"

    user.button("Stop").click()
    user.expect_verdict("Stopped")
    [job] = user.jobs()
    assert job["status"] == "cancelled"
    assert user.costs() == [approx(job["cost"], rel=1e-3)]
    with_clusters = user.picture()
    user.page.get_by_label("Clusters").uncheck()
    assert user.picture() != with_clusters


def test_the_families_of_routes_are_drawn_and_counted(user, api):
    families = api.get(f"/v1/jobs/{user.plan(2000)['id']}/clusters").json()["families"]
    expect(user.page.locator("#cluster-count")).to_contain_text(f"{len(families)} famil")
    with_families, path = user.picture(), user.pixels_of("path")["count"]
    user.page.get_by_label("Clusters").uncheck()
    assert user.picture() != with_families
    assert user.pixels_of("path")["count"] == approx(path, rel=0.05)


def test_a_change_stops_the_pages_own_job_but_not_one_that_it_only_watches(user, visit, api):
    user.set_budget(10**12)
    user.button("Plan").click()
    expect(user.button("Stop")).to_be_visible()
    [job] = user.jobs()

    onlooker = visit(f"#job={job['id']}")
    expect(onlooker.button("Stop")).to_be_visible()
    requests = []
    onlooker.page.on("request", lambda request: requests.append(request.url))
    with onlooker.page.expect_response("**/scene"):
        onlooker.field("Start x").fill("0.2")
    assert not [url for url in requests if "cancel" in url]

    user.field("Start x").fill("0.2")
    assert api.wait(job)["status"] == "cancelled"
    assert user.pixels_of("path")["count"] == 0


def test_a_comparison_gives_ao_rrt_the_same_problem_budget_and_seed(user, visit):
    user.page.get_by_label("Compare with ao-rrt").check()
    user.set_budget(3000)
    user.field("Seed").fill("")
    user.field("Workers").fill("")
    user.button("Plan").click()
    user.expect_verdict("ao-rrt")
    own, rival = user.jobs()
    assert [job["planner"]["algorithm"] for job in (own, rival)] == ["mab-rrt", "ao-rrt"]
    assert all(own[key] == rival[key] for key in ("name", "seed", "budget", "workers"))
    expect(user.page.locator("#job-settings")).to_have_text(f"Seed {own['seed']} · 1 worker")

    user.field("Seed").fill("7")
    user.button("Plan").click()
    assert eventually(lambda: [job["seed"] for job in user.jobs()] == [7, 7])
    user.expect_verdict("times as much")
    user.page.reload()
    user.expect_verdict("times as much")
    assert user.costs() == [approx(job["cost"], rel=1e-3) for job in user.jobs()]
    assert user.sees("path") and user.sees("rival")
    expect(user.page.locator("#cost-chart .curve")).to_have_count(2)


def test_no_path_and_no_need_for_one_are_told_apart(user):
    user.load(walled_off(), "walled")
    user.plan(verdict="No path found. The dotted one ends")
    assert user.sees("path")
    expect(user.button("CSV")).to_be_disabled()
    user.load(solved_at_once(), "there")
    user.plan(verdict="in the goal already")
    assert user.costs() == [0]


def test_a_proof_is_given_in_the_daemons_words(user):
    user.load(buried(), "buried")
    job = user.plan(verdict="No path exists")
    user.expect_verdict(job["stop_detail"].rstrip("."))
    user.open_tab("Jobs")
    expect(user.page.locator("#job-rows .status")).to_have_text(["infeasible"])


def test_warnings_show_once_for_both_rivals_and_go_with_their_job(user):
    user.load(close_to_a_post(), "cramped")
    user.page.get_by_label("Compare with ao-rrt").check()
    [warning] = user.plan()["warnings"]
    expect(user.page.locator("#warnings li")).to_contain_text([warning["detail"]])
    expect(user.page.locator("#warnings li")).to_have_count(1)
    user.field("Start y").fill("0.7")
    expect(user.page.locator("#warnings")).to_be_hidden()
    assert user.problem()["world"]["margin"] == 0.06


def test_markup_in_a_warning_or_a_proof_stays_text(user):
    markup = "<img src=x> & <b>bold</b>"

    def tamper(route):
        *earlier, data = route.fetch().text().rpartition("data: ")
        job = json.loads(data) | {"stop_reason": "infeasible", "stop_detail": markup}
        job["warnings"] = [{"code": "of_a_later_daemon", "detail": markup, "pointer": f"/{markup}"}]
        route.fulfill(body=f"{''.join(earlier)}{json.dumps(job)}\n\n")

    user.page.route("**/events", tamper)
    user.plan(verdict=markup)
    expect(user.page.locator("#warnings li")).to_contain_text(markup)
    expect(user.page.locator("#costs img, #costs b")).to_have_count(0)


def test_a_stream_that_breaks_is_resumed_with_no_event_twice(user):
    resumed_after = []

    def cut_the_first(route):
        resumed_after.append(route.request.headers.get("last-event-id"))
        if len(resumed_after) > 1:
            return route.continue_()
        events = route.fetch().text().split("\n\n")
        route.fulfill(body="\n\n".join([*events[:3], events[3][:20]]))

    user.page.route("**/events", cut_the_first)
    job = user.plan(2000)
    assert resumed_after == [None, "3"]
    stairs = user.page.locator("#cost-chart .curve").get_attribute("d")
    assert stairs.count("V") == len(job["improvements"]) - 1


def test_a_daemon_that_does_not_answer_is_reported_and_can_be_tried_again(user):
    user.page.route("**/v1/**", lambda route: route.abort())
    user.field("Start x").fill("0.2")
    expect(user.page.locator("#settings .fault")).to_contain_text("does not answer")
    user.page.unroute("**/v1/**")
    assert user.plan(2000)["best"]["states"][0] == [0.2, 0.1]
    expect(user.page.locator(".fault:visible")).to_have_count(0)


# ---- Playing ----


def test_the_robot_plays_from_the_start_to_the_goal(visit):
    user = visit(reduced_motion="no-preference")
    user.wait_for("scenario-a")
    user.load(unicycle())
    duration = user.plan(2000)["best"]["duration"]
    user.choose("Speed", "16×")  # noqa: RUF001
    expect(user.page.locator("#clock")).to_have_text(f"{duration:.2f} / {duration:.2f} s")

    # The body has far more of the colour than the line has.
    start, goal = user.place_of("start")[0], user.place_of("goal")[0]
    shares = []
    for time in ("0", "500", "1000"):
        user.page.get_by_role("slider").fill(time)
        shares.append((user.pixels_of("path")["middle"][0] - start) / (goal - start))
    assert shares[0] < 0.25 < 0.4 < shares[1] < 0.6 < 0.7 < shares[2]


@pytest.mark.parametrize(
    ("example", "color"), [("iiwa-wall", "link"), ("quadrotor-window", "path")]
)
def test_arms_and_quadrotors_move_in_a_view_that_turns(user, api, example, color):
    job = api.plan(seeded(api.example(example), budget={"solutions": 1}))
    user.page.goto(f"{api.url}/#job={job['id']}")
    user.expect_verdict("Solved")
    before = user.pixels_of(color)["middle"]
    user.page.get_by_role("slider").fill("1000")
    assert user.pixels_of(color)["middle"][0] > before[0] + 10

    start = user.place_of("start")
    corner = user.page.locator("#canvas").bounding_box()
    user.drag([corner["x"] + 5, corner["y"] + 5], [corner["x"] + 400, corner["y"] + 5])
    assert user.place_of("start")[0] > user.place_of("goal")[0]  # seen from behind
    user.button("Fit").click()
    assert user.place_of("start") == approx(start)


def test_a_box_around_the_tips_goal_is_drawn(user, api):
    ball = api.example("iiwa-wall") | {"goal": {"position": [0.5, 0, 0.8], "tolerance": 0.01}}
    pictures = set()
    for name, turn in ("upright", [0, 0, 0, 1]), ("turned", [1, 0, 0, 2]):
        box = {"size": [0.4, 0.4, 0], "orientation": turn}
        user.load(ball | {"goal": ball["goal"] | {"box": box}}, name)
        pictures.add(user.picture())
    assert len(pictures) == 2


def test_every_example_and_every_kind_of_robot_is_drawn_and_played(user, api):
    examples = user.page.locator("#example option:not([disabled])").all_inner_texts()
    listed = api.get("/v1/examples").json()["examples"]
    assert sorted(examples) == [each["name"] for each in listed if each["system"] != "plugin"]
    pictures = set()
    for example in examples:
        user.pick(example)
        pictures.add(user.picture())
    assert len(pictures) == len(examples)

    for name, problem in odd_problems(api).items():
        job = api.plan(seeded(problem | {"name": name}, budget={"solutions": 1, "steps": 200_000}))
        user.page.goto(f"{api.url}/#job={job['id']}")
        user.wait_for(name)
        user.page.get_by_role("slider").fill("500")
        assert user.sees("path"), name


def odd_problems(api):
    def moving(system, start, goal, size, **world):
        world |= {"min": [-3] * size, "max": [3] * size}
        goal = {"state": goal, "tolerance": 0.1}
        return {"system": {"type": system}, "world": world, "start": start, "goal": goal}

    wall = {"type": "box", "center": [2], "size": [0.2]}
    return {
        "line": moving("single_integrator", [0], [1], 1, obstacles=[wall]),
        "five": moving("single_integrator", [0] * 5, [1] * 5, 5),
        "acrobot": moving("acrobot_v0", [0] * 4, [3, 0, 0, 0], 2),
        "trailer": moving("car1_v0", [0] * 4, [2, 0, 0, 0], 2),
        "pole": moving("quad2dpole_v0", [0] * 8, [2] + [0] * 7, 2),
        "pendulum": api.example("pendulum-swing-up"),
    }


# ---- Taking results away ----


def test_the_curl_command_is_copied_and_makes_the_same_job(visit, api):
    user = visit(permissions=["clipboard-read", "clipboard-write"])
    user.wait_for("scenario-a")
    awkward = 'it\'s $(false) `false` \\ "x"\nEND\n'
    user.load(point(description=awkward))
    job = user.plan()
    user.button("Copy as curl").click()
    expect(user.page.locator("#curl-note")).to_have_text("Copied.")

    command = user.page.evaluate("navigator.clipboard.readText()")
    shell = subprocess.run(
        ["sh", "-c", command],
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        env={"no_proxy": "*"},
    )
    again = json.loads(shell.stdout.rsplit("data: ", 1)[1])
    assert outcome(again) == outcome(job)
    assert api.get(f"/v1/jobs/{again['id']}/problem").json()["description"] == awkward


def test_jobs_are_browsed_opened_and_deleted(user, api):
    oldest = api.plan(seeded(unicycle(name="oldest"), 2000))
    for _ in range(14):
        api.plan(seeded(solved_at_once()))
    api.submit(endless(point(name="newest"), workers=1))
    user.open_tab("Jobs")
    rows = user.page.locator("#job-rows tr")
    expect(rows).to_have_count(15)
    expect(rows.first).to_contain_text("newest")
    user.page.once("dialog", lambda dialog: dialog.accept())
    user.button("Older").click()
    user.page.get_by_role("link", name="oldest").click()
    user.expect_verdict("Solved")
    assert user.costs() == [approx(oldest["cost"], rel=1e-3)]
    assert user.problem() == unicycle(name="oldest")

    user.open_tab("Jobs")
    user.button("Newer").click()
    user.button("Delete newest").click()
    expect(rows.last).to_contain_text("oldest")
    assert "newest" not in [job["name"] for job in api.get("/v1/jobs").json()["jobs"]]


def test_a_jobs_row_names_its_planner_and_follows_it_without_losing_a_click(user, api):
    job = api.submit(endless(point(name="pressed"), workers=1, planner={"algorithm": "ao-rrt"}))
    user.open_tab("Jobs")
    row = user.page.get_by_role("row", name="pressed")
    expect(row).to_contain_text("ao-rrt")
    expect(user.page.locator("#job-rows tr")).to_have_count(1)
    row.get_by_role("link").hover()
    user.page.mouse.down()
    api.post(f"/v1/jobs/{job['id']}/cancel")
    expect(row).to_contain_text("cancelled")
    user.page.mouse.up()
    user.wait_for("pressed")


def test_a_link_to_a_job_that_is_gone_says_so(visit):
    user = visit(f"#job={'0' * 32}")
    expect(user.page.locator("#settings .fault")).to_contain_text("no job")
    user.pick("scenario-b")
    expect(user.page.locator("#settings .fault")).to_have_count(0)
