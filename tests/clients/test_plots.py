"""Pictures, judged by their pixels and by what is on their axes."""

import sys

import mabrrt
import numpy as np
import pytest
from mabrrt.plots import style
from matplotlib import colors, pyplot
from PIL import Image
from problems import PILLAR, QUICK, TURRET, WALLED


@pytest.fixture(autouse=True)
def no_windows():
    pyplot.switch_backend("agg")
    yield
    pyplot.close("all")


def color_at(ax, *place) -> str:
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())
    x, y = ax.transData.transform(place)
    return colors.to_hex(pixels[len(pixels) - round(y), round(x)] / 255)


def drawn(ax, label):
    [artist] = [each for each in ax.get_children() if each.get_label() == label]
    return artist


def test_the_world_is_where_the_problem_puts_it(client):
    turned = {"type": "box", "center": [2, 1], "size": [1.4, 0.2], "orientation": np.pi / 4}
    wedge = {"type": "polygon", "vertices": [[0, 0], [0.4, 0], [0, 0.4]], "center": [0.1, 0.1]}
    grid = {"resolution": 0.2, "origin": [3.8, 1.4, np.pi / 2], "data": [[100, 0], [0, 0]]}
    region = {"type": "sphere", "center": [3, 0.3], "radius": 0.2, "reward": 1}
    problem = PILLAR | {"world": PILLAR["world"] | {"obstacles": [turned, wedge], "grid": grid}}
    problem["cost"] = {"type": "reward_field", "regions": [region]}
    result = client.plan(problem, **QUICK)
    ax = result.plot(clusters=False)

    solid = [color_at(ax, *place) == style.OBSTACLE for place in [(2.3, 1.3), (2.3, 0.7)]]
    solid += [color_at(ax, *place) == style.OBSTACLE for place in [(0.2, 0.2), (0.45, 0.45)]]
    solid += [color_at(ax, *place) == style.OBSTACLE for place in [(3.7, 1.5), (3.5, 1.5)]]
    assert solid == [True, False] * 3
    assert color_at(ax, 3, 0.15) == colors.to_hex(style.REWARDS(1.0))
    assert (ax.get_xlim(), ax.get_ylim()) == ((0, 4), (0, 2))
    assert drawn(ax, "path").get_xydata().tolist() == result.states.tolist()


def with_scene_changed(monkeypatch, change):
    """As if another version of the daemon had answered."""
    ask = mabrrt.plots.ask

    def ask_and_change(*arguments):
        scene, frames = ask(*arguments)
        change(scene)
        return scene, frames

    monkeypatch.setattr(mabrrt.plots, "ask", ask_and_change)


def test_a_shape_that_the_client_does_not_know_is_drawn_from_its_primitive(client, monkeypatch):
    def add_an_ell(scene):
        meshes = scene["primitives"]["meshes"]
        scene["problem"]["world"]["obstacles"] = [{"type": "ell"}]
        scene["primitives"]["obstacles"] = [[len(meshes), 0.2, 0.2, 1, 0.2, 0.1, 0]]
        meshes.append({"outline": [[0, 0], [3, 0], [3, 1], [1, 1], [1, 3], [0, 3]]})

    with_scene_changed(monkeypatch, add_an_ell)
    ax = client.plan(PILLAR, **QUICK).plot(clusters=False)
    places = [(0.7, 0.2), (0.3, 0.6), (0.5, 0.4)]
    assert [color_at(ax, *place) == style.OBSTACLE for place in places] == [True, True, False]


def test_a_daemon_that_sends_no_primitives_is_said_to_be_too_old(client, monkeypatch):
    with_scene_changed(monkeypatch, lambda scene: scene.pop("primitives"))
    result = client.plan(PILLAR, **QUICK)
    for draw in result.plot, result.animate, lambda: result.save("a.png"):
        with pytest.raises(mabrrt.Error, match=r"too old.*update mabrrtd"):
            draw()


def test_clusters_and_the_cost_against_time(client):
    result = client.plan(client.example("scenario-a"), algorithm="mab-rrt-paper", **QUICK)
    assert len(drawn(result.plot(), "clusters").get_segments()) > 10
    line = drawn(result.plot_cost(label="paper"), "paper").get_xydata()
    assert line[:-1].tolist() == [[each.seconds, each.cost] for each in result.improvements]
    assert line[-1].tolist() == [result.job["stats"]["seconds"], result.cost]


def test_a_nearest_miss_is_dashed_and_cannot_be_played(client):
    result = client.plan(WALLED, **QUICK)
    assert drawn(result.plot(), "nearest miss").get_linestyle() == "--"
    with pytest.raises(mabrrt.NoSolution):
        result.animate()


def test_no_line_crosses_the_frame_where_an_angle_wraps(client):
    states = [{"name": "angle", "angle": True}]
    system = {"type": "equations", "states": states, "derivatives": {"angle": "u"}}
    system["controls"] = [{"name": "u", "min": 0, "max": 1}]
    wheel = {"system": system, "start": [3], "goal": {"min": [-3], "max": [-2.5]}}
    angles = drawn(client.plan(wheel, **QUICK).plot(), "path").get_xdata()
    assert np.isnan(angles).sum() == 1 and np.nanmax(np.abs(np.diff(angles))) < 1


def test_a_manipulator_is_drawn_in_3d_with_the_path_of_its_tip(client):
    result = client.plan(TURRET, **QUICK)
    x, y, _ = drawn(result.plot(), "path").get_data_3d()
    assert np.hypot(x, y) == pytest.approx(result.states[:, 1] + 0.15)
    with pytest.raises(mabrrt.InvalidInput, match="projection='3d'"):
        result.plot(pyplot.figure().add_subplot())


def test_the_box_of_a_tips_goal_is_drawn(client):
    def faces(**more):
        goal = {"position": [-0.5, 0, 0], "tolerance": 0.01} | more
        axes = client.plan(TURRET | {"goal": goal}, **QUICK).plot()
        axes.figure.canvas.draw()
        return [len(each.get_paths()) for each in axes.collections]

    assert (
        faces(box={"size": [0.2, 0.1, 0], "orientation": [0, 0, 1, 1]}).count(6)
        == faces().count(6) + 1
    )


def test_an_animation_carries_the_robot_from_start_to_goal(client):
    client.plan(PILLAR, **QUICK).animate(seconds=1, fps=3).save("path.gif", "pillow", dpi=60)
    orange, places = np.array(colors.to_rgb(style.ROBOT)) * 255, []
    with Image.open("path.gif") as movie:
        for index in range(movie.n_frames):
            movie.seek(index)
            is_robot = np.abs(np.asarray(movie.convert("RGB")) - orange).max(axis=2) < 12
            places.append(np.median(is_robot.nonzero()[1]) / movie.width)
    assert places == pytest.approx([0.18, 0.5, 0.82], abs=0.07)


def test_saving_a_picture_leaves_pyplot_alone(client):
    client.plan(client.example("point-3d"), **QUICK).save("path.png")
    assert Image.open("path.png").format == "PNG" and not pyplot.get_fignums()


def test_a_missing_extra_says_what_to_install(client, monkeypatch):
    result = client.plan(PILLAR, **QUICK)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "onnx", None)
    for draw in result.plot, result.plot_cost, result.animate, lambda: result.save("a.png"):
        with pytest.raises(mabrrt.MissingExtra, match="pip install matplotlib"):
            draw()
    with pytest.raises(ImportError, match="pip install onnx"):
        mabrrt.layers_from_onnx("m.onnx")


def test_families_and_regions_lie_beneath_the_path(client):
    stored = client.store(PILLAR)
    first = client.plan(stored, **QUICK)
    half = len(first.times) // 2
    client.report(first, first.times[:half], first.states[:half], failed=True)
    result = client.plan(stored, experience=True, **QUICK | {"iterations": 3000})
    [region] = [each for each in client.experience(stored).regions if each.blocked]

    ax = result.plot()
    families, path = drawn(ax, "families"), drawn(ax, "path")
    lines = [line.tolist() for line in families.get_segments()]
    assert lines == [family.states.tolist() for family in result.families()[:8]]
    assert families.zorder < path.zorder and families.get_alpha() < 0.5
    assert drawn(ax, "blocked").get_xydata().tolist() == [list(region.center[:2])]
    assert "blocked" not in [each.get_label() for each in first.plot().get_children()]


def test_several_goals_are_drawn_and_the_one_reached_is_named(client):
    goals = [{"position": [x, 0, 0], "tolerance": 0.01} for x in (-9, -0.5)]
    result = client.plan(TURRET | {"goal": {"any": goals}}, **QUICK)
    assert result.goal_index == 1
    assert [line.get_marker() for line in result.plot().lines].count("*") == 2
