"""Two robots of spheres whose joints do not form one line."""

import itertools
from typing import Any

from harness import Json


def link(name: str, length: float = 0, radius: float = 0.03, mass: float = 1) -> str:
    """A row of spheres along x, which stops short of both ends."""
    places = [0.07 + 0.04 * i for i in range(round((length - 0.1) / 0.04))] or [0]
    sphere = f'<geometry><sphere radius="{radius}"/></geometry>'
    spheres = "".join(f'<collision><origin xyz="{x} 0 0"/>{sphere}</collision>' for x in places)
    return f"""<link name="{name}">{spheres if radius else ""}<inertial>
      <origin xyz="{length / 2} 0.01 0.02" rpy="0.1 0.2 0.3"/><mass value="{mass}"/>
      <inertia ixx="0.01" ixy="0.001" ixz="0" iyy="0.02" iyz="0.002" izz="0.025"/>
    </inertial></link>"""


def joint(name: str, links: str, at: str, axis: str = "0 1 0", **more: Any) -> str:
    """`links` are the parent and the child. `mimic` is a leader, a multiplier and an offset."""
    parent, child = links.split()
    lower, upper = more.get("range", (-2.6, 2.6))
    mimic = '<mimic joint="{}" multiplier="{}" offset="{}"/>'
    return f"""<joint name="{name}" type="{more.get("type", "revolute")}">
      <parent link="{parent}"/><child link="{child}"/><origin xyz="{at}"/><axis xyz="{axis}"/>
      <limit lower="{lower}" upper="{upper}" velocity="{more.get("speed", 2)}" effort="100"/>
      {mimic.format(*more["mimic"]) if "mimic" in more else ""}
    </joint>"""


def robot(*elements: str) -> str:
    return "\n".join(['<robot name="own">', *elements, "</robot>"])


# ---- Two arms on a waist ----

SIDES = {"left": 0.2, "right": -0.2}
LIMBS = ["chest", "shoulder", "upper", "lower", "hand"]


def arm(side: str) -> list[str]:
    return [
        link(f"{side}_shoulder", radius=0.05),
        link(f"{side}_upper", 0.3, mass=2),
        link(f"{side}_lower", 0.3),
        link(f"{side}_hand", 0.18, 0.02, 0.5),
        link(f"{side}_tip", radius=0),
        joint(f"{side}_swing", f"chest {side}_shoulder", f"0 {SIDES[side]} 0", "0 0 1"),
        joint(f"{side}_lift", f"{side}_shoulder {side}_upper", "0.02 0 0"),
        joint(f"{side}_elbow", f"{side}_upper {side}_lower", "0.3 0 0", "0 0.6 0.8"),
        joint(f"{side}_wrist", f"{side}_lower {side}_hand", "0.3 0 0"),
        joint(f"{side}_flange", f"{side}_hand {side}_tip", "0.15 0 0", type="fixed"),
    ]


TWINS = robot(
    link("stand", radius=0),
    link("chest", radius=0.1, mass=5),
    joint("waist", "stand chest", "0 0 0.8", "0 0 1", range=(-0.3, 0.3)),
    *arm("left"),
    *arm("right"),
)
ARM_JOINTS = [f"{side}_{name}" for side in SIDES for name in ("swing", "lift", "elbow", "wrist")]
NEIGHBOURS = [
    [name if name == "chest" else f"{side}_{name}" for name in pair]
    for side in SIDES
    for pair in itertools.pairwise(LIMBS)
]
TWINS_SRDF = robot(
    '<group name="left"><chain base_link="chest" tip_link="left_tip"/></group>',
    '<group name="right"><chain base_link="chest" tip_link="right_tip"/></group>',
    '<group name="both"><group name="right"/><group name="left"/></group>',
    '<group name="chains"><chain base_link="chest" tip_link="left_tip"/>',
    '  <chain base_link="chest" tip_link="right_tip"/></group>',
    *(f'<disable_collisions link1="{a}" link2="{b}"/>' for a, b in NEIGHBOURS),
)

# The arms are crossed, first with the left one on top and then with the right one.
LEFT_ON_TOP = [-0.6, -0.3, 0, 0, 0.6, 0.3, 0, 0]
RIGHT_ON_TOP = [-0.6, 0.3, 0, 0, 0.6, -0.3, 0, 0]
POST = {"type": "cylinder", "center": [0.66, 0, 0.8], "radius": 0.03, "height": 1.6}
TABLE = {"type": "box", "center": [0.5, 0, 0.4], "size": [0.8, 1.4, 0.04]}


def twins(**system: Any) -> Json:
    """The crossed arms change places, between a post and a table."""
    chosen = {} if "joints" in system else {"group": "both"}
    return {
        "system": {"type": "arm", "urdf": TWINS, "srdf": TWINS_SRDF} | chosen | system,
        "world": {"obstacles": [POST, TABLE]},
        "start": LEFT_ON_TOP,
        "goal": {"state": RIGHT_ON_TOP, "tolerance": 0.01},
        "cost": {"type": "length"},
    }


# ---- A palletiser ----

# Its wrist undoes the elbow, which keeps the hand's tilt at that of the upper arm. A counterweight
# swings against the shoulder, and a ram on the hand follows the counterweight.
PALLETISER = robot(
    link("stand", radius=0),
    link("column", radius=0.05, mass=5),
    link("upper", 0.4, mass=3),
    link("lower", 0.4, mass=2),
    link("hand", 0.18, 0.02),
    link("ram", radius=0.01, mass=0.2),
    link("weight", 0.3, mass=4),
    joint("turn", "stand column", "0 0 0.6", "0 0 1"),
    joint("shoulder", "column upper", "0.05 0 0", range=(-1.5, 1.5)),
    joint("elbow", "upper lower", "0.4 0 0"),
    joint("wrist", "lower hand", "0.4 0 0", mimic=("elbow", -1, 0.1), range=(-1.9, 1.1)),
    joint("swing", "column weight", "-0.1 0 0", mimic=("shoulder", -0.5, 3), range=(2, 4)),
    joint(
        *("push", "hand ram", "0.15 0 0", "1 0 0"),
        type="prismatic",
        mimic=("swing", 0.1, -0.2),
        range=(0, 0.15),
        speed=0.025,
    ),
)
PALLETISER_JOINTS = ["turn", "shoulder", "elbow"]


def palletiser(*obstacles: Json, **system: Any) -> Json:
    return {
        "system": {"type": "arm", "urdf": PALLETISER, "tip": "ram"} | system,
        "world": {"obstacles": list(obstacles)},
        "start": [-1, 0, 0.5],
        "goal": {"state": [1, 0, 0.5], "tolerance": 0.01},
    }
