"""A job's solution, clusters and plot."""

import csv
import re
from xml.etree import ElementTree

import pytest
import yaml
from harness import body_of, faults_of
from samples import box, endless, point, seeded, solved_at_once, unicycle, until_solved, walled_off


@pytest.fixture(scope="module")
def driven(api):
    return api.plan(until_solved(unicycle()))


@pytest.fixture(scope="module")
def clustered(api):
    return api.plan(seeded(api.example("scenario-a"), 1000))


def get(api, job, part):
    return api.get(f"/v1/jobs/{job['id']}/{part}")


# ---- Solutions ----


def test_the_solution_is_the_best(api, driven):
    assert get(api, driven, "solution").json() == driven["best"]
    assert get(api, driven, "solution?format=json").json() == driven["best"]


def test_csv_has_a_row_for_each_step(api, driven):
    best = driven["best"]
    header, *rows = csv.reader(get(api, driven, "solution?format=csv").text.splitlines())
    assert header == ["time", "x", "y", "theta", "v", "omega"]
    assert len(rows) == round(best["duration"] / 0.1) + 1
    assert [row[0] for row in rows[:4]] == ["0", "0.1", "0.2", "0.3"]
    assert [float(cell) for cell in rows[0][1:]] == best["states"][0] + best["controls"][0]
    assert [float(cell) for cell in rows[-1][1:4]] == best["states"][-1]
    assert rows[-1][4:] == ["", ""]


def test_the_dynobench_export_passes_the_check(api, driven):
    exported = yaml.safe_load(get(api, driven, "solution?format=dynobench").text)
    assert exported["num_actions"] == len(exported["actions"]) == len(exported["states"]) - 1
    assert exported["cost"] == pytest.approx(0.1 * len(exported["actions"]))
    assert api.check(unicycle(), exported)["valid"]


def test_a_solution_with_no_controls_is_exported(api):
    job = api.plan(solved_at_once())
    assert get(api, job, "solution?format=csv").text == "time,x,y,vx,vy\n0,0.9,0.5,,\n"
    assert yaml.safe_load(get(api, job, "solution?format=dynobench").text)["actions"] == []


def test_a_near_miss_is_never_given_as_the_solution(api):
    job = api.plan(seeded(walled_off()))
    assert "no solution" in body_of(get(api, job, "solution"), 404)["detail"]


def test_an_unknown_format_suggests_the_nearest(api, driven):
    assert 'did you mean "csv"' in faults_of(get(api, driven, "solution?format=cs"))["?format"]


# ---- Clusters ----


def test_clusters_have_a_row_and_a_label_for_each_transition(api, clustered):
    clusters = body_of(get(api, clustered, "clusters"), 200)
    for name in ("parents", "children", "rewards", "labels"):
        assert len(clusters[name]) == clusters["transition_count"] > 0
    assert {len(row) for row in clusters["parents"] + clusters["children"]} == {2}
    assert set(clusters["labels"]) - {-1} == set(range(clusters["cluster_count"]))

    rows = zip(clusters["rewards"], clusters["labels"], strict=True)
    first = [reward for reward, label in rows if label == 0]
    assert clusters["cluster_rewards"][0] == pytest.approx(sum(first) / len(first))


def test_the_baseline_has_no_clusters(api):
    job = api.plan(seeded(point()), algorithm="ao-rrt")
    assert "no clusters" in body_of(get(api, job, "clusters"), 404)["detail"]


# ---- Plots ----


def layers_of(api, job):
    reply = get(api, job, "plot.svg")
    assert reply.status_code == 200
    assert not re.search(r"\b(nan|inf)\b", reply.text)
    return {node.get("id"): node for node in ElementTree.fromstring(reply.text).iter()}


def places_of(layers, node, size):
    """The corners of an SVG path, in a world that runs from 0 to `size`."""
    left, top, width, height = (
        float(layers["world"].get(k)) for k in ("x", "y", "width", "height")
    )
    return [
        [(float(x) - left) / width * size[0], (1 - (float(y) - top) / height) * size[1]]
        for x, y in re.findall(r"[ML](\S+) ([^LZ]+)", node.get("d"))
    ]


def test_a_plot_shows_the_world_the_clusters_and_the_path(api, clustered):
    layers = layers_of(api, clustered)
    labels = get(api, clustered, "clusters").json()["labels"]
    assert len(layers["obstacles"]) == 2
    assert len(layers["rewards"]) == 1 + 3
    assert len(layers["transitions"]) == sum(label >= 0 for label in labels)
    assert 0 < len(layers["clusters"]) <= max(labels) + 1
    assert {"start", "goal"} <= layers.keys()

    path = places_of(layers, layers["path"][-1], [1, 1])
    assert path[0] == pytest.approx([0.1, 0.1], abs=1e-3)
    assert path[-1] == pytest.approx(clustered["best"]["states"][-1], abs=1e-3)


def test_a_plot_turns_a_box_anticlockwise_and_shows_the_body(api):
    turned = box([2, 1], [1, 0.5], orientation=0.6435011)  # cosine 0.8, sine 0.6
    layers = layers_of(api, api.plan(until_solved(unicycle(turned))))
    corners = sorted(places_of(layers, layers["obstacles"][0], [4, 2]))
    expected = [[1.45, 0.9], [1.75, 0.5], [2.25, 1.5], [2.55, 1.1]]
    assert corners == [pytest.approx(corner, abs=1e-3) for corner in expected]
    assert len(layers["body"]) > 3


def test_a_plot_tells_a_near_miss_from_a_path(api):
    layers = layers_of(api, api.plan(seeded(walled_off())))
    assert "nearest-miss" in layers
    assert "path" not in layers


@pytest.mark.parametrize(("dimensions", "size"), [(1, 1), (3, 1), (32, 1), (2, 1e-9), (2, 1e9)])
def test_any_world_can_be_plotted(api, dimensions, size):
    def at(share):
        return [share * size] * dimensions

    problem = {
        "system": {"type": "single_integrator"},
        "world": {"min": at(0), "max": at(1), "obstacles": [box(at(0.9), at(0.1))]},
        "start": at(0.1),
        "goal": {"min": [0.5 * size] + [None] * (dimensions - 1), "max": [None] * dimensions},
    }
    layers = layers_of(api, api.plan(seeded(problem, 50)))
    assert len(layers["obstacles"]) == len(layers["goal"]) == 1


def test_a_name_stays_text(api):
    name = "</text><script>alert('&amp;')</script>]]>\r\ndata: \x1b\uffff\U0001f916"
    job = api.plan(solved_at_once() | {"name": name})
    assert job["name"] == api.wait_for_event(job, "done").data["name"] == name

    picture = ElementTree.fromstring(get(api, job, "plot.svg").text)
    assert picture.find(".//{*}script") is None
    assert picture.find("{*}title").text == re.sub("[\r\n\x1b\uffff]", " ", name)
    assert "script" not in api.log()


def test_a_running_job_has_a_solution_and_a_plot(api):
    job = api.submit(endless())
    api.wait_for_event(job, "improvement")
    solution, layers = get(api, job, "solution").json(), layers_of(api, job)
    api.cancel(job)
    assert api.check(point(), solution)["valid"]
    assert "path" in layers
