"""Reading packed arrays, maps, declared systems and their costs."""

import base64
import json
import textwrap
import zlib

import numpy
import pytest
from contract import SPECIFICATION, validate
from harness import WAIT, body_of, faults_of
from samples import changed, outcome, packed, point, pointers_in, rover, seeded, sphere

DTYPES = SPECIFICATION["components"]["schemas"]["PackedArray"]["properties"]["dtype"]["enum"]
CELLS = [[0, 100, 0], [0, 0, 100]]


def clearances(api, problem, states):
    request = {"problem": problem, "states": states}
    measured = body_of(api.post("/v1/clearance", json=request), 200)["clearances"]
    validate(request, "ClearanceRequest")
    return measured


def gridded(**grid):
    """Cells with a side of 1, and a start outside them."""
    world = {"min": [-1, -1], "max": [9, 9], "grid": {"resolution": 1} | grid}
    return point(world=world, start=[-0.5, -0.5])


def occupied(api, columns, rows=1, **grid):
    """Which cells are obstacles, bottom row first."""
    centers = [[x + 0.5, y + 0.5] for y in range(rows) for x in range(columns)]
    return [int(each < 0) for each in clearances(api, gridded(**grid), centers)]


def refusal(api, problem):
    [fault] = faults_of(api.post("/v1/problems", json=problem)).items()
    return fault


# ---- Packed arrays ----


@pytest.mark.parametrize("dtype", DTYPES)
def test_a_packed_array_means_what_its_list_does(api, dtype):
    for compress in (False, True):
        assert occupied(api, 3, 2, data=packed(CELLS, dtype, compress)) == [0, 1, 0, 0, 0, 1]


@pytest.mark.parametrize("dtype", ["int8", "int16", "int32", "int64", "float16", "float32"])
def test_packed_numbers_keep_their_sign_and_size(api, dtype):
    states = numpy.array([[-120.25, 3e-6], [-1, 77.5]]).astype(dtype)
    problem = point(sphere([0.5, 0.2], 0.1))
    assert clearances(api, problem, packed(states, dtype)) == clearances(
        api, problem, states.tolist()
    )


def test_base64_may_be_wrapped_and_lack_its_padding(api):
    data = packed([[100, 0, 0, 100]], "uint8")
    data["base64"] = "\r\n".join(textwrap.wrap(data["base64"].rstrip("="), 2)) + "\n"
    assert occupied(api, 4, data=data) == [1, 0, 0, 1]


def test_a_shape_comes_back_as_whole_numbers(api):
    path = api.post("/v1/problems", json=gridded(data=packed(CELLS, "uint8"))).headers["Location"]
    assert '"shape":[2,3]' in api.get(path).text
    shape = api.example("learned-car")["system"]["layers"][0]["weights"]["shape"]
    assert [type(size) for size in shape] == [int, int]


def compressed(content):
    return {"compression": "zlib", "base64": base64.b64encode(content).decode()}


@pytest.mark.parametrize(
    ("change", "member", "words"),
    [
        ({"dtype": "float"}, "/dtype", "did you mean"),
        ({"dtype": "int16"}, "/base64", "less than the 12 bytes"),
        ({"shape": [1, 3]}, "/base64", "more than the 3 bytes"),
        ({"shape": [6]}, "/shape", "[rows, columns]"),
        ({"shape": [0, 3]}, "/shape/0", "from 1"),
        ({"shape": [6000, 6000]}, "/shape", "33554432"),
        ({"base64": "b'AGQAAABk'"}, "/base64", "not base64"),
        ({"base64": ""}, "/base64", "less than"),
        ({"compression": "gzip"}, "/compression", "zlib"),
        ({"compression": "zlib"}, "/base64", "not a zlib stream"),
        (compressed(zlib.compress(bytes(6))[:-2]), "/base64", "cut short"),
        (compressed(zlib.compress(bytes(6)) + b"!"), "/base64", "more than"),
        (compressed(zlib.compress(bytes(10**7))), "/base64", "more than the 6 bytes"),
        (packed([[0, 0], [255, 0]], "uint8"), "", "255 in row 1, column 0"),
        (packed([[numpy.nan]], "float32"), "", "0 to 100"),
    ],
)
def test_a_broken_packed_array_is_refused(api, change, member, words):
    pointer, detail = refusal(api, gridded(data=packed(CELLS, "uint8") | change))
    assert pointer == "/world/grid/data" + member
    assert words in detail


# ---- Maps ----


def test_data_is_in_per_cent_with_unknown_cells_between_the_thresholds(api):
    data = [[-1, 0, 19, 20, 65, 66, True, False]]
    assert occupied(api, 8, data=data) == [1, 0, 0, 1, 1, 1, 1, 0]
    assert occupied(api, 8, data=data, unknown="free") == [0, 0, 0, 0, 0, 1, 1, 0]
    assert occupied(api, 8, data=data, free_thresh=0.5) == [1, 0, 0, 0, 1, 1, 1, 0]


def test_an_image_is_read_as_the_map_server_reads_it(api):
    image = [[0, 205], [254, 255]]  # 205 is the grey that ROS saves for unknown
    assert occupied(api, 2, 2, image=image) == [0, 0, 1, 1]
    assert occupied(api, 2, 2, image=image, unknown="free") == [0, 0, 1, 0]
    assert occupied(api, 2, 2, image=image, negate=1) == [1, 1, 0, 1]
    assert occupied(api, 2, 2, image=image, negate=True, free_thresh=0) == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("grid", "member", "words"),
    [
        ({}, "", "either data or image"),
        ({"data": CELLS, "image": CELLS}, "", "either data or image"),
        ({"data": [0, 100]}, "/data/0", "a list"),
        ({"data": [[0, 0], [0]]}, "/data/1", "the first row has 2"),
        ({"data": [[0, 101]]}, "/data/0/1", "0 to 100"),
        ({"data": [[0, "100"]]}, "/data/0/1", "a number"),
        ({"data": [[0, 1]]}, "/data", "per cent"),
        ({"data": CELLS, "negate": 1}, "/negate", "only for an image"),
        ({"data": CELLS, "origin": [0]}, "/origin", "[x, y, yaw]"),
        ({"image": [[256]]}, "/image/0/0", "0 to 255"),
        ({"image": CELLS, "occupied_thresh": 65}, "/occupied_thresh", "0 to 1"),
        ({"image": CELLS, "free_thresh": 0.9}, "/free_thresh", "above"),
    ],
)
def test_a_senseless_grid_is_refused(api, grid, member, words):
    pointer, detail = refusal(api, gridded(**grid))
    assert pointer == "/world/grid" + member
    assert words in detail


def test_costs_and_rewards_give_the_same_map(api):
    def planned(**cells):
        cost = {"type": "reward_field", "background": 0.1, "map": {"resolution": 0.5} | cells}
        return outcome(api.plan(seeded(point(cost=cost), 100)))

    expected = planned(rewards=[[0.75, None], [0, 1]])
    assert expected["best"]
    assert planned(data=[[25, -1], [100, 0]]) == expected
    assert planned(rewards=packed([[0.75, numpy.nan], [0, 1]], "float16")) == expected


@pytest.mark.statistical
def test_a_map_of_4000_by_4000_fits_a_request_uncompressed(api):
    cells = numpy.zeros((4000, 4000), "int8")
    cells[-1] = 100
    problem = point(world={"grid": {"resolution": 0.001, "data": packed(cells, "int8")}})
    stored = body_of(api.post("/v1/problems", json=problem), 201)["id"]
    reply = api.post("/v1/clearance", json={"problem_id": stored, "states": [[2, 3.899]]})
    api.delete(f"/v1/problems/{stored}")
    assert body_of(reply, 200)["clearances"] == [pytest.approx(0.1)]


# ---- Declared systems ----


def learned(weights=([0, 0], [0, 1], [1, 0]), **changes):
    """The rover, as a network."""
    layers = [{"weights": weights, "bias": [1, 0, 0], "activation": "linear"}]
    problem = rover(**{"type": "network", "inputs": ["u", "v"], "layers": layers} | changes)
    del problem["system"]["derivatives"]
    return json.loads(json.dumps(problem))


def test_weights_may_be_packed(api):
    listed = learned()
    weights = packed(listed["system"]["layers"][0]["weights"], "float32", compress=True)
    expected = outcome(api.plan(seeded(listed, 100)))
    assert expected["best"]
    assert outcome(api.plan(seeded(learned(weights), 100))) == expected


def test_a_number_will_do_for_a_formula(api):
    problem = rover(
        definitions={"rate": -1e-7}, derivatives={"clock": "rate", "east": 1, "north": 0}
    )
    best = api.plan(seeded(problem | {"cost": {"type": "expression", "expression": 2}}, 50))["best"]
    assert best["cost"] == pytest.approx(2 * best["duration"])
    assert best["states"][-1][0] == pytest.approx(-1e-7 * best["duration"])


def test_yaml_takes_no_name_for_a_boolean(api):
    problem = """
        system:
          type: equations
          states: [{name: x}, {name: y}]
          controls: [{name: n, min: -1, max: 1}]
          derivatives: {x: n, y: 0}
          body: {position: [x, y]}
        world: {min: [0, 0], max: [1, 1]}
        start: [0, 0]
        goal: {state: [1, 0], tolerance: 0.1}
    """
    body_of(api.post("/v1/problems", content=textwrap.dedent(problem)), 201)


def test_a_fault_in_a_formula_has_its_column(api):
    job = seeded(changed(rover(), "/system/derivatives/east", "2 * nort"))
    [fault] = body_of(api.post("/v1/jobs", json=job), 422)["errors"]
    assert (fault["pointer"], fault["column"]) == ("/problem/system/derivatives/east", 5)


@pytest.mark.parametrize(
    ("problem", "pointer", "value", "words"),
    [
        (point(), "/system/states", [], 'only for a system of type "equations" or "network"'),
        (point(), "/cost/expression", "1", 'only for a cost of type "expression"'),
        (rover(), "/system/layers", [], 'only for a system of type "network"'),
        (rover(), "/system/control", {"min": [0], "max": [1]}, 'not for a system of type "eq'),
        (rover(), "/system/derivative", {}, 'did you mean "derivatives"'),
        (rover(), "/system/integrator", "rk45", 'did you mean "rk4"'),
        (rover(), "/system/states/0/angle", "yes", "true or false"),
        (rover(), "/system/states/0/weight", 0, "greater than 0"),
        (rover(), "/system/controls/0/angle", True, "unknown field"),
        (rover(), "/system/derivatives/east", ["u"], "text"),
        (rover(), "/system/body/position/1", "nort", 'did you mean "north"'),
        (rover(), "/system/body/heading", "clok", 'did you mean "clock"'),
        (learned(), "/system/derivatives", {}, 'only for a system of type "equations"'),
        (learned(), "/system/layers/0/activation", "ReLU", 'did you mean "relu"'),
        (learned(), "/system/layers/0/weights/1/0", None, "finite"),
        (learned(), "/system/predicts", "difference", 'did you mean "differences"'),
    ],
)
def test_a_senseless_member_is_named(api, problem, pointer, value, words):
    found, detail = refusal(api, changed(problem, pointer, value))
    assert found == pointer
    assert words in detail


@pytest.mark.parametrize("value", [None, [[1]], 1e308], ids=json.dumps)
def test_no_value_in_any_field_harms_the_daemon(api, value):
    typed = rover(parameters={"k": 1}, definitions={"d": "k"}, constraints=["d > 0"])
    typed["cost"] = {"type": "expression", "expression": "1 + u * u", "reward": 0.5}
    frame = {"resolution": 0.1, "origin": [0.5, 0, 0.1]}
    mapped = learned(input_scale=[1, 1]) | {
        "cost": {"type": "reward_field", "map": frame | {"rewards": packed([[1]], "uint8")}}
    }
    mapped["world"]["grid"] = frame | {"image": [[0]], "negate": 0}
    mapped["world"]["obstacles"] = [
        {"type": "polygon", "vertices": [[0, 0], [0.1, 0], [0, 0.1]]},
        {"type": "cylinder", "center": [1, 1], "radius": 0.1, "height": 1},
    ]
    for problem in (typed, mapped):
        for pointer in pointers_in(problem):
            body = changed(problem, pointer, value)
            reply = api.client.post("/v1/jobs?iterations=2&workers=1", json=body, headers=WAIT)
            assert reply.status_code in (200, 422), pointer
            if reply.status_code == 200 and value is not None:
                assert api.get(reply.headers["Location"] + "/plot.svg").status_code == 200


# ---- Clearance ----


def test_clearance_is_signed_and_null_with_no_obstacle(api):
    states = [[0.5, 0.5], [0.5, 0.25]]
    assert clearances(api, point(sphere([0.5, 0.2], 0.1)), states) == pytest.approx([0.2, -0.05])
    assert clearances(api, point(), states) == [None, None]
    assert clearances(api, point(), []) == []


@pytest.mark.parametrize(
    ("states", "pointer"),
    [
        (None, "/states"),
        ([[0, 0, 0]], "/states/0"),
        ([[0, 0], [0, 1e300]], "/states/1/1"),
        (packed(numpy.zeros((100_001, 2)), "int8", compress=True), "/states/shape"),
    ],
)
def test_senseless_states_have_no_clearance(api, states, pointer):
    reply = api.post("/v1/clearance", json={"problem": point(), "states": states})
    assert list(faults_of(reply)) == [pointer]
