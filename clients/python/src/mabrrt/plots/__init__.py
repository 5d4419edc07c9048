"""Pictures with Matplotlib."""

from pathlib import Path

import numpy as np
from matplotlib import pyplot
from matplotlib.animation import FuncAnimation, PillowWriter
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from .. import calls
from ..client import ask
from ..errors import InvalidInput
from ..result import Result
from . import style
from .drawing import Drawing
from .renderer import Renderer

_WIDTH = 7  # inches
_COST_HEIGHT = 2
_FPS = 20


def plot(result: Result, ax: Axes | None, clusters: bool) -> Axes:
    drawing = _fetch(result)
    if ax is None:
        ax = _new_figure(drawing, is_shown=True).add_subplot(projection=drawing.projection)
    _draw_all(result, drawing, ax, clusters)
    return ax


def plot_cost(result: Result, ax: Axes | None, label: str | None) -> Axes:
    ax = ax or pyplot.figure(figsize=(_WIDTH, 3.5), layout="constrained").add_subplot()
    seconds = [improvement.seconds for improvement in result.improvements]
    costs = [improvement.cost + improvement.risk for improvement in result.improvements]
    end = [max(result.job["stats"]["seconds"], seconds[-1])] if seconds else []
    marked = slice(len(costs))
    ax.step(seconds + end, costs + costs[-1:], ".-", where="post", markevery=marked, label=label)
    if seconds and 0 < 30 * seconds[0] < end[0]:  # Most of the fall comes early.
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
    has_risk = any(improvement.risk for improvement in result.improvements)
    ax.set(xlabel="seconds of planning", ylabel="best cost + risk" if has_risk else "best cost")
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(True, alpha=0.3)
    if label:
        ax.legend()
    return ax


def animate(result: Result, seconds: float | None, fps: float) -> FuncAnimation:
    drawing = _fetch(result)
    return _animate(result, drawing, _new_figure(drawing, is_shown=True), seconds, fps)


def save(result: Result, path: Path) -> None:
    """Opens no window, and leaves pyplot's figures alone."""
    drawing = _fetch(result)
    figure = _new_figure(drawing, is_shown=False)
    if path.suffix.lower() == ".gif":
        _animate(result, drawing, figure, None, _FPS).save(path, PillowWriter(_FPS), dpi=80)
        return
    heights = [figure.get_figheight(), _COST_HEIGHT][: 2 if result.solved else 1]
    figure.set_figheight(sum(heights))
    rows = figure.add_gridspec(len(heights), height_ratios=heights)
    _draw_all(result, drawing, figure.add_subplot(rows[0], projection=drawing.projection), True)
    if result.solved:
        plot_cost(result, figure.add_subplot(rows[1]), None).lines[0].set_color(style.PATH)
    figure.savefig(path, dpi=130)


def _fetch(result: Result) -> Drawing:
    return Drawing(*ask(result._address, calls.get_drawing(result.id)))


def _new_figure(drawing: Drawing, is_shown: bool) -> Figure:
    size = _WIDTH, 0.8 + (_WIDTH - 0.8) * drawing.aspect
    return (pyplot.figure if is_shown else Figure)(figsize=size, layout="constrained")


def _draw_all(result: Result, drawing: Drawing, ax: Axes, clusters: bool) -> None:
    renderer = Renderer(ax, drawing)
    renderer.draw_world()
    renderer.draw_risks()
    if clusters and drawing.families:
        renderer.draw_families()
    elif clusters:
        renderer.draw_transitions()
    renderer.draw_path()
    renderer.draw_bodies_along_path()
    ax.set_title(_title(result))


def _title(result: Result) -> str:
    outcome = f"cost {result.cost:.4g} in {result.duration:.4g} s" if result.solved else "unsolved"
    outcome += f", risk {result.risk:.3g}" if result.solved and result.risk else ""
    name = (result.job["name"] or "").replace("$", r"\$")
    return f"{name}: {outcome}" if name else outcome


def _animate(
    result: Result, drawing: Drawing, figure: Figure, seconds: float | None, fps: float
) -> FuncAnimation:
    own_seconds = min(max(result.duration, 2), 8)
    if not (fps > 0 and (seconds is None or seconds > 0)):
        raise InvalidInput("seconds and fps must be above 0")
    renderer = Renderer(figure.add_subplot(projection=drawing.projection), drawing)
    renderer.draw_world()
    renderer.draw_path()
    title, times = _title(result), np.array([frame["time"] for frame in drawing.frames])
    renderer.ax.set_title(title)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")  # so that no frame moves the axes
    robot: list[Artist] = []

    def show(time: float) -> list[Artist]:
        while robot:
            robot.pop().remove()
        frame = drawing.frames[np.abs(times - time).argmin()]
        robot.extend(renderer.draw_robot(frame))
        renderer.ax.set_title(f"{title}\N{EM SPACE}t = {frame['time']:.2f} s")
        return robot

    count = max(round((seconds or own_seconds) * fps), 2)
    return FuncAnimation(figure, show, np.linspace(0, times[-1], count), interval=1000 / fps)
