"""Drawing a job's world and robot on Matplotlib's axes, in a plane or in space."""

import base64
import io
import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import ListedColormap, to_rgba
from matplotlib.transforms import Affine2D
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from PIL import Image

from ..aliases import Array, Json
from ..errors import InvalidInput
from . import primitives, style
from .drawing import MOST_SOLIDS, Drawing

_REWARDS, _RISKS, _CLUSTERS, _OBSTACLES, _GOAL, _BODIES, _PATH, _ROBOT = range(1, 9)  # from below
_MOST_BODIES = 40
_MOST_FAMILIES = 8  # the cheapest; more lines than this cannot be told apart
_DARKEST_DEVIATION = 0.5  # in a region's radii, so that a sensor's noise hardly shows


class Renderer:
    def __init__(self, ax: Any, drawing: Drawing) -> None:
        self.ax, self._drawing = ax, drawing
        self._is_solid = drawing.dimensions == 3
        if (ax.name == "3d") != self._is_solid:
            raise InvalidInput(f"this problem needs axes with projection={drawing.projection!r}")

    def draw_world(self) -> None:
        drawing = self._drawing
        if drawing.is_in_world:
            self._draw_rewards(drawing.problem.get("cost") or {})
            self._draw_obstacles()
            self._draw_clouds()
        self._draw_goals()
        self._mark(drawing.scene["start"]["point"], "o", style.START, label="start")
        self._set_axes()

    def draw_risks(self) -> None:
        """The farther executions strayed in a region, the darker it is."""
        drawing = self._drawing
        for region in drawing.risks:
            center = region["center"]
            ball = [primitives.BALL, *[region["radius"]] * 3, *center]
            share = min(region["deviation"] / (_DARKEST_DEVIATION * region["radius"]), 1)
            alpha = 0.14 * (1 if region["blocked"] else share)
            self._fill(drawing.meshes.polygons([ball]), style.RISK, _RISKS, alpha)
            if region["blocked"]:
                self._mark(center, "x", style.RISK, markeredgecolor=style.RISK, label="blocked")

    def draw_families(self) -> None:
        """The more often the bandit chose one, the wider it is."""
        families = self._drawing.families[:_MOST_FAMILIES]
        most_pulls = max(1, *(family["pulls"] for family in families))
        lines = [self._line(family["points"]) for family in families]
        widths = [0.8 + 1.8 * family["pulls"] / most_pulls for family in families]
        self._add_lines(lines, linewidths=widths, alpha=0.3, label="families")

    def draw_transitions(self) -> None:
        transitions = [
            each for cluster in self._drawing.clusters for each in cluster["transitions"]
        ]
        lines = np.array(transitions, float).reshape(-1, 2, 3)
        lines = lines[~self._drawing.crosses_seam(lines[:, 0], lines[:, 1])]
        if len(lines):
            self._add_lines(
                list(self._visible(lines)), linewidths=0.6, alpha=0.15, label="clusters"
            )

    def draw_path(self) -> None:
        drawing = self._drawing
        line = self._line([frame["point"] for frame in drawing.frames]).T
        dashes, label = ("-", "path") if drawing.is_solved else ("--", "nearest miss")
        self.ax.plot(*line, dashes, color=style.PATH, linewidth=2, zorder=_PATH, label=label)
        for trace in zip(*(frame.get("other_tips", []) for frame in drawing.frames), strict=True):
            line = self._line(list(trace)).T
            self.ax.plot(*line, dashes, color=style.PATH, linewidth=2, zorder=_PATH)

    def draw_bodies_along_path(self) -> None:
        drawing = self._drawing
        frames = drawing.frames or [drawing.scene["start"]]
        if not drawing.body(frames[0]):
            return
        if drawing.is_manipulator:
            self._fill(drawing.body(frames[0]), style.SOLID_OBSTACLE, _BODIES, 0.35)
            self._fill(drawing.body(frames[-1]), style.ROBOT, _BODIES, 1)
            return
        # About a body's length apart.
        points = np.array([frame["point"] for frame in frames])
        travel = np.append(0, np.linalg.norm(np.diff(points, axis=0), axis=1).cumsum())
        length = np.ptp(np.vstack(drawing.body(frames[0])), axis=0).max()
        count = min(round(travel[-1] / (1.3 * length)) + 2, _MOST_BODIES)
        indices = {0, len(frames) - 1, *travel.searchsorted(np.linspace(0, travel[-1], count))}
        bodies = [polygon for i in sorted(indices) for polygon in drawing.body(frames[i])]
        self._fill(bodies, style.PATH, _BODIES, 0.1, has_edge=True)

    def draw_robot(self, placement: Json) -> list[Artist]:
        if body := self._drawing.body(placement):
            return self._fill(body, style.ROBOT, _ROBOT, 1)
        return self._mark(placement["point"], "o", style.ROBOT, zorder=_ROBOT)

    # ---- The world ----

    def _draw_rewards(self, cost: Json) -> None:
        if cost.get("type") != "reward_field":
            return
        if not self._is_solid:
            self.ax.set_facecolor(style.REWARDS(float(cost.get("background") or 0)))
        drawing = self._drawing
        self._draw_map(drawing.scene["reward_map"], style.REWARDS, _REWARDS)
        for region, reward in zip(drawing.regions[:MOST_SOLIDS], drawing.rewards, strict=False):
            color, alpha = style.REWARDS(float(reward)), 0.25 if self._is_solid else 1
            self._fill(drawing.meshes.polygons([region]), color, _REWARDS, alpha)

    def _draw_obstacles(self) -> None:
        colors = ListedColormap(["#00000000", style.OBSTACLE])
        self._draw_map(self._drawing.scene["grid"], colors, _OBSTACLES)
        obstacles = self._drawing.obstacles
        shown = obstacles[:MOST_SOLIDS] if self._is_solid else obstacles
        polygons = self._drawing.meshes.polygons(shown)
        if self._is_solid:
            self._fill(polygons, style.SOLID_OBSTACLE, _OBSTACLES, 0.3)
        else:
            self._fill(polygons, style.OBSTACLE, _OBSTACLES, 1, has_edge=True)

    def _draw_clouds(self) -> None:
        """A marker's size is in points, of which the axes are some 250 across."""
        drawing = self._drawing
        for cloud in drawing.clouds:
            points = np.array(cloud["points"], float)
            points = points[((points >= drawing.low) & (points <= drawing.high)).all(axis=1)]
            size = max(250 * 2 * cloud["radius"] / (drawing.high - drawing.low).max(), 1)
            look = {"markersize": size, "markeredgewidth": 0, "alpha": 0.4, "zorder": _OBSTACLES}
            self.ax.plot(*self._visible(points).T, "o", color=style.SOLID_OBSTACLE, **look)

    def _draw_map(self, picture: Json | None, colors: Any, zorder: int) -> None:
        if not picture or self._is_solid:
            return
        content = base64.b64decode(picture["image"].partition(",")[2])
        shades = np.asarray(Image.open(io.BytesIO(content)).convert("RGBA"))[..., 3]
        height, width = picture["resolution"] * np.array(shades.shape)
        x, y, yaw = picture["origin"]
        self.ax.imshow(
            shades,
            colors,
            vmin=0,
            vmax=255,
            origin="lower",
            extent=(0, width, 0, height),
            transform=Affine2D().rotate(yaw).translate(x, y) + self.ax.transData,
            zorder=zorder,
        )

    def _draw_goals(self) -> None:
        """One that lies on an angle's seam shows at both sides of the frame."""
        drawing = self._drawing
        shifts = [np.zeros(3)]
        for axis, component in enumerate(drawing.components):
            if component["angle"]:
                shifts = [s + n * math.tau * np.eye(3)[axis] for s in shifts for n in (-1, 0, 1)]
        for index, row in enumerate(drawing.goals):
            label = "_" if index else "goal"
            self._mark(list(row[4:7]), "*", style.GOAL, markersize=15, label=label)
            if any(row[1:4]):
                copies = ([*row[:4], *shift + row[4:7], *row[7:]] for shift in shifts)
                self._fill(drawing.meshes.polygons(copies), style.GOAL, _GOAL, 0.35)

    def _set_axes(self) -> None:
        drawing = self._drawing
        names = [component["name"] for component in drawing.components] or list("xyz")
        for axis, letter in enumerate("xyz" if self._is_solid else "xy"):
            label = names[axis] if axis < drawing.dimensions else ""
            limits = drawing.low[axis], drawing.high[axis]
            self.ax.set(**{f"{letter}lim": limits, f"{letter}label": label})
        if self._is_solid:
            self.ax.computed_zorder = False
            self.ax.set_box_aspect(drawing.high - drawing.low, zoom=0.92)
            if drawing.is_manipulator:
                self.ax.view_init(elev=25, azim=drawing.work_azimuth() + 20)
        elif drawing.dimensions == 1:
            self.ax.set_yticks([])
        else:
            self.ax.set_aspect("equal" if drawing.is_in_world else "auto")

    # ---- The same in a plane and in space ----

    def _visible(self, points: Array) -> Array:
        return points if self._is_solid else points[..., :2]

    def _line(self, points: list[list[float]]) -> Array:
        """With a gap wherever an angle wraps."""
        line = np.array(points, float).reshape(-1, 3)
        seams = np.flatnonzero(self._drawing.crosses_seam(line[:-1], line[1:]))
        return self._visible(np.insert(line, seams + 1, np.nan, axis=0))

    def _add_lines(self, lines: list[Array], **look: Any) -> None:
        kind = Line3DCollection if self._is_solid else LineCollection
        self._add(kind(lines, colors=style.CLUSTER, zorder=_CLUSTERS, **look))

    def _add(self, collection: Any) -> Artist:
        added: Artist = self.ax.add_collection(collection, autolim=False)
        return added

    def _fill(
        self, polygons: list[Array], color: Any, zorder: int, alpha: float, has_edge: bool = False
    ) -> list[Artist]:
        if not polygons:
            return []
        if self._is_solid:
            look = {"facecolors": color, "alpha": alpha, "linewidths": 0, "zorder": zorder}
            return [self._add(Poly3DCollection(polygons, shade=True, **look))]
        outlines = [self._visible(polygon) for polygon in polygons]
        edge = to_rgba(color, min(4 * alpha, 1)) if has_edge else "none"
        look = {"facecolors": to_rgba(color, alpha), "edgecolors": edge, "linewidths": 0.7}
        return [self._add(PolyCollection(outlines, zorder=zorder, **look))]

    def _mark(self, point: list[float], marker: str, color: str, **look: Any) -> list[Artist]:
        look = {"markersize": 9, "markeredgecolor": "white", "zorder": _PATH + 0.5} | look
        return list(self.ax.plot(*self._visible(np.array([point])).T, marker, color=color, **look))
