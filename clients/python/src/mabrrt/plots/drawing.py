"""What there is to draw of a job."""

import math
from typing import Any

import numpy as np

from ..aliases import Array, Json
from ..errors import Error
from . import primitives

MOST_SOLIDS = 2000  # primitives in 3-D, which are slow to draw


class Drawing:
    """The daemon's scene and frames. A state is drawn at a *point*: its position, or a tip."""

    def __init__(self, scene: Json, playback: Json) -> None:
        if "primitives" not in scene:
            raise Error(
                "this daemon is too old for this client's pictures, since its /v1/scene has no "
                "primitives: update mabrrtd, or fetch the job's plot.svg from it"
            )
        self.scene, self.problem = scene, scene["problem"]
        self.obstacles: list[primitives.Row] = scene["primitives"]["obstacles"]
        self.clouds: list[Json] = scene["primitives"].get("clouds", [])
        self.regions: list[primitives.Row] = scene["primitives"]["regions"]
        self.rewards: list[float] = scene["primitives"]["rewards"]
        self.goals: list[primitives.Row] = scene["primitives"].get("goals", [])
        self.is_solved: bool = playback["solved"]
        self.frames: list[Json] = playback["frames"]
        self.clusters: list[Json] = playback["clusters"]
        self.families: list[Json] = playback.get("families", [])
        self.risks: list[Json] = [each for each in playback.get("regions", []) if each["radius"]]

        reference = scene["tracer"]
        self.dimensions: int = reference["dimensions"]
        self.projection = "3d" if self.dimensions == 3 else None
        self.indices: list[int] = reference["components"]
        self.components = [scene["components"][index] for index in self.indices]
        self.is_in_world: bool = reference["kind"] != "state"
        self.is_manipulator: bool = self.problem["system"]["type"] == "arm"
        self.meshes = primitives.Meshes(scene["primitives"]["meshes"], self.dimensions)
        self._parts = [self.meshes.polygons(rows) for rows in scene["primitives"]["parts"]]
        self.low, self.high = self._bounds()

    @property
    def aspect(self) -> float:
        """The ratio of a good figure's height to its width."""
        if self.dimensions != 2 or not self.is_in_world:
            return {1: 0.2, 2: 0.6, 3: 0.8}[self.dimensions]
        across, up, _ = self.high - self.low
        return float(np.clip(up / across, 0.2, 1))

    def body(self, placement: Json) -> list[Array]:
        return [
            polygon
            for part, pose in zip(self._parts, placement["poses"], strict=True)
            for polygon in primitives.placed(part, pose)
        ]

    def work_azimuth(self) -> float:
        """In degrees, from a manipulator's base towards where its tip moves."""
        start = self.scene["start"]
        middle = np.mean([placement["point"] for placement in (start, *self.frames)], axis=0)
        x, y, _ = middle - start["poses"][0][:3]
        return math.degrees(math.atan2(y, x))

    def crosses_seam(self, first: Array, second: Array) -> Any:
        """Whether an angle wraps between the points, so that no line may join them."""
        angles = [axis for axis, component in enumerate(self.components) if component["angle"]]
        return (np.abs(second - first)[..., angles] > math.pi).any(axis=-1)

    def _bounds(self) -> tuple[Array, Array]:
        if not self.components:
            return self._bounds_of_a_tip()
        low, high = (
            primitives.padded([component[end] for component in self.components], filler)
            for end, filler in (("min", -1), ("max", 1))
        )
        points = np.array([low, high, *(frame["point"] for frame in self.frames)])
        low, high = points.min(axis=0), points.max(axis=0)
        if self.dimensions == 1:  # A strip, which the daemon's bands are sure to cross.
            high[1] = 0.05 * (high[0] - low[0]) or 1
            low[1] = -high[1]
        return low, high

    def _bounds_of_a_tip(self) -> tuple[Array, Array]:
        """Around the motion and the obstacles, unless those extend far off."""
        placements = [self.scene["start"], *filter(None, [self.scene["goal"]]), *self.frames]
        bodies = [polygon for each in placements[::20] for polygon in self.body(each)]
        motion = np.vstack(
            [[each["point"] for each in placements], *bodies, *(row[4:7] for row in self.goals)]
        )
        low, high = motion.min(axis=0), motion.max(axis=0)
        size = (high - low).max() or 1
        solids = self.meshes.polygons(self.obstacles[:MOST_SOLIDS])
        corners = np.vstack([low, *solids, *(cloud["points"] for cloud in self.clouds)])
        return (
            np.clip(corners.min(axis=0), low - 0.6 * size, low) - 0.1 * size,
            np.clip(corners.max(axis=0), high, high + 0.6 * size) + 0.1 * size,
        )
