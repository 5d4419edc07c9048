"""Sets of problems. Those from other people's files may be absent."""

import csv
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import yaml

from .errors import SkippedError
from .problems import REPOSITORY, Problem, data_file, dynobench, example, read_problem

# The `goal_epsilon` of Dynobench's own SST, for every wheeled robot.
SST_GOAL_TOLERANCE = 0.2
GROUND_ROBOTS = ("unicycle", "car")

RAIL_TRAVEL = 0.4  # backwards from the scenes, where every start is free
RAIL = """
<link name="rail"/>
<joint name="carriage" type="prismatic">
  <parent link="rail"/> <child link="panda_link0"/> <axis xyz="1 0 0"/>
  <limit lower="-1" upper="1" velocity="1" effort="1000"/>
</joint>
"""


def scenarios() -> list[Problem]:
    return [example(f"scenario-{letter}") for letter in "abcde"]


def published() -> dict[str, float]:
    """The best published duration of each Dynobench problem that has one."""
    lines = Path(__file__).with_name("dynobench_published.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {row["problem"]: float(row["duration"]) for row in rows}


def if_present(what: str, load: Callable[[], list[Problem]]) -> list[Problem]:
    """No problems, and a remark, if their files are absent."""
    try:
        return load()
    except SkippedError as reason:
        print(f"Leaving out {what}: {reason}", file=sys.stderr)
        return []


def against_ompl() -> list[Problem]:
    """Scenarios A to E, and Dynobench's ground robots if their files are there."""
    names = [name for name in published() if name.startswith(GROUND_ROBOTS)]
    return scenarios() + if_present(
        "the ground robots", lambda: [dynobench(name, SST_GOAL_TOLERANCE) for name in names]
    )


def problems_in(folder: str) -> list[Problem]:
    return [read_problem(path) for path in sorted(data_file(folder).glob("*.json"))]


def known_figures(table: str, name_column: str, figure_column: str) -> dict[str, float]:
    """From a CSV file in the data folder. Rows with no figure are left out."""
    rows = csv.DictReader(data_file(table).read_text().splitlines())
    return {row[name_column]: float(row[figure_column]) for row in rows if row[figure_column]}


def payload_queries() -> list[Problem]:
    paths = sorted((REPOSITORY / "api/examples").glob("iiwa-*.json"))
    return list(map(read_problem, paths))


def motion_bench_maker(robots: Iterable[str] = ("panda", "ur5")) -> list[Problem]:
    problems = []
    for robot in robots:
        # The spheres of these two UR5 links always overlap.
        disabled_pairs = [["fts_robotside", "wrist_2_link"]] if robot == "ur5" else []
        folder = data_file(f"arms/{robot}")
        system = {
            "type": "arm",
            "urdf": (folder / f"{robot}_spherized.urdf").read_text(),
            "srdf": (folder / f"{robot}.srdf").read_text(),
            "disabled_pairs": disabled_pairs,
        }
        for scene in sorted(folder.glob("problems/*/scene*.yaml")):
            request = scene.with_name(scene.name.replace("scene", "request"))
            moveit = {"scene": scene.read_text(), "request": request.read_text()}
            name = f"{robot}/{scene.parent.name}/{int(scene.stem.removeprefix('scene'))}"
            document = {"system": system, "moveit": moveit, "cost": {"type": "length"}}
            problems.append(Problem(name, document))
    return problems


def on_a_rail(panda: Problem) -> Problem:
    """A chain of eight joints: the Panda on a carriage, which must drive up to its usual place."""
    system, moveit = panda.document["system"], panda.document["moveit"]
    request = yaml.safe_load(moveit["request"])
    start = request["start_state"]["joint_state"]
    start["name"].append("carriage")
    start["position"].append(-RAIL_TRAVEL)
    request["goal_constraints"][0]["joint_constraints"].append(
        {"joint_name": "carriage", "position": 0}
    )
    srdf = system["srdf"]
    for role in ("base_link", "child_link"):  # of the planned group, and of the virtual joint
        srdf = srdf.replace(f'{role}="panda_link0"', f'{role}="rail"')
    urdf = system["urdf"].replace("</robot>", f"{RAIL}</robot>")
    document = panda.document | {
        "system": system | {"urdf": urdf, "srdf": srdf},
        "moveit": moveit | {"request": yaml.safe_dump(request, default_flow_style=None)},
    }
    return Problem(panda.name.replace("panda", "panda-on-rail"), document)
