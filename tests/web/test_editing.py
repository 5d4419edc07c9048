"""Changing the problem: files, dragging, fields, and what the daemon objects to."""

import json
import math

from arm_samples import crane, kinematics
from harness import eventually
from mesh_samples import flyer, heron
from playwright.sync_api import expect
from pytest import approx
from samples import box, point, rover, seeded, sphere, unicycle

DYNOBENCH = """\
name: from-a-file
environment:
  min: [0, 0]
  max: [4, 2]
  obstacles:
    - type: box
      center: [1.5, 0.2]
      size: [0.2, 0.2]
    - type: box
      center: [2.5, 1.8]
      size: [0.3, 0.3]
robots:
  - type: unicycle1_v0
    start: [0.5, 1, 0]
    goal: [3.5, 1, 0]
"""


# ---- Files ----


def test_files_are_dropped_or_opened_in_any_format_that_the_daemon_reads(user, tmp_path):
    user.drop(DYNOBENCH.replace("\n", "\r\n").encode("utf-16"))
    user.wait_for("from-a-file · unicycle1_v0")
    expect(user.page.locator("#drop-cover")).to_be_hidden()
    assert [user.number("Goal x"), user.number("Goal tolerance")] == [3.5, 0.03]
    user.field("Goal tolerance").fill("0.3")
    assert user.plan(2000)["name"] == "from-a-file"

    path = tmp_path / "job.json"
    path.write_text(json.dumps(seeded(point(name="a-whole-job"))), "utf-8-sig")
    with user.page.expect_file_chooser() as chooser:
        user.button("Open…").click()
    chooser.value.set_files(path)
    user.wait_for("a-whole-job")


def test_a_faulty_file_opens_as_text_and_each_fault_leads_to_its_place(user):
    text = user.page.locator("#text")
    misspelt = json.dumps(point(box([0.5, 0.1], [0.1, 0.1]), sphere([0.5, 0.9], -7)), indent=1)
    for content, complaint, place in [
        ('{\n "system": {},\n "start": [1 2]\n}', "line 3", "2]"),
        (DYNOBENCH.replace("[0.3, 0.3]", "[0.3, wide]"), "obstacles/1/size/1", "wide]"),
        (misspelt, "obstacles/1/radius", '"radius": -7'),
        (
            '{"goal": {"state": [1], "tolerance": -1}, "system": {}}',
            "goal/tolerance",
            '"tolerance": -1}, "system": {}}',
        ),
        ("<robot/>", "this is XML", "<robot/>"),
    ]:
        user.drop(content)
        expect(text).to_have_value(content)
        user.page.locator("#source-faults").get_by_role("button", name=complaint).click()
        assert text.evaluate("(t) => t.value.slice(t.selectionStart, t.selectionEnd)") == place

    text.fill(DYNOBENCH)
    user.wait_for("from-a-file")
    expect(user.page.locator(".fault:visible")).to_have_count(0)
    expect(text).to_have_value(DYNOBENCH)


def test_a_changed_example_can_be_picked_afresh(user):
    example = user.page.get_by_role("combobox", name="Example")
    expect(example).to_have_value("scenario-a")
    user.field("Start x").fill("0.2")
    expect(example).to_have_value("")  # a list tells of no choice that it has already
    user.choose("Example", "scenario-a")
    expect(user.field("Start x")).to_have_value("0.1")


def test_a_users_text_is_never_markup(user, api):
    markup = "<img src=x onerror=alert(1)><b>bold</b>"
    user.load(point(description=markup), markup)
    expect(user.page.locator("#description")).to_have_text(markup)
    user.plan()
    user.open_tab("Jobs")
    expect(user.page.locator("#job-rows a")).to_have_text([markup])
    user.drop(json.dumps(point(**{"<b>bold": 1})))
    expect(user.page.locator("#source-faults")).to_contain_text('unknown field "<b>bold"')
    expect(user.page.locator("main b, main img")).to_have_count(0)


# ---- Dragging ----


def test_the_start_the_goal_and_obstacles_are_dragged_and_then_planned_with(user, api):
    triangle = {"type": "polygon", "vertices": [[1, 0.1], [1.4, 0.1], [1.2, 0.5]]}
    user.load(unicycle(box([2, 1], [0.4, 0.4], orientation=0.5), triangle))
    at = user.ruler([0.5, 1], [3.5, 1])
    user.drag(at([0.5, 1]), at([0.7, 1.5]))
    user.drag(at([3.5, 1]), at([3.2, 0.6]))
    user.drag(at([2.1, 1]), at([2.6, 1.7]))
    user.drag(at([1.2, 0.2]), at([0.7, 0.3]))
    user.drag(at([2, 1]), at([2.2, 1]))  # nothing is there any more, so this moves the view

    problem = api.get(f"/v1/jobs/{user.plan(2000)['id']}/problem").json()
    assert problem["start"] == approx([0.7, 1.5, 0], abs=0.005)
    assert problem["goal"]["state"] == approx([3.2, 0.6, 0], abs=0.005)
    assert problem["world"]["obstacles"] == [
        box(approx([2.5, 1.7], abs=0.005), [0.4, 0.4], orientation=0.5),
        triangle | {"center": approx([-0.5, 0.1], abs=0.005)},
    ]
    assert user.place_of("start") == approx(at([0.9, 1.5]), abs=3)


def test_dragging_finds_the_position_anywhere_in_a_state_and_stays_in_the_world(user):
    user.load(rover())  # its state is a clock, y and x; its goal is a box that is open to the right
    at = user.ruler([0.1, 0.5], [0.9, 0.5])
    user.drag(at([0.1, 0.5]), at([0.3, 1.02]))
    user.drag(at([0.9, 0.5]), at([0.8, 0.3]))
    problem = user.problem()
    assert problem["start"] == approx([0, 1, 0.3], abs=0.005)
    assert problem["goal"] == {
        "min": approx([None, 0.2, 0.6], abs=0.005),
        "max": approx([None, 0.4, None], abs=0.005),
    }


def test_in_space_a_drag_keeps_its_height_and_with_shift_changes_only_that(user):
    user.pick("quadrotor-window")
    before = user.problem()["start"]
    x, y = user.place_of("start")
    user.drag([x, y], [x + 30, y - 20])
    assert user.place_of("start") == approx([x + 30, y - 20], abs=3)
    level = user.problem()["start"]
    assert level[2:] == before[2:]

    user.page.keyboard.down("Shift")
    user.drag([x + 30, y - 20], [x + 30, y - 60])
    user.page.keyboard.up("Shift")
    lifted = user.problem()["start"]
    assert lifted[:2] == level[:2] and lifted[2] > level[2] + 0.2


def test_the_handles_are_in_place_the_moment_that_the_scene_is_back(user):
    place = user.place_of("start")
    user.open_tab("Source")
    user.field("Goal x").fill("0.5")  # which asks for a paint
    user.look()
    found = user.page.evaluate(
        """([x, y]) => {
          document.getElementById("scene-tab").click();
          return document.elementFromPoint(x, y).id;
        }""",
        place,
    )
    assert found == "start-handle"


def test_a_manipulator_follows_its_tip(user, api):
    user.pick("iiwa-wall")
    problem = user.problem()
    x, y = user.place_of("start")
    user.page.keyboard.down("Shift")
    user.drag([x, y], [x, y - 50])
    user.page.keyboard.up("Shift")

    def has_arrived():
        tips = kinematics(api, problem, problem["start"], user.problem()["start"])
        first, second = (tip["position"] for tip in tips)
        return (
            math.dist(user.place_of("start"), [x, y - 50]) < 8
            and math.dist(second[:2], first[:2]) < 0.02
            and second[2] > first[2] + 0.08
        )

    assert eventually(has_arrived)


def test_obstacles_are_added_and_removed_and_exemptions_follow_theirs(user):
    balls = [sphere([-2, i, 0], 0.1) for i in range(3)]
    exemptions = [{"link": "base", "obstacles": [0, 2]}, {"link": "boom", "obstacles": [1]}]
    user.load(crane(*balls, exemptions=exemptions))
    user.choose("Obstacle", "1: sphere")
    user.button("Remove").click()
    user.button("Add a box").click()
    user.field("Obstacle size z").fill("0.25")
    problem = user.problem()
    *kept, added = problem["world"]["obstacles"]
    assert kept == [balls[0], balls[2]]
    assert (added["type"], added["size"][2]) == ("box", 0.25)
    assert problem["system"]["exemptions"] == [{"link": "base", "obstacles": [0, 1]}]


def test_an_arm_of_meshes_is_edited_and_planned_and_its_cloud_stays_exempt(user):
    cloud = {"points": [[0.3, y / 10, 1] for y in range(-3, 4)], "radius": 0.03}
    exemptions = [{"link": "base", "obstacles": [0, 4]}]
    user.load(heron(world={"clouds": [cloud]}, system={"exemptions": exemptions}))
    user.choose("Obstacle", "1: mesh")
    user.field("Obstacle center z").fill("0.01")
    user.plan()
    user.button("Add a sphere").click()
    problem = user.problem()
    assert problem["world"]["obstacles"][1]["center"] == [0.45, -0.35, 0.01]
    assert problem["system"]["exemptions"] == [{"link": "base", "obstacles": [0, 5]}]


def test_a_cloud_is_drawn(user):
    pictures = []
    for name, radius in ("thin", 0.01), ("thick", 0.5), ("thin again", 0.01):
        user.load(flyer(clouds=[{"points": [[0, 1, 1]], "radius": radius}]), name)
        pictures.append(user.picture())
    assert pictures[0] == pictures[2] != pictures[1]


def with_obstacle_as(user, mesh):
    """The page is told that the one obstacle is this mesh, as for a shape that it does not know."""

    def answer(route):
        scene = route.fetch().json()
        scene["problem"]["world"]["obstacles"][0]["type"] = "novelty"
        primitives = scene["primitives"]
        primitives["obstacles"][0][0] = len(primitives["meshes"])
        primitives["meshes"].append(mesh)
        route.fulfill(json=scene)

    user.page.route("**/v1/scene", answer, times=1)


def picked_at(user, pixel):
    user.page.mouse.click(*pixel)
    return user.page.get_by_role("combobox", name="Obstacle", exact=True).input_value()


def test_an_unknown_concave_shape_is_drawn_picked_and_moved_by_its_primitive(user):
    with_obstacle_as(user, {"outline": [[-1, -1], [1, -1], [1, 0], [0, 0], [0, 1], [-1, 1]]})
    user.load(unicycle(box([2, 1], [1.2, 1.2])))
    at = user.ruler([0.5, 1], [3.5, 1])
    assert user.pixels_of("obstacle")["middle"] == approx(at([1.9, 0.9]), abs=4)
    assert [picked_at(user, at(place)) for place in ([2.2, 1.2], [2.4, 0.6])] == ["-1", "0"]
    user.field("Obstacle center x").fill("2.2")
    assert user.pixels_of("obstacle")["middle"] == approx(at([2.1, 0.9]), abs=4)


def test_in_space_an_obstacle_is_picked_by_its_faces_and_not_through_its_hole(user):
    def picked_in_the_middle(mesh, name):
        world = {"min": [0] * 3, "max": [4] * 3, "obstacles": [box([2] * 3, [3] * 3)]}
        problem = point(world=world, start=[4, 0, 0], goal={"state": [0, 4, 0], "tolerance": 0.1})
        with_obstacle_as(user, mesh)
        user.load(problem, name)
        area = user.page.locator("#canvas").bounding_box()
        return picked_at(user, [area["x"] + area["width"] / 2, area["y"] + 0.48 * area["height"]])

    def frame(hole):
        corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]]
        vertices = [[size * x, size * y, 0] for size in (1, hole) for x, y in corners]
        faces = [[i, (i + 1) % 4, 4 + (i + 1) % 4, 4 + i] for i in range(4)]
        return {"vertices": vertices, "faces": faces, "outlined": 4}

    lidded = frame(0.5) | {"faces": [*frame(0.5)["faces"], [4, 5, 6, 7]]}
    assert picked_in_the_middle(frame(0.5), "open") == "-1"
    assert picked_in_the_middle(lidded, "closed") == "0"


def test_an_obstacle_follows_its_fields_while_the_daemon_refuses_the_problem(user):
    user.load(unicycle(sphere([2, 1], 0.3)))
    user.field("Start x").fill("2")
    assert "collides" in user.fault_of(user.field("Start x"))
    user.choose("Obstacle", "0: sphere")
    user.field("Obstacle radius").fill("0.45")
    small = user.pixels_of("obstacle")["count"]
    user.field("Obstacle radius").fill("0.9")
    assert user.pixels_of("obstacle")["count"] > 3.5 * small > 0


def test_each_of_several_goals_has_its_fields_and_so_has_a_box(user):
    region = {"position": [0.5, 0, 0.5], "tolerance": 0.01, "box": {"size": [0.1, 0.1, 0.1]}}
    goals = [{"state": [0.5] * 7, "tolerance": 0.1}, region]
    user.load(
        {"system": {"type": "arm", "model": "iiwa7"}, "start": [0] * 7, "goal": {"any": goals}}
    )
    user.field("Goal 1 box size y").fill("0.4")
    assert user.problem()["goal"]["any"][1]["box"]["size"] == [0.1, 0.4, 0.1]
    user.plan()


def test_an_arms_listed_goals_show_however_small_they_are(user):
    goals = [{"state": [bend] * 7, "tolerance": 0.001} for bend in (-0.8, 0.8)]
    user.load(
        {"system": {"type": "arm", "model": "iiwa7"}, "start": [0] * 7, "goal": {"any": goals}}
    )
    assert user.sees("goal")


# ---- Faults ----


def test_faults_of_the_problem_appear_beside_their_fields_and_go_when_mended(user, api):
    user.load(unicycle(sphere([2, 1], 0.3)))
    at = user.ruler([0.5, 1], [3.5, 1])
    user.drag(at([0.5, 1]), at([2, 1]))
    assert "collides" in user.fault_of(user.field("Start x"))
    expect(user.page.locator("#viewport-fault")).to_contain_text("collides")
    user.button("Plan").click()
    expect(user.field("Start x")).to_be_focused()
    assert api.get("/v1/jobs").json()["jobs"] == []
    user.field("Start x").fill("0.5")
    expect(user.page.locator(".fault:visible")).to_have_count(0)

    user.choose("Obstacle", "0: sphere")
    for label, bad, good in [
        ("Start y", "one", "1"),
        ("Goal tolerance", "-1", "0.3"),
        ("Obstacle radius", "", "0.3"),
        ("Obstacle center x", "1e999", "2"),
    ]:
        user.field(label).fill(bad)
        assert user.fault_of(user.field(label))
        expect(user.page.locator("[aria-invalid=true]")).to_have_count(1)
        user.field(label).fill(good)
        expect(user.page.locator(".fault:visible, #viewport-fault:visible")).to_have_count(0)


def test_a_file_with_its_start_in_collision_is_mended_in_the_fields(user):
    user.drop(json.dumps(point(sphere([0.1, 0.5], 0.05), name="stuck")))
    assert "collides" in user.fault_of(user.field("Start 0"))
    user.field("Start 1").fill("0.8")
    user.wait_for("stuck")
    assert user.plan()["best"]["states"][0] == [0.1, 0.8]


def test_faults_of_the_settings_appear_beside_their_fields(user):
    fields = {"Budget": "0", "Seed": "1.5", "Workers": "many"}
    for label, value in fields.items():
        user.field(label).fill(value)
    user.button("Plan").click()
    assert all("must" in user.fault_of(user.field(label)) for label in fields)
    user.plan(2000)
    expect(user.page.locator("[aria-invalid=true]")).to_have_count(0)
