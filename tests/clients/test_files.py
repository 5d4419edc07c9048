"""Problems and trajectories from files, as people save them."""

import json
from pathlib import Path

import mabrrt
import pytest
import yaml
from problems import PILLAR, QUICK, REQUEST, SCENE, SRDF, TURRET, TURRET_URDF, saved

PILLAR_YAML = yaml.safe_dump(PILLAR)

DYNOBENCH = """
environment:
  min: [0, 0]
  max: [4, 2]
  obstacles: [{type: box, center: [2, 1], size: [0.4, 0.4]}]
robots:
  - {type: unicycle1_v0, start: [0.5, 1, 0], goal: [3.5, 1, 0]}
"""


def written(name: str, text: str, encoding: str = "utf-8") -> str:
    Path(name).write_bytes(text.encode(encoding))
    return name


@pytest.mark.parametrize("text", [json.dumps(PILLAR, indent=1), PILLAR_YAML], ids=["json", "yaml"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(text, line_end):
    for encoding in "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32":
        file = written("problem.txt", text.replace("\n", line_end), encoding)
        assert mabrrt.load_problem(file) == PILLAR, encoding


def test_yaml_means_what_it_does_to_the_daemon(api):
    text = """---
name: 2024-01-01
description: no
system: {type: single_integrator, step: 1e-2}
world:
  min: [-.5, +0]
  max: [010, 2.]
  obstacles:
    - &ball {type: sphere, center: [2, 1], radius: 3E-1}
    - {<<: *ball, radius: 0.1}
start: [0.5, 1]
goal: {state: [3.5, 1], tolerance: 0.2}
---
"""
    stored = api.post("/v1/problems", content=text).json()["id"]
    ours = mabrrt.load_problem(written("p.yaml", text))
    assert ours == api.get(f"/v1/problems/{stored}").json()["problem"]
    assert (ours["system"]["step"], ours["world"]["max"]) == (0.01, [10, 2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"[1, 2]", "the file holds no fields"),
        (b'{"a": 1,\n "b": }', "line 2, column 7: invalid JSON"),
        (b'// note\n{"a": 1}', "line 1, column 1: invalid JSON: it has no comments"),
        (b'{"a": 1 /* m */}', "line 1, column 9: invalid JSON: it has no comments"),
        (b'{"a": 1,\n}', "line 1, column 8: invalid JSON: remove this trailing comma"),
        (b'{"a":\n [1, 2, ]}', "line 2, column 7: invalid JSON: remove this trailing comma"),
        ('{"a": \u22121}'.encode(), "line 1, column 7: invalid JSON: a minus sign cannot"),
        ("{\u201ca\u201d: 1}".encode(), "line 1, column 2: .* left double quotation mark"),
        (b"a: !!bool maybe", "invalid YAML: a value does not fit"),
        (b"a: !!timestamp noon", "invalid YAML: a value does not fit"),
        (b"a: !!map [1]", "line 1, column 4: invalid YAML"),
        (b"a: &a [*a]", "invalid YAML: its aliases expand"),
        (b'{"a": 1, "a": 2}', 'the key "a" comes twice'),
        (b"a: 1\na: 2", "line 2, column 1: .* comes twice"),
        (b"a:\n\tb: 1", "line 2.* tabs"),
        (b"a: 1\n---\nb: 2", "the file has 2 YAML documents"),
        (b"a: 1\nname: caf\xe9", "line 2: byte 0xE9 is not text"),
        (b"a: !!python/name:os.getcwd", "line 1, column 4: invalid YAML"),
    ],
)
def test_a_broken_file_is_named_with_its_line(content, message):
    Path("bad.yaml").write_bytes(content)
    with pytest.raises(mabrrt.InvalidInput, match=f"^bad.yaml: {message}"):
        mabrrt.load_problem("bad.yaml")


def test_a_missing_file_and_content_in_place_of_one(client):
    with pytest.raises(mabrrt.InvalidInput, match=r"^absent.json: No such file"):
        client.plan(Path("absent.json"))
    with pytest.raises(mabrrt.InvalidInput, match=r"^a string must be a file's name"):
        client.plan(PILLAR_YAML)


def test_dynobench_takes_new_ends_and_keeps_its_own_field_names(client):
    file = written("d.yaml", DYNOBENCH)
    result = client.plan(file, start=[1, 0.5, 0], goal=[3, 0.5, 0], goal_tolerance=0.3, **QUICK)
    assert result.states[0].tolist() == [1, 0.5, 0] and abs(result.states[-1, 0] - 3) < 0.3
    with pytest.raises(mabrrt.InvalidInput, match=r"^d.yaml: /robots/0/start: "):
        client.plan(file, start=[2, 1, 0])


def test_an_arm_from_its_four_files_in_any_order_and_by_content(client):
    texts = {"b.xml": SRDF, "d.yaml": REQUEST, "a.xml": TURRET_URDF, "c.yaml": SCENE}
    problem = mabrrt.load_problem(*(written(name, text, "utf-16") for name, text in texts.items()))
    result = client.plan(problem, **QUICK)
    assert result.states[0].tolist() == [1, 0.75]
    assert result.states[:, 1].min() < 0.6 or result.states[:, 1].max() > 0.9  # round the post


def test_a_problems_file_and_fields_add_to_the_others():
    own = saved("own.json", {"system": {"tip": "hand"}, "goal": {"min": [0, 0], "max": [1, 1]}})
    ends = {key: TURRET[key] for key in ("start", "goal")}
    assert mabrrt.load_problem(own, written("t.urdf", TURRET_URDF), **ends) == TURRET
    with pytest.raises(mabrrt.InvalidInput, match=r"^u.urdf: this is a second URDF, after t.urdf"):
        mabrrt.load_problem("t.urdf", written("u.urdf", TURRET_URDF))


def test_a_fault_in_a_urdf_has_its_line(client):
    file = written("t.urdf", TURRET_URDF.replace("prismatic", "planar"))
    with pytest.raises(mabrrt.InvalidInput, match=r"^/system/urdf, line 9"):
        client.plan(mabrrt.load_problem(file, start=[0, 0], goal=TURRET["goal"]))


def test_the_benchmarks_own_files(client, data_file):
    names = "panda_spherized.urdf", "panda.srdf", "problems/box/scene0001.yaml"
    files = [data_file(f"arms/panda/{name}") for name in (*names, "problems/box/request0001.yaml")]
    result = client.plan(mabrrt.load_problem(*files), **QUICK | {"iterations": 10**5}, solutions=1)
    assert result.joint_trajectory()["joint_names"] == [f"panda_joint{i}" for i in range(1, 8)]

    problem = data_file("dynobench/envs/unicycle1_v0/bugtrap_0.yaml")
    solution = next(data_file("dynobench/solutions/unicycle1_v0").rglob("*bugtrap_0*.yaml"))
    tolerances = dict.fromkeys(["state", "bounds", "collision"], 0.01)
    assert client.check(problem, solution, tolerances=tolerances)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace(",", "\t"),
        lambda text: "\ufeffMy path,,\r\n\r\n" + text.replace("\n", "\r\n") + ",,,,\r\n",
        lambda text: "\n".join('"' + row.replace(",", '", "') + '"' for row in text.split()),
    ],
    ids=["semicolons", "tabs", "title", "quotes"],
)
def test_a_csv_from_a_spreadsheet(client, resave):
    result = client.plan(PILLAR, **QUICK)
    result.save("path.csv")
    file = written("again.csv", resave(Path("path.csv").read_text()))
    assert client.check(PILLAR, file).cost == pytest.approx(result.cost)


def with_index(rows, heading=""):
    return [[str(i - 1) if i else heading, *row] for i, row in enumerate(rows)]


@pytest.mark.parametrize(
    "rearrange",
    [
        lambda rows: [row[::-1] for row in rows],
        lambda rows: [[row[i] for i in (0, 2, 1, 4, 3)] for row in rows],
        with_index,
        lambda rows: with_index(with_index([row[::-1] for row in rows], "Unnamed: 0")),
        lambda rows: [[*row, "note"] for row in rows],
        lambda rows: [*rows[:-1], [cell or "nan" for cell in rows[-1]]],
        lambda rows: with_index([["time", "east", "north", "a", "b"], *rows[1:]]),
    ],
    ids=["reversed", "swapped", "index", "two-indices", "notes", "nan", "own-headings"],
)
def test_a_csv_is_read_by_its_header(client, rearrange):
    result = client.plan(PILLAR, **QUICK)
    result.save("path.csv")
    rows = [line.split(",") for line in Path("path.csv").read_text().split()]
    file = written("again.txt", "\n".join(map(",".join, rearrange(rows))))
    verdict = client.check(PILLAR, file)
    assert verdict.valid and verdict.cost == pytest.approx(result.cost)
    again = client.plan(client.store(PILLAR), warm_start=file, **QUICK | {"iterations": 1})
    assert again.cost <= result.cost + 1e-9


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n0,0\n", "needs a header"),
        ("x,y\n0,0\n", 'line 1: has no column for "time"'),
        ("time,y,x,u,v\n0,0,0,,\n", "line 1: has no column for"),
        ("time,x,y,x,vx,vy\n0,0,0,0,,\n", 'line 1: has 2 columns for "x"'),
        ("time,x,y,u,v\n0,0,0,1,1\n#REF!,1,1\n", 'line 3, column 1: "#REF!" is not a number'),
        ("time,x,y,u,v\n0,0,0,1,1\n1,1,1\n2,2,2\n", "line 3, column 4: is empty"),
        ("time,x,y,u,v\n0,0,0,1,1,1\n1,1,1\n", "line 2: has 6 cells, but the header has 5"),
    ],
)
def test_a_broken_csv(client, text, message):
    with pytest.raises(mabrrt.InvalidInput, match=message):
        client.check(PILLAR, written("path.csv", text))


@pytest.mark.parametrize("form", ["[{0}, {0}]", "{{<<: [{0}, {0}]}}"])
def test_aliases_that_multiply_are_refused(form):
    lines = ["a0: &a0 {x: 1}", *(f"a{i + 1}: &a{i + 1} {form.format(f'*a{i}')}" for i in range(60))]
    with pytest.raises(mabrrt.InvalidInput, match="aliases expand to more than 1,000,000 values"):
        mabrrt.load_problem(written("p.yaml", "\n".join(lines)))


def test_a_merge_of_a_merge_repeats_no_key():
    text = "a: [[&ball {r: 1}, &small {<<: *ball, r: 2}]]\nb: {<<: *small}"
    expected = {"a": [[{"r": 1}, {"r": 2}]], "b": {"r": 2}}
    assert mabrrt.load_problem(written("p.yaml", text)) == expected


def test_an_endless_number_or_cell_is_bad_input(client):
    with pytest.raises(mabrrt.InvalidInput, match=r"^p.json: /start/0: is inf"):
        client.plan(written("p.json", '{"start": [' + "9" * 5000 + "]}"))
    with pytest.raises(mabrrt.InvalidInput, match=r"^t.csv: line \d+: .* quotation mark"):
        client.check(PILLAR, written("t.csv", 'time,x,y,u,v\n"' + "0,0,0\n" * 30_000))


def test_a_name_may_begin_with_a_tilde(client):
    result = client.plan(saved("~copy of.json", PILLAR), **QUICK)
    result.save("~copy of.csv")
    assert client.check(PILLAR, "~copy of.csv")


def test_a_list_is_no_name_of_a_file():
    with pytest.raises(mabrrt.InvalidInput, match="not a list"):
        mabrrt.load_problem(["a.json"])
