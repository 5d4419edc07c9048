"""MoveIt's messages for the crane, and what they are converted to."""

import math

from arm_samples import crane
from harness import Daemon, Json, body_of

TURN = [0, 0, math.sqrt(0.5), math.sqrt(0.5)]
PLANNED = ["swing", "reach", "spin"]
SRDF = """<robot><group name="crane"><chain base_link="base" tip_link="tip"/></group>
  <disable_collisions link1="boom" link2="slider"/>{}</robot>"""


def state(**positions: float) -> Json:
    return {"joint_state": {"name": list(positions), "position": list(positions.values())}}


def joint_goal(**positions: float) -> Json:
    constraints = [{"joint_name": name, "position": at} for name, at in positions.items()]
    return {"joint_constraints": constraints}


def ball(name: str, at: list[float], radius: float = 0.01, frame: str = "", **more: object) -> Json:
    """A collision object."""
    return {
        "id": name,
        "header": {"frame_id": frame},
        "pose": {"position": at},
        "primitives": [{"type": 2, "dimensions": [radius]}],
    } | more


def carried(thing: Json, link: str = "tip") -> Json:
    return {"link_name": link, "object": thing}


def messages(
    *objects: Json, scene: Json | None = None, system: Json | None = None, **request: object
) -> Json:
    """The crane swings from -1 to 1 among those objects."""
    whole_request = {
        "start_state": state(swing=-1, reach=0.3, spin=0),
        "goal_constraints": [joint_goal(swing=1, reach=0.3, spin=0)],
    } | request
    whole_scene = {"world": {"collision_objects": list(objects)}} | (scene or {})
    return {
        "system": crane(**system or {})["system"],
        "moveit": {"scene": whole_scene, "request": whole_request},
    }


def converted(api: Daemon, problem: Json) -> Json:
    stored = body_of(api.post("/v1/problems", json=problem), 201)
    document: Json = api.get(f"/v1/problems/{stored['id']}").json()["problem"]
    return document
